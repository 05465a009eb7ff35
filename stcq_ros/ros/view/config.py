"""The RViz configuration: the markers, from above."""

import math

import yaml

from ...mission.model import Mission
from ...robot.formats import topics
from ...sim.scenery import walls_of
from . import CELL, FRAME, origin_frame

_PIXELS = 800  # that the room takes up
_FRAME_RATE = 10  # Hz, as the markers come. At 30, RViz on a software renderer often crashes on Ctrl-C.


def rviz_text(mission: Mission) -> str:
    """The text of `fleet.rviz`."""
    walls = walls_of(mission)
    corner, opposite = walls[0][0], walls[2][0]
    middle, span = (corner + opposite) / 2.0, opposite - corner
    size = max(span.real, span.imag)
    grid = {
        "Class": "rviz_default_plugins/Grid",
        "Name": "Grid",
        "Enabled": True,
        "Alpha": 0.25,
        "Reference Frame": origin_frame(mission.namespace),
        "Cell Size": CELL,
        "Plane Cell Count": 2 * math.ceil(size),
        "Offset": {"X": round(middle.real), "Y": round(middle.imag), "Z": 0},
    }
    markers = {
        "Class": "rviz_default_plugins/MarkerArray",
        "Name": "Fleet",
        "Enabled": True,
        "Topic": {
            "Value": topics.of_fleet(mission.namespace, topics.MARKERS),
            "Depth": 10,
            "Reliability Policy": "Reliable",
        },
    }
    view = {
        "Class": "rviz_default_plugins/TopDownOrtho",
        "Name": "Current View",
        "Target Frame": origin_frame(mission.namespace),
        "Scale": round(_PIXELS / size, 3),
        "X": round(middle.real, 3),
        "Y": round(middle.imag, 3),
    }
    config = {
        "Panels": [{"Class": f"rviz_common/{name}", "Name": name} for name in ("Displays", "Views")],
        "Visualization Manager": {
            "Class": "",
            "Name": "root",
            "Enabled": True,
            "Global Options": {
                "Fixed Frame": FRAME,
                "Background Color": "48; 48; 48",
                "Frame Rate": _FRAME_RATE,
            },
            "Displays": [grid, markers],
            # None that publishes: a click must not send a goal to a robot.
            "Tools": [{"Class": f"rviz_default_plugins/{name}"} for name in ("MoveCamera", "Measure")],
            "Views": {"Current": view},
        },
        "Window Geometry": {"Width": 1400, "Height": 950},
    }
    return str(yaml.safe_dump(config, sort_keys=False))
