"""A referee that follows a live simulated fleet through its topics."""

import json
from typing import Any

from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import PoseStamped
from rclpy.serialization import deserialize_message
from std_msgs.msg import String

from ...mission.model import Mission
from ...robot.formats import topics
from ...robot.formats.trace import decode_action
from ...sim.referee import Referee
from ..io.diagnostics import PREFIX
from ..io.messages import seconds

_JUDGED = ("Started", "Sampled", "Note", "Turned", "Verified")


class LiveReferee:
    """`listeners` takes the serialized messages of the topics that it names."""

    def __init__(self, mission: Mission) -> None:
        self.referee = Referee(mission)
        self.contacts = 0
        self.time: float | None = None  # of the last ground truth
        self._names = mission.names
        self._centres: dict[float, dict[str, complex]] = {}
        self.listeners: dict[str, Any] = {
            topics.of_fleet(mission.namespace, topics.DIAGNOSTICS): self._on_diagnostics
        }
        for name in mission.names:
            self.listeners[topics.of(mission.namespace, name, topics.TRACE)] = lambda data, name=name: (
                self._on_trace(name, data)
            )
            self.listeners[topics.of(mission.namespace, name, topics.GROUND_TRUTH)] = lambda data, name=name: (
                self._on_truth(name, data)
            )

    def _on_trace(self, name: str, data: bytes) -> None:
        for row in json.loads(deserialize_message(data, String).data)["rows"]:
            if len(row) > 2:
                self.referee.hear(
                    name, row[0], [decode_action(item) for item in row[2] if item[0] in _JUDGED]
                )

    def _on_truth(self, name: str, data: bytes) -> None:
        message = deserialize_message(data, PoseStamped)
        stamp = seconds(message.header.stamp)
        centres = self._centres.setdefault(stamp, {})
        centres[name] = complex(message.pose.position.x, message.pose.position.y)
        if len(centres) == len(self._names):
            self._centres = {later: poses for later, poses in self._centres.items() if later > stamp}
            self.time = stamp
            self.referee.watch(stamp, [centres[robot] for robot in self._names])

    def _on_diagnostics(self, data: bytes) -> None:
        for status in deserialize_message(data, DiagnosticArray).status:
            if status.name == PREFIX + "world":
                self.contacts = int(next(value.value for value in status.values if value.key == "contacts"))
