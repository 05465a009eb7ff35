"""The `stcq` command."""
