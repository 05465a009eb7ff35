"""What a robot sends and records, and the names of its topics."""
