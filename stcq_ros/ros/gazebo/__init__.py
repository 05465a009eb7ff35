"""A mission as a Gazebo world. Only `actions` needs ROS."""
