"""A mission's route as functions of its progress: the seconds of it that the fleet has run."""

from bisect import bisect_right
from cmath import rect
from itertools import accumulate, pairwise
from math import inf, sin

from .model import HOME, Mission, in_plane


def arc(velocity: complex, turn_rate: float, seconds: float) -> complex:
    """Where a constant twist leads, in the frame that it began in."""
    half = turn_rate * seconds / 2.0
    return velocity * seconds * (rect(sin(half) / half, half) if half else 1.0)


class Route:
    """Where the route has led, how fast it leads on, and in which formation."""

    def __init__(self, mission: Mission) -> None:
        steps = mission.route
        self._begins = list(accumulate((step.duration for step in steps), initial=0.0))
        self._velocities = [in_plane(step.move or (0.0,)) / step.duration for step in steps] + [0j]
        self._turn_rates = [(step.turn or 0.0) / step.duration for step in steps] + [0.0]
        self._shapes = list(
            accumulate((step.shape for step in steps), lambda old, new: new or old, initial=HOME)
        )
        self.angles = list(accumulate((step.turn or 0.0 for step in steps), initial=0.0))
        moves = (
            arc(in_plane(step.move or (0.0,)), step.turn or 0.0, 1.0) * rect(1.0, angle)
            for step, angle in zip(steps, self.angles, strict=False)
        )
        self.waypoints = list(accumulate(moves, initial=0j))
        self.changes = list(dict.fromkeys((str(a), str(b)) for a, b in pairwise(self._shapes) if a != b))
        self.duration = self._begins[-1]

    def _step(self, progress: float) -> int:
        return max(bisect_right(self._begins, progress) - 1, 0)

    def displacement(self, progress: float) -> complex:
        """Where the formation's centre has got to."""
        step = self._step(progress)
        driven = arc(self._velocities[step], self._turn_rates[step], max(progress - self._begins[step], 0.0))
        return self.waypoints[step] + driven * rect(1.0, self.angles[step])

    def angle(self, progress: float) -> float:
        """How far the formation has turned."""
        step = self._step(progress)
        return self.angles[step] + self._turn_rates[step] * max(progress - self._begins[step], 0.0)

    def velocity(self, progress: float) -> complex:
        """The velocity of the formation's centre, along the formation's own axes."""
        return self._velocities[self._step(progress)]

    def turn_rate(self, progress: float) -> float:
        """How fast the formation turns about its centre."""
        return self._turn_rates[self._step(progress)]

    def next_step(self, progress: float) -> float:
        """The progress at which the next step begins, or the last one ends; infinity after that."""
        return (*self._begins, inf)[self._step(progress) + 1]

    def shape(self, progress: float) -> str:
        """The formation that the fleet should be in, or be taking."""
        return self._shapes[min(self._step(progress) + 1, len(self._shapes) - 1)] or HOME
