"""Status on `/diagnostics`, under the fleet's namespace. Nothing is sent unless somebody listens."""

from collections.abc import Mapping
from math import inf
from time import monotonic

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue
from rclpy.node import Node

from ...robot.formats import topics
from .messages import reliable

PREFIX = "stcq: "
"""What the name of each of our statuses begins with; the robot's name, or `world`, follows."""

PERIOD = 4.6
"""Seconds between two statuses with no news. At 1 Hz they would nearly double what the robots send, and
`diagnostic_aggregator` calls a status stale only after 5 s."""

_LEVELS = {"running": DiagnosticStatus.OK, "idle": DiagnosticStatus.OK, "stopped": DiagnosticStatus.ERROR}


class Diagnostics:
    """Publishes at once when something changes or a listener joins, twice more in case of loss, and then rarely."""

    def __init__(self, node: Node, namespace: str, name: str) -> None:
        self._node = node
        self._name = name
        self._publisher = node.create_publisher(
            DiagnosticArray, topics.of_fleet(namespace, topics.DIAGNOSTICS), reliable()
        )
        self._last: tuple[object, ...] = ()
        self._sent = -inf
        self._repeats = 0

    @property
    def is_wanted(self) -> bool:
        """Whether anybody listens."""
        return bool(self._publisher.get_subscription_count())

    def publish(self, state: str, reason: str, values: Mapping[str, object], news: object = None) -> None:
        """Publish a status, unless it is too soon to repeat it and `news` has not changed either."""
        news = (state, reason, news, self._publisher.get_subscription_count())
        if news == self._last and monotonic() - self._sent < (0.5 if self._repeats < 2 else PERIOD - 0.1):
            return
        self._repeats = self._repeats + 1 if news == self._last else 0
        self._last, self._sent = news, monotonic()
        status = DiagnosticStatus(
            level=_LEVELS.get(state, DiagnosticStatus.WARN),
            name=PREFIX + self._name,
            hardware_id=self._name,
            message=f"{state}: {reason}" if reason else state,
            values=[KeyValue(key=key, value=str(value)) for key, value in {"state": state, **values}.items()],
        )
        message = DiagnosticArray(status=[status])
        message.header.stamp = self._node.get_clock().now().to_msg()
        self._publisher.publish(message)
