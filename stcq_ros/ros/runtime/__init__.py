"""Starting, spinning and ending ROS processes, and keeping simulations off the network."""
