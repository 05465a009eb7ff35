"""Planned motion: from where the robots stand to their slots, in geometry alone. Read `planner.py` first."""
