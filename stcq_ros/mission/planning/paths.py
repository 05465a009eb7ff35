"""Paths from the layout to the goals on which no robot comes too near to another or to an obstacle.

With a and b the starts and goals less their centres, a row of waypoints αa + βb scales and turns all pairs alike.
Real α and β spread the fleet. Complex ones make it swirl, which lets crossing robots pass each other.
What no such row solves, such as a table leg in one robot's way, is repaired robot by robot.
"""

from collections.abc import Iterator
from itertools import product

import numpy as np

from ..geometry import Array
from ..platform import TURN, Platform
from .limits import ROUNDING, Limits
from .obstacles import nearest_approach
from .plan import DIGITS
from .timing import turning_delay

_GOOD_ENOUGH = 0.3  # s that a further row of waypoints must save
_CRAWL = 0.004  # m/s; the guard as good as stops a move that it slows to this
_SHARES = np.linspace(0.0, 1.0, 9)
_WEIGHTS = np.array([1, 4, 2, 4, 2, 4, 2, 4, 1]) / 24.0  # Simpson's rule
_BATCH = 3_000  # pairs of robots
_EFFORT = 600_000  # pairs of robots, in each family of paths
_REPAIRS = 200
_SEEDS = 4

_FACTORS = (0.0, 0.15, 0.3, 0.45, 0.6, 0.8, 1.0, 1.25, 1.6, 2.0)
_SPREADS = np.array([pair for pair in product(_FACTORS, repeat=2) if sum(pair) > 1.0])
_SWIRLS = np.array(
    [
        (scale * (1.0 - share), scale * share)
        for scale in (1.0, 1.25, 1.6, 2.0, 2.6, 3.4)
        for share in (complex(x, y) for x in (0.5, 0.25, 0.75, 0.0, 1.0) for y in (0.15, 0.3, 0.5, 0.8))
        for share in (share, share.conjugate())
    ]
)
_DETOURS = np.outer([0.04, 0.1, 0.2, 0.35, 0.55, 0.8, 1.2], np.exp(1j * TURN * np.arange(12) / 12)).ravel()


class Paths:
    """The search for rows of waypoints from `starts` to `goals`. A stack of paths is indexed [path, row, robot]."""

    def __init__(self, platform: Platform, limits: Limits, starts: Array, goals: Array, planar: bool) -> None:
        self._platform, self._limits, self._planar = platform, limits, planar
        self._starts, self._goals = starts, goals
        apart = np.minimum(np.abs(starts[:, None] - starts), np.abs(goals[:, None] - goals))
        self._room = np.minimum(limits.room, apart - ROUNDING)
        self._obstacle_room = np.minimum(limits.obstacle_room, limits.obstacles.distances(starts)) - ROUNDING
        self._pairs = np.triu_indices(len(starts), 1)

    def quickest(self, deadline: float = np.inf) -> Array | None:
        """The rows of the quickest path found, if it takes less than about `deadline` seconds."""
        best, faulty = None, []
        for family in self._families():
            bounds = self._least_times(family)
            order = np.argsort(bounds, kind="stable")[: 1 + _EFFORT // self._room.size]
            for batch in np.array_split(order, min(len(order), 1 + len(order) * self._room.size // _BATCH)):
                if not len(paths := family[batch[bounds[batch] < deadline]]):
                    break
                faults = self._faults(paths).sum(axis=1)
                faulty.append((faults.min(), paths[faults.argmin()]))
                if len(paths := paths[faults == 0.0]) and (times := self._times(paths)).min() < deadline:
                    best, deadline = paths[times.argmin()], times.min() - _GOOD_ENOUGH * (len(family) == 1)
        if (best is None and np.isinf(deadline)) or (best is not None and self._limits.obstacles):
            faulty.sort(key=lambda entry: entry[0])
            for seed in [self._thirds(), *(path for fault, path in faulty[: _SEEDS * (best is None)])]:
                path = self._repaired(seed)
                if path is not None and (time := self._times(path[None])[0]) < deadline:
                    return path if time else best
        return best

    def worst_robot(self) -> int:
        """The robot whose straight path is most in the way."""
        return int(self._faults(np.array([[self._starts, self._goals]]))[0].argmax())

    def _families(self) -> Iterator[Array]:
        yield np.array([[self._starts, self._goals]])
        yield self._through(_SPREADS[:, None])
        if self._planar:
            yield self._through(_SWIRLS[:, None])

    def _thirds(self) -> Array:
        return np.asarray(self._through(np.array([[(2 / 3, 1 / 3), (1 / 3, 2 / 3)]]))[0])

    def _through(self, factors: Array) -> Array:
        """The paths with a row of waypoints for each (α, β) of `factors`."""
        old, new = self._starts.mean(), self._goals.mean()
        alpha, beta = factors[..., :1], factors[..., 1:]
        centres = old + (new - old) * np.abs(beta) / (np.abs(alpha) + np.abs(beta))
        rows = np.round(centres + alpha * (self._starts - old) + beta * (self._goals - new), DIGITS)
        ends = np.ones((len(rows), 1, 1))
        return np.concatenate([ends * self._starts, rows, ends * self._goals], axis=1)

    def _faults(self, paths: Array) -> Array:
        """For each path and robot, the sum of the distances by which it comes too near."""
        one, other = self._pairs
        offsets = paths[..., one] - paths[..., other]
        gaps = nearest_approach(offsets[:, :-1], np.diff(offsets, axis=1))
        table = np.zeros((len(paths), *self._room.shape))
        table[:, one, other] = np.maximum(self._room[one, other] - gaps, 0.0).sum(axis=1)
        gaps = self._limits.obstacles.gaps(paths[:, :-1], paths[:, 1:], self._limits.obstacle_room)
        return np.asarray(
            (table + table.swapaxes(1, 2)).sum(axis=1) + (self._obstacle_room - gaps).clip(0.0).sum(axis=1)
        )

    def _least_times(self, paths: Array) -> Array:
        lengths = np.abs(np.diff(paths, axis=1)).max(axis=2)
        return np.asarray(lengths.sum(axis=1) / self._limits.top_speed + self._delays(paths))

    def _delays(self, paths: Array) -> Array:
        moves = np.diff(paths, axis=1)
        return np.asarray(turning_delay(self._platform, moves[:, :-1], moves[:, 1:]).sum(axis=1))

    def _times(self, paths: Array) -> Array:
        """About how long each path takes. It is infinite if the guard would stop a robot."""
        before, after = (rows.reshape(-1, paths.shape[2]) for rows in (paths[:, :-1], paths[:, 1:]))
        paces = self._limits.paces(before, after, _SHARES)
        stopped = paces.max(axis=1) * _CRAWL > np.abs(after - before).max(axis=1)
        times = np.where(stopped, np.inf, paces @ _WEIGHTS).reshape(len(paths), -1)
        return np.asarray(times.sum(axis=1) + self._delays(paths))

    def _repaired(self, path: Array) -> Array | None:
        """Move the waypoints of one robot at a time, the worst first, for as long as that helps."""
        path = path.copy()
        stuck = np.zeros(path.shape[1], dtype=bool)
        for _ in range(_REPAIRS):
            faults = self._faults(path[None])[0]
            if not faults.any():
                return path
            if stuck[faults > 0.0].all():
                break
            robot = int((faults * ~stuck).argmax())
            options = self._options(path[:, robot])
            left = self._own_faults(path, robot, options)
            lengths = np.abs(np.diff(options, axis=1)).sum(axis=1)
            choice = (np.where(left > 0.0, 1.0 + left, 0.0) + 0.01 * lengths).argmin()
            if left[choice] < max(faults[robot] - 0.002, 1e-12):
                path[:, robot], stuck[:] = options[choice], False
            else:
                stuck[robot] = True
        return None

    def _options(self, own: Array) -> Array:
        """One robot's path with one or all of its waypoints moved aside, or with a wait at either end."""
        detours = _DETOURS if self._planar else np.unique(_DETOURS.real.round(DIGITS))
        inner = np.eye(len(own))[1:-1]
        masks = np.unique(np.vstack([inner, inner.sum(axis=0)]), axis=0)
        straight = np.linspace(own[0], own[-1], len(own))
        late, early = np.append(own[0], np.delete(own, -2)), np.append(np.delete(own, 1), own[-1])
        aside = (detours[:, None, None] * masks).reshape(-1, len(own))
        return np.round(np.vstack([late, early, straight, own + aside, straight + aside]), DIGITS)

    def _own_faults(self, path: Array, robot: int, options: Array) -> Array:
        offsets = options[:, :, None] - path
        gaps = nearest_approach(offsets[:, :-1], np.diff(offsets, axis=1))
        faults = np.maximum(self._room[robot] - gaps, 0.0).sum(axis=(1, 2))
        gaps = self._limits.obstacles.gaps(options[:, :-1], options[:, 1:], self._limits.obstacle_room)
        return np.asarray(faults + np.maximum(self._obstacle_room[robot] - gaps, 0.0).sum(axis=1))
