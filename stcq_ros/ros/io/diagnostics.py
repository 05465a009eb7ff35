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

FORMED_PERIOD = 2.0 * PERIOD
"""The same for a formed fleet to which only operators listen. If an agent dies, its neighbours have news."""

OPERATOR = "stcq_operator"
"""The name of an operator's node. While no other node listens, a status leaves out the details."""

_REPEATS, _REPEAT_PERIOD = 2, 0.5  # how often news is sent again, and after how many seconds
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
        self._listeners: dict[bytes, str] = {}  # the name of each subscription's node

    @property
    def is_wanted(self) -> bool:
        """Whether anybody listens."""
        return bool(self._publisher.get_subscription_count())

    @property
    def is_short(self) -> bool:
        """Whether only operators were listening when `publish` last looked."""
        return set(self._listeners.values()) == {OPERATOR}

    def publish(
        self,
        state: str,
        reason: str,
        values: Mapping[str, object],
        news: object = None,
        details: Mapping[str, object] | None = None,
        *,
        is_formed: bool = False,
    ) -> None:
        """Publish a status, unless it is too soon to repeat it and `news` has not changed either.

        `details` are further keys, which an operator has no use for.
        """
        news = (state, reason, news)
        is_due = self._has_new_listener() or news != self._last
        period = FORMED_PERIOD if is_formed and self.is_short else PERIOD
        if is_due:
            self._repeats = 0
        elif monotonic() - self._sent < (_REPEAT_PERIOD if self._repeats < _REPEATS else period - 0.1):
            return
        else:
            self._repeats += 1
        self._last, self._sent = news, monotonic()
        if not self.is_short:
            values = {"state": state, **values, **(details or {})}
        status = DiagnosticStatus(
            level=_LEVELS.get(state, DiagnosticStatus.WARN),
            name=PREFIX + self._name,
            hardware_id=self._name,
            message=f"{state}: {reason}" if reason else state,
            values=[KeyValue(key=key, value=str(value)) for key, value in values.items()],
        )
        message = DiagnosticArray(status=[status])
        message.header.stamp = self._node.get_clock().now().to_msg()
        self._publisher.publish(message)

    def _has_new_listener(self) -> bool:
        """Their count would not show one that takes another's place."""
        ends = self._node.get_subscriptions_info_by_topic(self._publisher.topic_name)
        known, self._listeners = self._listeners, {bytes(end.endpoint_gid): end.node_name for end in ends}
        return not self._listeners.keys() <= known.keys()
