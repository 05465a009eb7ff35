"""What RViz shows of a fleet. Nothing here needs ROS; `stcq_viewer` turns it into markers."""

MARKERS = "/fleet/markers"
FRAME = "world"
"""The frame of every marker, and RViz's fixed frame. As they are the same, RViz needs no TF."""

REPLAY = "/fleet/replay"
"""What the name of each topic played from a bag begins with. No robot may be called `fleet`, so none hears it."""
