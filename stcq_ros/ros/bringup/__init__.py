"""Which processes a mission needs, and how the launch files and `stcq run` start them."""
