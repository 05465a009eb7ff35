"""Gazebo's window, with its camera on the fleet."""

import math
from collections.abc import Sequence
from typing import Any
from xml.etree.ElementTree import Element

from .release import Release
from .sdf import add, put

_PITCH = 0.9  # rad below the horizon
_DISTANCE = 1.5  # times the fleet's radius; the camera sees 90° across
_VIEW = "3D View"
_UNSEEN = (
    "GzSceneManager",
    "InteractiveViewControl",
    "CameraTracking",
    "EntityContextMenuPlugin",
    "SelectEntities",
    "MarkerManager",
    "VisualizationCapabilities",
)


def frame_fleet(
    world: Element, release: Release, points: Sequence[complex], margin: float, floor: float
) -> None:
    """Look along y at these points. A world that lays out its own window keeps that."""
    xs, ys = [at.real for at in points], [at.imag for at in points]
    middle = complex(min(xs) + max(xs), min(ys) + max(ys)) / 2.0
    distance = _DISTANCE * (max(abs(at - middle) for at in points) + margin)
    x, y = middle.real, middle.imag - distance * math.cos(_PITCH)
    camera = (x, y, floor + distance * math.sin(_PITCH), 0.0, _PITCH, math.pi / 2.0)
    gui = put(world, "gui")
    for classic in gui.findall("camera"):  # which only earns a warning
        gui.remove(classic)
    if gui.find("plugin") is None:
        _lay_out(gui, release)
    for plugin in gui.findall("plugin"):
        if plugin.get("filename") in ("MinimalScene", "GzScene3D"):
            put(plugin, "camera_pose", camera)


def _lay_out(gui: Element, release: Release) -> None:
    """A world that names one plugin of the window gets none by default."""

    def panel(file: str, name: str, content: dict[str, Any], **properties: Any) -> Element:
        layout = add(add(gui, "plugin", content, filename=file, name=name), release.window)
        add(layout, "title", name)  # by which an anchor finds it
        for key, value in {"showTitleBar": False, "state": "floating", **properties}.items():
            kind = {bool: "bool", str: "string", int: "double"}[type(value)]
            add(layout, "property", value, type=kind, key=key)
        return layout

    scene = {"engine": "ogre2", "scene": "scene", "ambient_light": (0.4,) * 3, "background_color": (0.8,) * 3}
    panel("MinimalScene", _VIEW, scene, state="docked")
    for file in _UNSEEN:
        panel(file, file, {}, resizable=False, width=5, height=5)
    panel(
        "TransformControl",
        "TransformControl",
        {},
        resizable=False,
        x=0,
        y=0,
        width=250,
        height=50,
        cardBackground="#777777",
    )
    corners = {
        "WorldControl": ("left", 170, 72, ("play_pause", "step", "start_paused", "use_event")),
        "WorldStats": ("right", 290, 110, ("sim_time", "real_time", "real_time_factor")),
    }
    for file, (side, width, height, shown) in corners.items():
        layout = panel(
            file, file, dict.fromkeys(shown, True), resizable=False, width=width, height=height, z=1
        )
        anchors = add(layout, "anchors", target=_VIEW)
        for line in (side, "bottom"):
            add(anchors, "line", own=line, target=line)
