"""A mission's route as functions of its progress: the seconds of it that the fleet has run."""

from bisect import bisect_right
from itertools import accumulate, pairwise

from .model import HOME, Mission, in_plane


class Route:
    """Where the route has led, how fast it leads on, and in which formation."""

    def __init__(self, mission: Mission) -> None:
        steps = mission.route
        moves = [in_plane(step.move) if step.move else 0j for step in steps]
        self._begins = list(accumulate((step.duration for step in steps), initial=0.0))
        self._velocities = [move / step.duration for move, step in zip(moves, steps, strict=True)] + [0j]
        self._shapes = list(
            accumulate((step.shape for step in steps), lambda old, new: new or old, initial=HOME)
        )
        self.waypoints = list(accumulate(moves, initial=0j))
        self.changes = list(dict.fromkeys((str(a), str(b)) for a, b in pairwise(self._shapes) if a != b))
        self.duration = self._begins[-1]

    def _step(self, progress: float) -> int:
        return max(bisect_right(self._begins, progress) - 1, 0)

    def displacement(self, progress: float) -> complex:
        """The sum of the moves so far."""
        step = self._step(progress)
        return self.waypoints[step] + self._velocities[step] * max(progress - self._begins[step], 0.0)

    def velocity(self, progress: float) -> complex:
        """The velocity that every robot adds."""
        return self._velocities[self._step(progress)]

    def shape(self, progress: float) -> str:
        """The formation that the fleet should be in, or be taking."""
        return self._shapes[min(self._step(progress) + 1, len(self._shapes) - 1)] or HOME
