"""Paths that are straight between samples, and the exact time at which they settle."""

from collections.abc import Sequence

import numpy as np

from .graph import Array

_MOST_TIMES = 1000


class Paths:
    """The states of a fleet over time."""

    def __init__(self, knots: Sequence[Sequence[float]], axes: int) -> None:
        """Each robot's `knots` run: time, state, time, state, and so on."""
        self._knots = [np.array(row).reshape(-1, 1 + axes).T.copy() for row in knots]
        self._axes = axes
        self._corners = np.unique(np.concatenate([knots[0] for knots in self._knots]))
        stride = -(-len(self._corners) // _MOST_TIMES)
        self.times: Array = np.append(self._corners[:-1:stride], self._corners[-1])
        """Every time at which some robot turns, or in a long run an even selection of them."""
        self.states = self.at(self.times)
        self.errors = _errors(self.states)

    def at(self, times: Array) -> Array:
        """The states as (time, robot, axis)."""
        states = np.empty((len(self._knots), self._axes, len(times)))
        for robot, knots in enumerate(self._knots):
            for axis in range(self._axes):
                states[robot, axis] = np.interp(times, knots[0], knots[1 + axis])
        return states.transpose(2, 0, 1)

    def settling_time(self, tolerance: float) -> float | None:
        """When the formation error enters `tolerance` for good, or None if it ends outside.

        The error is convex between two corners, so it is largest at a corner.
        """
        if not self.errors[-1] <= tolerance:
            return None
        times, errors = self.times, self.errors
        if len(times) < len(self._corners):
            times, errors = self._doubtful_corners(tolerance)
        outside = np.flatnonzero(errors > tolerance)
        if len(outside) == 0:
            return 0.0
        place = np.searchsorted(self._corners, times[outside[-1]])
        ends = self._corners[place : place + 2]
        before, after = _centred(self.at(ends))
        entering = (before**2).sum(axis=1) > tolerance**2
        before, step = before[entering], (after - before)[entering]
        # The smaller root of |before + share step| = tolerance, in the form that does not cancel.
        a, b, c = (step**2).sum(axis=1), -(before * step).sum(axis=1), (before**2).sum(axis=1) - tolerance**2
        shares = c / (b + np.sqrt(np.maximum(b**2 - a * c, 0.0)))
        return float(ends[0] + min(1.0, shares.max(initial=0.0)) * (ends[1] - ends[0]))

    def _doubtful_corners(self, tolerance: float) -> tuple[Array, Array]:
        """Corners and their errors that include the last one outside, without visiting every corner."""
        travel = np.zeros(len(self.times) - 1)
        for knots in self._knots:
            driven = np.append(0.0, np.cumsum(np.linalg.norm(np.diff(knots[1:]), axis=0)))
            travel = np.maximum(travel, np.diff(np.interp(self.times, knots[0], driven)))
        # Neither a robot nor the mean moves by more than `travel` between two selected times.
        highest = np.maximum((self.errors[:-1] + self.errors[1:]) / 2.0 + travel, self.errors[:-1])
        for cell in np.flatnonzero(highest > tolerance)[::-1]:
            first, last = np.searchsorted(self._corners, self.times[cell : cell + 2])
            errors = _errors(self.at(self._corners[first:last]))
            if errors.max() > tolerance:
                return self._corners[first:last], errors
        return self.times, self.errors


def _centred(states: Array) -> Array:
    return np.asarray(states - states.mean(axis=1, keepdims=True))


def _errors(states: Array) -> Array:
    return np.asarray(np.sqrt((_centred(states) ** 2).sum(axis=2).max(axis=1)))
