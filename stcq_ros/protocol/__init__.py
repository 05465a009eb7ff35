"""The paper's protocol, with no ROS, clock or I/O. Start reading at `agent.py`."""
