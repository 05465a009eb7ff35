"""A plan: where each robot's slot is at each time of an epoch, and the graph that holds the robots on them."""

from bisect import bisect_right
from dataclasses import dataclass
from math import inf

from ...errors import InputError
from ..geometry import Array

DIGITS = 3
"""The decimals of every number in a plan."""

Edges = tuple[tuple[int, int], ...]


def as_edges(pairs: Array) -> Edges:
    """The rows of an array as plain tuples."""
    return tuple((one, other) for one, other in pairs.tolist())


class PlanningError(InputError):
    """There is no plan. The message says what to change."""


@dataclass(frozen=True)
class Plan:
    """Straight, simultaneous moves from each row of waypoints to the next. Robots are numbered from 0."""

    waypoints: tuple[tuple[complex, ...], ...]
    """Rows with a point for each robot. The first is the layout."""
    schedule: tuple[tuple[float, float], ...]
    """Knots (time, progress) from (0, 0). A progress of 1.5 is half-way from row 1 to row 2."""
    slots: tuple[int, ...]
    """The slot that each robot is to take in the end."""
    edges: Edges
    """A connected graph of measured edges that stays in sight throughout."""
    is_final: bool
    """Whether it ends in the formation, with edges that are good for holding it."""

    @property
    def duration(self) -> float:
        """The time at which all reach the last row, s."""
        return self.schedule[-1][0]

    def position(self, robot: int, time: float) -> complex:
        """Where a robot should be. It stands before time 0 and after the end."""
        row, share, _ = self._progress(time)
        here = self.waypoints[row][robot]
        return here + share * (self.waypoints[row + 1][robot] - here) if share else here

    def velocity(self, robot: int, time: float) -> complex:
        """How a robot should move from this time until the next knot."""
        row, _, rate = self._progress(time)
        return rate * (self.waypoints[row + 1][robot] - self.waypoints[row][robot]) if rate else 0j

    def _progress(self, time: float) -> tuple[int, float, float]:
        """The last row passed, the share of the way to the next, and that share's rate."""
        knot = bisect_right(self.schedule, (time, inf))
        if knot == 0:
            return 0, 0.0, 0.0
        since, progress = self.schedule[knot - 1]
        rate = 0.0
        if knot < len(self.schedule):
            until, goal = self.schedule[knot]
            rate = (goal - progress) / (until - since)
            progress += rate * (time - since)
        row = min(int(progress), max(len(self.waypoints) - 2, 0))
        return row, progress - row, rate
