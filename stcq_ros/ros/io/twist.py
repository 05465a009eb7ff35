"""Publishes velocity commands as `Twist` or `TwistStamped`. A base ignores the wrong one without a word."""

import os
from collections.abc import Iterable
from typing import Any

from geometry_msgs.msg import Twist, TwistStamped
from rclpy.node import Node

from .messages import reliable

TWISTS = {"plain": Twist, "stamped": TwistStamped}
TWIST_TYPES = {"geometry_msgs/msg/Twist": "plain", "geometry_msgs/msg/TwistStamped": "stamped"}
# These follow whatever is published, so they say nothing about the base.
_ONLOOKERS = (
    "stcq_watchdog",
    "stcq_recorder",
    "stcq_doctor",
    "stcq_run",
    "rosbag2_recorder",
    "_ros2cli",
    "rviz",
    "rqt",
)


def usual_kind() -> str:
    """What stock bases take on this ROS release."""
    return "plain" if os.environ.get("ROS_DISTRO") == "humble" else "stamped"


def is_onlooker(endpoint: Any) -> bool:
    """Whether a publisher or subscriber belongs to a tool, and so neither to a driver nor to an agent."""
    return bool(endpoint.node_name.startswith(_ONLOOKERS))


def kinds_of(endpoints: Iterable[Any]) -> set[str]:
    """The kinds of twist that these publishers or subscribers use, onlookers apart."""
    return {
        TWIST_TYPES[endpoint.topic_type]
        for endpoint in endpoints
        if endpoint.topic_type in TWIST_TYPES and not is_onlooker(endpoint)
    }


def twist_of(message: Any) -> Any:
    """The `Twist` in a message of either kind."""
    return getattr(message, "twist", message)


class TwistPublisher:
    """A publisher whose type can be chosen late, and changed."""

    def __init__(self, node: Node, topic: str, frame: str) -> None:
        self._node = node
        self._topic = topic
        self._frame = frame
        self._publisher: Any = None
        self.kind = ""

    def use(self, kind: str) -> None:
        """Publish `plain` or `stamped` twists from now on."""
        if kind != self.kind:
            if self._publisher is not None:
                self._node.destroy_publisher(self._publisher)
            self.kind = kind
            self._publisher = self._node.create_publisher(TWISTS[kind], self._topic, reliable(1))
            self._message = TWISTS[kind]()
            if kind == "stamped":
                self._message.header.frame_id = self._frame

    def publish(self, x: float, y: float, turn: float) -> None:
        """Send a command, if the type is known."""
        if self._publisher is not None:
            twist = twist_of(self._message)
            twist.linear.x, twist.linear.y, twist.angular.z = float(x), float(y), float(turn)
            if self.kind == "stamped":
                self._message.header.stamp = self._node.get_clock().now().to_msg()
            self._publisher.publish(self._message)
