"""Listens to a fleet. It publishes on none of the fleet's topics and calls no service, so nothing can move."""

import os
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from nav_msgs.msg import Odometry
from rosgraph_msgs.msg import Clock
from std_msgs.msg import UInt8MultiArray

from ...mission.model import Mission
from ...robot.formats import topics
from ...robot.perception.sensors import MESSAGE_TYPES, sensor_topics
from ..io.messages import best_effort, message_class, seconds
from ..operator.fleet_status import FleetStatus, RobotStatus
from ..runtime.spin import LeanNode, Spinner, ros_context

_WINDOW = 3.5  # s of each topic that the measurements need

Heard = list[tuple[float, Any]]
"""Messages, each with the time of its arrival."""


@dataclass
class Observation:
    """What was heard, by topic. Times are this computer's, or simulated if somebody publishes `/clock`."""

    heard: dict[str, Heard] = field(default_factory=dict)
    publishers: dict[str, list[Any]] = field(default_factory=dict)
    subscribers: dict[str, list[Any]] = field(default_factory=dict)
    agents: dict[str, RobotStatus] = field(default_factory=dict)
    agent_offsets: dict[str, float] = field(default_factory=dict)  # how far each one's clock is ahead, s


def observation(mission: Mission, timeout: float, progress: Callable[[float], None]) -> Observation:
    """Listen until every topic has been heard for long enough, or for `timeout` seconds."""
    if os.environ.get("ROS_DISCOVERY_SERVER"):
        # A plain client is told only of the endpoints that match its own, and so of no base.
        os.environ["ROS_SUPER_CLIENT"] = "TRUE"
    with ros_context([]):
        node = _Listener(mission)
        spinner = Spinner(node)
        began = time.monotonic()
        try:
            while (elapsed := time.monotonic() - began) < timeout and not node.has_enough():
                spinner.spin(0.1)
                node.note_agents()
                progress(elapsed / timeout)
            node.note_graph()
        finally:
            spinner.close()
            node.destroy_node()
    return node.observation


class _Listener(LeanNode):
    def __init__(self, mission: Mission) -> None:
        super().__init__("stcq_doctor", start_parameter_services=False, enable_rosout=False)
        self.observation = Observation()
        self._namespace, self._names = mission.namespace, mission.names
        self._fleet_status = FleetStatus(self, mission.namespace)
        self._simulated: float | None = None
        self._needed: list[Heard] = []
        self.create_subscription(Clock, "/clock", self._tick, best_effort(1))
        scan_type = message_class(MESSAGE_TYPES[mission.platform.sensor.kind])
        for robot in mission.names:
            self._listen(UInt8MultiArray, topics.of(mission.namespace, robot, topics.BEACON))
            self._needed.append(
                self._listen(
                    Odometry, topics.of(mission.namespace, robot, mission.platform.base.odometry_topic)
                )
            )
            self._needed += [
                self._listen(scan_type, topics.of(mission.namespace, robot, part))
                for part in sensor_topics(mission, robot)
            ]

    def has_enough(self) -> bool:
        agents = (
            name
            for name in self._names
            if self.count_publishers(topics.of(self._namespace, name, topics.BEACON))
        )
        return all(heard and heard[-1][0] - heard[0][0] >= _WINDOW for heard in self._needed) and all(
            name in self.observation.agents for name in agents
        )

    def note_agents(self) -> None:
        offsets = self.observation.agent_offsets
        for name, robot in self._fleet_status.statuses().items():
            if robot.state != "silent":
                self.observation.agents[name] = robot
                ahead = robot.stamp - self._now()
                offsets[name] = max(offsets.get(name, ahead), ahead)  # the freshest is the truest

    def note_graph(self) -> None:
        for topic, _ in self.get_topic_names_and_types():
            self.observation.publishers[topic] = self.get_publishers_info_by_topic(topic)
            self.observation.subscribers[topic] = self.get_subscriptions_info_by_topic(topic)

    def _now(self) -> float:
        return time.time() if self._simulated is None else self._simulated

    def _tick(self, message: Any) -> None:
        if self._simulated is None:  # what came before was timed by another clock
            self.observation.agent_offsets.clear()
            for heard in self.observation.heard.values():
                heard.clear()
        self._simulated = seconds(message.clock)

    def _listen(self, kind: Any, topic: str) -> Heard:
        heard = self.observation.heard[topic] = []
        self.create_subscription(
            kind, topic, lambda message: heard.append((self._now(), message)), best_effort()
        )
        return heard
