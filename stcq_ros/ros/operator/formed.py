"""Whether a fleet is formed now, and not only before the last order or velocity took effect."""

from collections.abc import Mapping

from ...robot.events import TICK_PERIOD
from .fleet_status import RobotStatus

_REACTION = 2.5 * TICK_PERIOD  # s on a robot's clock, in which it has acted on what it heard before


class FormedCheck:
    """A robot's `formed` counts once its clock has run on from the first status that came after `began`."""

    def __init__(self, began: float) -> None:
        self._began = began
        self._first: dict[str, float] = {}  # by robot: the earliest stamp

    def fresh(self, statuses: Mapping[str, RobotStatus]) -> dict[str, RobotStatus]:
        """The statuses that have come since `began`."""
        return {name: robot for name, robot in statuses.items() if robot.heard >= self._began}

    def doubts(self, statuses: Mapping[str, RobotStatus]) -> dict[str, str]:
        """For each robot that does not count as formed, why not. Call this for every new status."""
        current = set()
        for name, robot in self.fresh(statuses).items():
            if robot.stamp:  # zero is from before a simulated clock came, and a reset sets that clock back
                first = self._first[name] = min(self._first.get(name, robot.stamp), robot.stamp)
                if robot.stamp - first >= _REACTION:
                    current.add(name)
        return {
            name: _doubt(robot) for name, robot in statuses.items() if not (robot.formed and name in current)
        }


def _doubt(robot: RobotStatus) -> str:
    if robot.formed:
        return f"{robot.message}; it was formed, but has yet to confirm that"
    if robot.verified_error is not None:
        return f"{robot.message}; the error may be up to {robot.verified_error:g} m"
    return robot.message + "; no error is verified yet" * (robot.state == "running")
