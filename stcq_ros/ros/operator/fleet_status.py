"""Follows the agents' statuses on `/diagnostics`."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from math import inf
from time import monotonic
from typing import Any

from diagnostic_msgs.msg import DiagnosticArray
from rclpy.node import Node

from ...robot.formats import topics
from ..io.diagnostics import FORMED_PERIOD, PERIOD, PREFIX
from ..io.messages import best_effort, seconds


@dataclass(frozen=True)
class RobotStatus:
    """What one robot last said. `state` is idle, waiting, running, holding, stopped, or silent."""

    state: str
    reason: str = ""
    shape: str = ""
    formed: bool = (
        False  # the whole fleet stands in its formation, with `verified_error` within the tolerance
    )
    verified_error: float | None = None  # a bound on the true formation error, m
    refusal: str = ""  # why it refused the last order that it heard, if it did
    orders: int = 0  # how many it has heard
    stamp: float = 0.0  # on the robot's clock
    values: Mapping[str, str] = field(default_factory=dict)  # the keys of its diagnostic status
    heard: float = -inf  # when it came, on this computer's monotonic clock

    @property
    def message(self) -> str:
        """The state and its reason."""
        return f"{self.state}: {self.reason}" if self.reason else self.state


class FleetStatus:
    """Each agent names its neighbours, and the graph is connected, so no mission is needed to miss a robot."""

    def __init__(self, node: Node, namespace: str) -> None:
        self._node, self._topic = node, topics.of_fleet(namespace, topics.DIAGNOSTICS)
        self._heard: dict[str, RobotStatus] = {}
        self._subscription = self._subscribe()
        self._asked = node.create_guard_condition(self._renew)

    def ask(self) -> None:
        """Have every agent send its status now, as it does for any new listener. Any thread may call this."""
        self._asked.trigger()

    @property
    def is_complete(self) -> bool:
        """Whether a whole fleet answers."""
        states = {robot.state for robot in self.statuses().values()}
        return bool(states) and "silent" not in states

    def statuses(self) -> dict[str, RobotStatus]:
        """Every robot that was heard or named, by name. Any thread may call this."""
        heard, now = self._heard.copy(), monotonic()
        period = FORMED_PERIOD if all(robot.formed for robot in heard.values()) else PERIOD
        silence = 2.0 * period + 1.0  # two statuses in a row are missing
        fresh = {name: robot for name, robot in heard.items() if now - robot.heard <= silence}
        named = {name for robot in heard.values() for name in robot.values["neighbours"].split()}
        silent = RobotStatus("silent", "its agent does not run, or cannot be reached from here")
        return {name: fresh.get(name, silent) for name in sorted(named | heard.keys())}

    def _subscribe(self) -> Any:
        return self._node.create_subscription(DiagnosticArray, self._topic, self._take, best_effort(200))

    def _renew(self) -> None:
        old, self._subscription = self._subscription, self._subscribe()
        self._node.destroy_subscription(old)

    def _take(self, message: Any) -> None:
        for status in message.status:
            values = {value.key: value.value for value in status.values}
            if status.name.startswith(PREFIX) and "neighbours" in values:
                state, _, reason = status.message.partition(": ")
                orders = values.get("orders", "")
                robot = RobotStatus(
                    state,
                    reason,
                    values.get("shape", ""),
                    values.get("formed") == "True",
                    _metres(values.get("verified_error", "")),
                    values.get("refusal", ""),
                    int(orders) if orders.isdecimal() else 0,
                    seconds(message.header.stamp),
                    values,
                    monotonic(),
                )
                self._heard[status.name.removeprefix(PREFIX)] = robot


def _metres(text: str) -> float | None:
    try:
        return float(text)
    except ValueError:
        return None
