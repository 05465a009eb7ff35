"""What slows a robot down or stops it."""
