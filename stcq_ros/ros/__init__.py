"""Nodes, message conversion and launch support: the only importer of `rclpy`."""
