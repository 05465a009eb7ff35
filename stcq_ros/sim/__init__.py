"""Simulators that need no ROS: the paper's world event by event, and a world with bodies and sensors."""
