"""What RViz shows of a fleet. Nothing here needs ROS; `stcq_viewer` turns it into markers."""

FRAME = "world"
"""The frame of every marker, and RViz's fixed frame."""

CELL = 0.5
"""The metres between two lines of RViz's grid."""


def origin_frame(namespace: str) -> str:
    """The frame that RViz's camera and grid follow. The viewer puts it where the mission's origin seems to be."""
    return f"{namespace}/stcq_viewer".lstrip("/")
