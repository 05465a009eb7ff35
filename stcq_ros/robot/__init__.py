"""All that one robot decides: events in, actions out. Start reading at `robot.py`."""
