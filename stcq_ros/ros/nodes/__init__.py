"""The six executables. Each `stcq_NAME` is the module NAME here."""
