"""Notices when a node's simulated time stands still, and with it every timer of that node."""

from collections.abc import Callable
from time import monotonic

from rclpy.clock import Clock, ClockType
from rclpy.node import Node

_PERIOD = 0.5  # s of wall time
_PATIENCE = 3.0
_DISCOVERY = 10.0  # s that DDS may take to introduce the clock's publisher before that is worth a warning
_LOADING = 20.0  # s likewise, for a simulator's first step
_REMINDER = 30.0


class ClockWatch:
    """With `use_sim_time`, it calls `report` by the wall clock, so that a slow or missing `/clock` silences nobody."""

    def __init__(self, node: Node, report: Callable[[], None]) -> None:
        self._node, self._report = node, report
        self.is_simulated = bool(node.get_parameter("use_sim_time").value)
        self.fault = ""
        self._time, self._stepped = 0, monotonic()
        if self.is_simulated:
            node.create_timer(_PERIOD, self._check, clock=Clock(clock_type=ClockType.STEADY_TIME))

    def _check(self) -> None:
        time, self.fault = self._node.get_clock().now().nanoseconds, ""
        if time != self._time:
            self._time, self._stepped = time, monotonic()
        elif (silence := monotonic() - self._stepped) > _PATIENCE:
            has_publisher = bool(self._node.count_publishers("/clock"))
            if time or has_publisher:
                self.fault = "`use_sim_time` is set, and /clock stands still: let the simulation run"
            else:
                self.fault = (
                    "`use_sim_time` is set, but nobody publishes /clock: start the simulator and bridge its "
                    "clock, or on a real robot leave `use_sim_time` out"
                )
            if time or silence >= (_LOADING if has_publisher else _DISCOVERY):
                self._node.get_logger().warning(self.fault, throttle_duration_sec=_REMINDER)
        if time or self.fault:  # until then it is not known whether the clock will come
            self._report()
