"""How long to wait for robots whose clock may be slower than the wall's."""

from collections.abc import Mapping

from .fleet_status import RobotStatus


class Deadline:
    """It passes `timeout` after `began` by the wall clock, but not before a simulated clock has run as long.

    A simulated clock that stands still for `timeout` is not waited for.
    """

    def __init__(self, timeout: float, began: float) -> None:
        self._timeout = timeout
        self._began = self._stepped = began
        self._clocks: dict[str, tuple[float, float]] = {}  # by robot: its last stamp, and the time it has run

    def follow(self, statuses: Mapping[str, RobotStatus], now: float) -> None:
        """Read the simulated clock off the statuses' stamps. A stamp of zero is from before the clock came."""
        for name, robot in statuses.items():
            if robot.values.get("use_sim_time") == "True" and robot.stamp:
                last, run = self._clocks.get(name, (robot.stamp, 0.0))
                self._clocks[name] = robot.stamp, run + max(robot.stamp - last, 0.0)  # a reset sets it back
                if robot.stamp != last:
                    self._stepped = now

    def has_passed(self, now: float) -> bool:
        """Whether the wait is over."""
        simulated = max((run for _, run in self._clocks.values()), default=0.0)
        return now - (self._began if simulated >= self._timeout else self._stepped) >= self._timeout
