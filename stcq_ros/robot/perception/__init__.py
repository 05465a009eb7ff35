"""The robot's own pose, and what its range sensor shows."""
