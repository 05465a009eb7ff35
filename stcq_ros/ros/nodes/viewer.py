"""`stcq_viewer`: draws a fleet as markers for RViz. It publishes only those, and their frame."""

import sys
import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from math import inf
from pathlib import Path
from typing import Any

from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import Point, PoseStamped, TransformStamped
from rclpy.node import Node
from std_msgs.msg import ColorRGBA, Int64MultiArray, String
from visualization_msgs.msg import Marker, MarkerArray

from ...analysis.doctor.observation import STATIC_TRANSFORMS, TRANSFORMS_TYPE
from ...errors import InputError
from ...mission.load import load_mission
from ...robot.formats import topics
from ...robot.formats.quaternions import yaw_of
from ..io.diagnostics import PREFIX
from ..io.messages import best_effort, latched, message_class, reliable, seconds
from ..runtime.spin import parameter, run_node
from ..view import FRAME, origin_frame
from ..view.scene import Figure, Scene

_PERIOD = 0.1  # s
_REFRESH = 1.0  # s after which unchanged markers are sent again, for an RViz that came late or was reset
_TYPES = {
    "disc": Marker.CYLINDER,
    "path": Marker.LINE_STRIP,
    "lines": Marker.LINE_LIST,
    "text": Marker.TEXT_VIEW_FACING,
}
_LAYERS = ("range", "plan", "trails", "slots", "edges", "samples", "robots", "headings", "names", "caption")


class ViewerNode(Node):
    """It listens to the fleet only while somebody looks, because listening puts the traces on the radio."""

    def __init__(self, **options: Any) -> None:
        super().__init__("stcq_viewer", start_parameter_services=False, **options)
        path = parameter(self, "mission", "", "Path of the mission file.")
        self._prefix = parameter(self, "prefix", "", "What the names of the fleet's topics begin with.")
        if not path:
            raise InputError("the viewer needs `-p mission:=FILE`")
        self._mission = load_mission(Path(path))
        self._scene = Scene(self._mission)
        self._publisher = self.create_publisher(
            MarkerArray, topics.of_fleet(self._mission.namespace, topics.MARKERS), reliable()
        )
        self._inputs: list[Any] = []
        self._sent: set[Figure] = set()
        self._refreshed = -inf
        self.create_timer(_PERIOD, self._draw)
        self._frames: Any = None
        with suppress(ImportError):  # ROS from wheels has no tf2_msgs, and no RViz
            self._frames = self.create_publisher(
                message_class(TRANSFORMS_TYPE), STATIC_TRANSFORMS, latched(1)
            )
        self._publish_frame()

    def close(self) -> None:
        """Nothing is left to do."""

    def _publish_frame(self) -> None:
        """RViz warns of a fixed frame that no transform names. As a parent, it disturbs nobody's tree."""
        if self._frames is not None:
            link = TransformStamped(child_frame_id=origin_frame(self._mission.namespace))
            link.header.frame_id, origin = FRAME, self._scene.origin or 0j
            link.transform.translation.x, link.transform.translation.y = origin.real, origin.imag
            self._frames.publish(self._frames.msg_type(transforms=[link]))

    def _draw(self) -> None:
        if not self._publisher.get_subscription_count():
            while self._inputs:
                self.destroy_subscription(self._inputs.pop())
            return
        if not self._inputs:
            self._listen()
        now = time.monotonic()
        if now - self._refreshed >= _REFRESH:
            self._refreshed, self._sent = now, set()
        figures = self._scene.figures(now)
        if markers := [_marker(figure) for figure in figures if figure not in self._sent]:
            self._publisher.publish(MarkerArray(markers=markers))
        self._sent = set(figures)

    def _listen(self) -> None:
        def listen(kind: Any, topic: str, take: Callable[[Any], None], quality: Any) -> None:
            callback = lambda message: take(message)  # noqa: E731  (rclpy counts a callback's parameters)
            self._inputs.append(self.create_subscription(kind, self._prefix + topic, callback, quality))

        namespace = self._mission.namespace
        listen(
            DiagnosticArray,
            topics.of_fleet(namespace, topics.DIAGNOSTICS),
            self._on_diagnostics,
            best_effort(50),
        )
        for name in self._mission.names:
            listen(
                String, topics.of(namespace, name, topics.TRACE), partial(self._on_trace, name), latched(40)
            )
            listen(
                Int64MultiArray,
                topics.of(namespace, name, topics.INDEX),
                partial(self._on_index, name),
                best_effort(1),
            )
            listen(
                PoseStamped,
                topics.of(namespace, name, topics.GROUND_TRUTH),
                partial(self._on_truth, name),
                best_effort(1),
            )

    def _on_trace(self, name: str, message: Any) -> None:
        try:
            self._scene.take_trace(name, message.data)
        except ValueError as error:
            self.get_logger().warning(f"cannot draw the trace of {name}: {error}", throttle_duration_sec=10.0)

    def _on_index(self, name: str, _: Any) -> None:
        self._scene.take_index(name, time.monotonic())

    def _on_truth(self, name: str, message: Any) -> None:
        at, yaw = message.pose.position, yaw_of(message.pose.orientation)
        origin = self._scene.origin
        self._scene.take_truth(name, seconds(message.header.stamp), complex(at.x, at.y), yaw)
        if self._scene.origin != origin:
            self._publish_frame()

    def _on_diagnostics(self, message: Any) -> None:
        for status in message.status:
            if status.name.startswith(PREFIX):
                values = {value.key: value.value for value in status.values}
                self._scene.take_status(status.hardware_id, values.get("state", ""), values.get("shape", ""))


def _marker(figure: Figure) -> Any:
    """With no stamp, RViz shows it whatever its own clock says."""
    marker = Marker(ns=figure.group, id=figure.number, type=_TYPES[figure.kind])
    marker.header.frame_id = FRAME
    if not figure.points:
        marker.action = Marker.DELETE
        return marker
    red, green, blue = figure.colour
    marker.color = ColorRGBA(r=red, g=green, b=blue, a=figure.opacity)
    position, scale = marker.pose.position, marker.scale
    position.z = 0.01 * _LAYERS.index(figure.group)
    if figure.kind in ("path", "lines"):
        marker.points, scale.x = [Point(x=at.real, y=at.imag) for at in figure.points], figure.size
        return marker
    position.x, position.y = figure.points[0].real, figure.points[0].imag
    if figure.kind == "disc":
        scale.x, scale.y, scale.z = figure.size, figure.size, 0.008
    else:
        marker.text, scale.x, scale.z = (
            figure.text,
            0.4 * figure.size,
            figure.size,
        )  # x is the width of a space
    return marker


def main() -> int:
    """The entry point."""
    return run_node(ViewerNode)


if __name__ == "__main__":
    sys.exit(main())
