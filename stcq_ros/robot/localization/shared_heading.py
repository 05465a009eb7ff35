"""Spreads one heading along the links of a search: the one that most robots had already."""

from collections.abc import Mapping
from math import remainder

from ...mission.platform import TURN
from ..formats.signal import Reference, Signal
from ..subsystems import Subsystems

_UNKNOWN = 255  # the doubt of a robot that has no heading; each robot known to have the same one lowers it


class SharedHeading:
    """Each robot follows the linked robot that is nearest to the best `Reference`, so the links used form a tree."""

    def __init__(self, number: int, robots: int, subsystems: Subsystems, tolerance: float | None) -> None:
        """A heading within `tolerance` of the fleet's is left as it is. None means that the robot has none."""
        self._number, self._robots, self._tolerance = number, robots, tolerance
        self._odometry, self._tracker = subsystems.odometry, subsystems.tracker
        self._first = self._odometry.alignment
        self._alike: set[str] = set()
        self.reference = self._own
        self.turned = 0.0  # by how much the heading has been corrected

    @property
    def correction(self) -> float | None:
        """`turned`, if the robot had a heading."""
        return None if self._tolerance is None else self.turned

    def update(self, links: Mapping[str, float], signals: Mapping[str, Signal]) -> None:
        """`links` holds the angle of each linked robot's odometry frame against this one's."""
        for name, signal in signals.items():
            # Two robots that follow the same reference, and have turned alike for that, had the same heading.
            if self._tolerance is None or signal.correction is None or not self.is_shared_by(signal):
                continue
            if abs(remainder(signal.correction - self.turned, TURN)) <= self._tolerance:
                self._alike.add(name)
        offers = [
            (Reference(heard.doubt, heard.robot, heard.hops + 1), name)
            for name in links
            if (heard := signals[name].reference).hops < self._robots
        ]
        self.reference, name = min([(self._own, ""), *offers])
        wanted = remainder(signals[name].alignment - links[name] - self._first, TURN) if name else 0.0
        wanted = wanted if abs(wanted) > (self._tolerance or 0.0) else 0.0
        if wanted != self.turned:
            self._tracker.turn(wanted - self.turned)
            self.turned = wanted

    def is_shared_by(self, signal: Signal) -> bool:
        """Whether another robot follows the same reference."""
        return signal.reference.robot == self.reference.robot

    @property
    def _own(self) -> Reference:
        support = 0 if self._tolerance is None else 1 + len(self._alike)
        return Reference(max(_UNKNOWN - support, 0), self._number)
