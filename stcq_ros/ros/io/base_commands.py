"""The agent's end of the command topic: it finds the base's type of twist, and notices what is missing there."""

from math import inf
from time import monotonic

from rclpy.node import Node

from ...mission.model import Mission
from ...robot.formats import topics
from .twist import TWIST_TYPES, WATCHDOG, TwistPublisher, choose_kind, first_kind, is_nameless, kinds_of

_BASE_PATIENCE = 3.0  # s for which a base may be missing before that is said
_WATCHDOG_PATIENCE = 5.0  # s likewise
_REMINDER = 30.0  # s after which a warning is logged again


class BaseCommands:
    """Sends the base its commands. `warning` says what is missing, if anything is."""

    def __init__(self, node: Node, mission: Mission, robot: str, *, expect_watchdog: bool) -> None:
        base = mission.platform.base
        self._node = node
        self._topic = node.resolve_topic_name(topics.of(mission.namespace, robot, base.command_topic))
        self._publisher = TwistPublisher(node, self._topic, f"{robot}/base_link", first_kind(base.twist))
        self._automatic = base.twist == "auto"
        self._needs_watchdog = expect_watchdog and base.timeout is None
        # No base hears a guess, and a recorder would take its type for the topic's.
        self._guessing = self._automatic
        self._is_heard = False  # by a base, or by a nameless subscriber that may turn out to be a tool
        self._began = self._base_seen = self._watchdog_seen = monotonic()
        self._warned = -inf
        self.warning = ""

    def publish(self, x: float, y: float, turn: float) -> None:
        """Send a command, unless the search for the base has only just begun."""
        self._guessing &= not (self._is_heard and any((x, y, turn)))
        if not self._guessing:
            self._publisher.publish(x, y, turn)

    def check(self) -> None:
        """Look at who subscribes. Call this regularly: drivers and watchdogs come late, end, and are replaced."""
        now, publisher = monotonic(), self._publisher
        subscribers = self._node.get_subscriptions_info_by_topic(self._topic)
        kinds = kinds_of(subscribers)
        if self._automatic:
            publisher.use(choose_kind(kinds, publisher.kind))
        self._is_heard = publisher.kind in kinds
        if self._is_heard:
            self._base_seen = now
        watched = {
            TWIST_TYPES.get(end.topic_type) for end in subscribers if end.node_name.startswith(WATCHDOG)
        }
        if publisher.kind in watched or not self._needs_watchdog:
            self._watchdog_seen = now
        named = kinds_of(end for end in subscribers if not is_nameless(end))
        self._guessing &= not named and now - self._began <= _BASE_PATIENCE
        if now - self._base_seen > _BASE_PATIENCE:
            self._warn(
                now, f"no base takes {publisher.kind} twists on {self._topic}: `stcq doctor` says more"
            )
        elif now - self._watchdog_seen > _WATCHDOG_PATIENCE:
            self._warn(
                now,
                f"no watchdog guards {self._topic}, and the base has no time-out: it would drive on if this "
                "agent were killed. Start `stcq_watchdog`, as robot.launch.py does",
            )
        else:
            self.warning = ""

    def _warn(self, now: float, text: str) -> None:
        if text != self.warning or now - self._warned >= _REMINDER:
            self.warning, self._warned = text, now
            self._node.get_logger().warning(text)
