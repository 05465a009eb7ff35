"""What RViz shows of a fleet. Nothing here needs ROS; `stcq_viewer` turns it into markers."""

FRAME = "world"
"""The frame of every marker, and RViz's fixed frame."""
