"""What paths cost: by how much they come too near to something, and about how long they take.

A path is rows of waypoints, indexed [row, robot]. The methods take a stack of paths with as many rows each.
"""

import numpy as np

from ..geometry import Array
from ..platform import Platform
from ..view import View
from .graphs import cut_off, lengths_of
from .limits import ROUNDING, Limits
from .obstacles import nearest_approach
from .timing import turning_delay

_CRAWL = 0.004  # m/s; the guard as good as stops a move that it slows to this
_SPLIT = 60.0  # s; a path on which the fleet parts beyond its sight is a last resort
_SIGHT_MARGIN = 0.05  # m
_SHARES = np.linspace(0.0, 1.0, 9)
_WEIGHTS = np.array([1, 4, 2, 4, 2, 4, 2, 4, 1]) / 24.0  # Simpson's rule


class Costs:
    """The costs of paths from `starts` to `goals`. What is too near at either end may come no nearer."""

    def __init__(self, platform: Platform, limits: Limits, starts: Array, goals: Array) -> None:
        self._platform, self._limits = platform, limits
        apart = np.minimum(np.abs(starts[:, None] - starts), np.abs(goals[:, None] - goals))
        self._room = np.minimum(limits.room, apart - ROUNDING)
        gaps = limits.obstacles.distances(starts, limits.obstacle_room)
        self._obstacle_room = np.minimum(limits.obstacle_room, gaps) - ROUNDING
        self._reach = View(platform).reach - _SIGHT_MARGIN
        self._pairs = np.triu_indices(len(starts), 1)

    def crowding(self, paths: Array) -> Array:
        """For each path and each two robots, the sum over its moves of how much too near they come."""
        one, other = self._pairs
        offsets = paths[..., one] - paths[..., other]
        gaps = nearest_approach(offsets[:, :-1], np.diff(offsets, axis=1))
        table = np.zeros((len(paths), *self._room.shape))
        table[:, one, other] = table[:, other, one] = (self._room[one, other] - gaps).clip(0.0).sum(axis=1)
        return table

    def grazing(self, paths: Array, robots: slice = slice(None)) -> Array:
        """For each path and robot, the same towards obstacles. The paths may be those of some `robots` only."""
        gaps = self._limits.obstacles.gaps(paths[:, :-1], paths[:, 1:], self._limits.obstacle_room)
        return np.asarray((self._obstacle_room[robots] - gaps).clip(0.0).sum(axis=1))

    def own_crowding(self, path: Array, robot: int, options: Array) -> Array:
        """That robot's row of `crowding`, for each of some other waypoints that it might take."""
        offsets = options[:, :, None] - path
        gaps = nearest_approach(offsets[:, :-1], np.diff(offsets, axis=1))
        return np.asarray((self._room[robot] - gaps).clip(0.0).sum(axis=1))

    def least_times(self, paths: Array) -> Array:
        """The times that the paths would take if the guard slowed no robot."""
        lengths = np.abs(np.diff(paths, axis=1)).max(axis=2)
        return np.asarray(lengths.sum(axis=1) / self._limits.top_speed + self._delays(paths))

    def times(self, paths: Array) -> Array:
        """About how long each path takes. It is infinite if the guard would stop a robot."""
        before, after = (rows.reshape(-1, paths.shape[2]) for rows in (paths[:, :-1], paths[:, 1:]))
        paces = self._limits.paces(before, after, _SHARES)
        stopped = paces.max(axis=1) * _CRAWL > np.abs(after - before).max(axis=1)
        times = np.where(stopped, np.inf, paces @ _WEIGHTS).reshape(len(paths), -1)
        between = (paths[:, :-1] + share * np.diff(paths, axis=1) for share in (0.25, 0.5, 0.75))
        stops = np.concatenate([paths[:, 1:-1], *between], axis=1)
        splits = np.array([any(map(self._is_split, rows)) for rows in stops])
        return np.asarray(times.sum(axis=1) + self._delays(paths) + _SPLIT * splits)

    def _is_split(self, row: Array) -> bool:
        pairs = np.column_stack(self._pairs)
        return cut_off(len(row), pairs[lengths_of(pairs, row) <= self._reach]) is not None

    def _delays(self, paths: Array) -> Array:
        moves = np.diff(paths, axis=1)
        return np.asarray(turning_delay(self._platform, moves[:, :-1], moves[:, 1:]).sum(axis=1))
