"""Records a fleet's topics into an MCAP rosbag2, with or without `rosbag2` installed."""

from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from rclpy.node import Node

from ...analysis.bag import BagWriter
from ...mission.model import Mission
from ...robot.formats import topics
from ...robot.perception.sensors import MESSAGE_TYPES, sensor_topics
from .messages import best_effort, latched, message_class, reliable

_DEPTH = 200


class Recording:
    """Subscribes on a node, and writes every message as it came."""

    def __init__(self, node: Node, mission: Mission, robots: Iterable[str], bag: Path) -> None:
        self._node = node
        self._writer = BagWriter(bag)
        self.listeners: dict[str, Callable[[bytes], None]] = {}
        self._commands = []
        platform = mission.platform
        for robot in robots:
            self._record(topics.of(robot, topics.INFO), "std_msgs/msg/String", latched(5), is_latched=True)
            self._record(
                topics.of(robot, topics.TRACE), "std_msgs/msg/String", latched(_DEPTH), is_latched=True
            )
            self._record(topics.of(robot, topics.INDEX), "std_msgs/msg/Int64MultiArray", reliable(_DEPTH))
            self._record(topics.of(robot, topics.BEACON), "std_msgs/msg/UInt8MultiArray", reliable(_DEPTH))
            self._record(topics.of(robot, topics.GROUND_TRUTH), "geometry_msgs/msg/PoseStamped")
            self._record(topics.of(robot, platform.base.odometry_topic), "nav_msgs/msg/Odometry")
            for topic in sensor_topics(mission, robot):
                self._record(topics.of(robot, topic), MESSAGE_TYPES[platform.sensor.kind])
            self._commands.append(topics.of(robot, platform.base.command_topic))
        self._record(topics.DIAGNOSTICS, "diagnostic_msgs/msg/DiagnosticArray")
        self._record(topics.STEER, "geometry_msgs/msg/TwistStamped")
        self._record(topics.ORDER, "std_msgs/msg/String")
        self._search = node.create_timer(0.2, self._find_commands)

    def close(self) -> None:
        """Finish the bag."""
        self._writer.close()

    def _find_commands(self) -> None:
        """The type of a command topic is only known once the agent has chosen it."""
        for topic in self._commands.copy():
            for publisher in self._node.get_publishers_info_by_topic(topic)[:1]:
                self._record(topic, publisher.topic_type)
                self._commands.remove(topic)
        if not self._commands:
            self._search.cancel()

    def _record(self, topic: str, kind: str, quality: Any = None, *, is_latched: bool = False) -> None:
        def write(data: bytes) -> None:
            self._writer.write(topic, self._node.get_clock().now().nanoseconds, data)
            if topic in self.listeners:
                self.listeners[topic](data)

        self._writer.add_topic(topic, kind, latched=is_latched)
        self._node.create_subscription(
            message_class(kind), topic, write, quality or best_effort(_DEPTH), raw=True
        )
