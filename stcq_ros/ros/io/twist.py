"""Velocity commands as `Twist` or `TwistStamped`. A base ignores the wrong one without a word.

A discovery server tells a plain client of a topic's subscribers only if it publishes there, and of the publishers
only if it subscribes, whatever their types. So each end begins with a guess, and changes once it sees the other.
"""

import os
from collections.abc import Callable, Collection, Iterable
from typing import Any

from geometry_msgs.msg import Twist, TwistStamped
from rclpy.node import Node

from .messages import best_effort, reliable

TWISTS = {"plain": Twist, "stamped": TwistStamped}
TWIST_TYPES = {"geometry_msgs/msg/Twist": "plain", "geometry_msgs/msg/TwistStamped": "stamped"}
WATCHDOG = "stcq_watchdog"
# These follow whatever is published, so they say nothing about the base.
_ONLOOKERS = (
    WATCHDOG,
    "stcq_recorder",
    "stcq_doctor",
    "stcq_run",
    "rosbag2_recorder",
    "_ros2cli",
    "rviz",
    "rqt",
)
# An endpoint is discovered before the name of its node, and some bases never give one.
_NAMELESS = ("_NODE_NAME_UNKNOWN_", "_CREATED_BY_BARE_DDS_APP_")


def usual_kind() -> str:
    """What stock bases take on this ROS release."""
    return "plain" if os.environ.get("ROS_DISTRO") == "humble" else "stamped"


def first_kind(setting: str) -> str:
    """What to begin with, given the mission's `platform.base.twist`."""
    return usual_kind() if setting == "auto" else setting


def choose_kind(kinds: Collection[str], current: str) -> str:
    """One of these kinds. It is the current one, unless that is known to be wrong."""
    return current if current in kinds or not kinds else min(kinds)


def is_onlooker(endpoint: Any) -> bool:
    """Whether a publisher or subscriber belongs to a tool, and so neither to a driver nor to an agent."""
    return bool(endpoint.node_name.startswith(_ONLOOKERS))


def is_nameless(endpoint: Any) -> bool:
    """Whether the node of a publisher or subscriber is unknown, for now or for good."""
    return endpoint.node_name in _NAMELESS


def kinds_of(endpoints: Iterable[Any]) -> set[str]:
    """The kinds of twist that these publishers or subscribers use, onlookers apart.

    A nameless one may be an onlooker that is still guessing, so it counts only if there is no other.
    """
    ends = [end for end in endpoints if end.topic_type in TWIST_TYPES and not is_onlooker(end)]
    named = [end for end in ends if not is_nameless(end)]
    return {TWIST_TYPES[end.topic_type] for end in named or ends}


def twist_of(message: Any) -> Any:
    """The `Twist` in a message of either kind."""
    return getattr(message, "twist", message)


class TwistPublisher:
    """A publisher whose type can be changed."""

    def __init__(self, node: Node, topic: str, frame: str, kind: str) -> None:
        self._node = node
        self._topic = topic
        self._frame = frame
        self._publisher: Any = None
        self.kind = ""
        self.use(kind)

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
        """Send a command."""
        twist = twist_of(self._message)
        twist.linear.x, twist.linear.y, twist.angular.z = float(x), float(y), float(turn)
        if self.kind == "stamped":
            self._message.header.stamp = self._node.get_clock().now().to_msg()
        self._publisher.publish(self._message)


class TwistSubscription:
    """A subscription whose type can be changed. `take` is called with each message's kind, and the message."""

    def __init__(
        self,
        node: Node,
        topic: str,
        kind: str,
        take: Callable[[str, Any], None],
        depth: int,
        *,
        raw: bool = False,
    ) -> None:
        self._node = node
        self._subscribe: Callable[[str], Any] = lambda kind: node.create_subscription(
            TWISTS[kind], topic, lambda message: take(kind, message), best_effort(depth), raw=raw
        )
        self._subscription = self._subscribe(kind)
        self.kind = kind

    def follow(self, kind: str, before: Callable[[str], None] = lambda _: None) -> None:
        """Call this from a timer. `before` runs ahead of the new subscription, once the old one is gone.

        A change takes two calls. Fast DDS allows a process one type on a topic, and rclpy keeps a destroyed
        subscription until the callback that destroyed it has returned.
        """
        if self._subscription is None:
            before(kind)
            self._subscription, self.kind = self._subscribe(kind), kind
        elif kind != self.kind:
            self._node.destroy_subscription(self._subscription)
            self._subscription = None
