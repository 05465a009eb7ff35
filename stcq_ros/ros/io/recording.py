"""Records a fleet's topics into an MCAP rosbag2, with or without `rosbag2` installed."""

import os
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from rclpy.node import Node
from rclpy.serialization import deserialize_message, serialize_message

from ...analysis.bag import BagWriter
from ...mission.model import Mission
from ...robot.formats import topics
from ...robot.perception.sensors import MESSAGE_TYPES, sensor_topics
from .definitions import installed_definition
from .messages import best_effort, latched, message_class, reliable
from .twist import TWIST_TYPES, TWISTS, TwistSubscription, choose_kind, first_kind, kinds_of, twist_of

_DEPTH = 200


class Recording:
    """Subscribes on a node, and writes every message as it came."""

    def __init__(self, node: Node, mission: Mission, robots: Iterable[str], bag: Path) -> None:
        self._node = node
        self._writer = BagWriter(bag, installed_definition, os.environ.get("ROS_DISTRO", ""))
        self.listeners: dict[str, Callable[[bytes], None]] = {}
        self.heard: set[str] = set()  # the topics of which a message has come
        self._commands: list[_Commands] = []
        platform = mission.platform
        for robot in robots:
            self._record(
                topics.of(mission.namespace, robot, topics.INFO),
                "std_msgs/msg/String",
                latched(5),
                is_latched=True,
            )
            self._record(
                topics.of(mission.namespace, robot, topics.TRACE),
                "std_msgs/msg/String",
                latched(_DEPTH),
                is_latched=True,
            )
            self._record(
                topics.of(mission.namespace, robot, topics.INDEX),
                "std_msgs/msg/Int64MultiArray",
                reliable(_DEPTH),
            )
            self._record(
                topics.of(mission.namespace, robot, topics.BEACON),
                "std_msgs/msg/UInt8MultiArray",
                reliable(_DEPTH),
            )
            self._record(
                topics.of(mission.namespace, robot, topics.GROUND_TRUTH), "geometry_msgs/msg/PoseStamped"
            )
            self._record(
                topics.of(mission.namespace, robot, platform.base.odometry_topic), "nav_msgs/msg/Odometry"
            )
            for topic in sensor_topics(mission, robot):
                self._record(topics.of(mission.namespace, robot, topic), MESSAGE_TYPES[platform.sensor.kind])
            topic = topics.of(mission.namespace, robot, platform.base.command_topic)
            self._commands.append(_Commands(node, self._writer, topic, first_kind(platform.base.twist)))
        self._record(
            topics.of_fleet(mission.namespace, topics.DIAGNOSTICS), "diagnostic_msgs/msg/DiagnosticArray"
        )
        self._record(topics.of_fleet(mission.namespace, topics.STEER), "geometry_msgs/msg/TwistStamped")
        self._record(topics.of_fleet(mission.namespace, topics.ORDER), "std_msgs/msg/String")
        node.create_timer(0.2, self._follow_commands)

    def close(self) -> None:
        """Finish the bag."""
        self._writer.close()

    def _follow_commands(self) -> None:
        for commands in self._commands:
            commands.follow()

    def _record(self, topic: str, kind: str, quality: Any = None, *, is_latched: bool = False) -> None:
        def write(data: bytes) -> None:
            self._writer.write(topic, self._node.get_clock().now().nanoseconds, data)
            self.heard.add(topic)
            if topic in self.listeners:
                self.listeners[topic](data)

        self._writer.add_topic(topic, kind, latched=is_latched)
        self._node.create_subscription(
            message_class(kind), topic, write, quality or best_effort(_DEPTH), raw=True
        )


class _Commands:
    """Records a command topic, whose type the agent chooses and may change.

    A topic of a bag has one type. It is that of the first command, and one of the other type is converted.
    """

    def __init__(self, node: Node, writer: BagWriter, topic: str, kind: str) -> None:
        self._node = node
        self._writer = writer
        self._topic = topic
        self._stored = ""
        self._subscription = TwistSubscription(node, topic, kind, self._write, _DEPTH, raw=True)

    def follow(self) -> None:
        sent = kinds_of(self._node.get_publishers_info_by_topic(self._topic))
        self._subscription.follow(choose_kind(sent, self._subscription.kind))

    def _write(self, kind: str, data: bytes) -> None:
        now = self._node.get_clock().now()
        if not self._stored:
            self._stored = kind
            self._writer.add_topic(
                self._topic, next(name for name, its in TWIST_TYPES.items() if its == kind)
            )
        if kind != self._stored:
            message = twist_of(deserialize_message(data, TWISTS[kind]))
            if self._stored == "stamped":
                message = TWISTS["stamped"](twist=message)
                message.header.stamp = now.to_msg()
            data = serialize_message(message)
        self._writer.write(self._topic, now.nanoseconds, data)
