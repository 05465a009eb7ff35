"""How near robots may come to each other and to obstacles, and how fast they may move there.

A move takes all robots straight and steadily from one row of positions to another. The methods take a stack of them.
"""

import numpy as np

from ..braking import Braking
from ..geometry import Array
from ..platform import Platform
from ..sight import room_needed
from .obstacles import SOLID, Obstacles, nearest_approach

SPEED_SHARE = 0.85
"""The fastest robot's share of `max_speed`. The rest is left to the protocol."""

ROUNDING = 0.0015
"""By how much rounding to millimetres may shorten a distance, m."""

_IDEAL_SPEED = 0.5  # m/s
_RANGE_ERROR = 0.005  # m by which the guard may find a return nearer than planned
_OBSTACLE_MARGIN = 0.04  # m beyond the distance at which the guard allows no approach at all
_OUTLINE = np.exp(-1j * np.array([0.0, 0.35, 0.7, 1.05]))  # returns of a robot, from its nearest point round


class Limits:
    """The limits of one fleet in one place."""

    def __init__(self, platform: Platform, clearance: float, obstacles: Obstacles) -> None:
        self.obstacles = obstacles
        self.top_speed = _IDEAL_SPEED if platform.is_ideal else SPEED_SHARE * platform.base.max_speed
        self.touching = 2.0 * platform.body.radius
        self.has_bodies = platform.body.radius > 0.0
        self._braking = braking = Braking(platform)
        self._clearance = clearance + _RANGE_ERROR
        self._visible_radius = platform.body.visible_radius
        standstill = braking.contact + clearance
        self._guard_reach = standstill + _RANGE_ERROR + self.top_speed * braking.horizon
        self.room = room_needed(platform, clearance)
        """Between the centres of two robots that neither start nor end nearer."""
        self.least_spacing = (
            standstill + self._visible_radius + 2.0 * _RANGE_ERROR if self.has_bodies else 0.0
        )
        """Between two slots: the guard lets no robot come nearer to another."""
        self.obstacle_room = max(standstill + _OBSTACLE_MARGIN, 2.0 * SOLID)
        """Between an obstacle and the centre of a robot that does not start nearer."""

    def paces(self, before: Array, after: Array, shares: Array) -> Array:
        """For each move and each share of its way: how long the move would take at the speed allowed there."""
        moves = after - before
        paces = np.repeat(np.abs(moves).max(axis=1)[:, None] / self.top_speed, len(shares), axis=1)
        if not self.has_bodies:
            return paces
        one, other = np.triu_indices(before.shape[1], 1)
        offsets, changes = before[:, other] - before[:, one], moves[:, other] - moves[:, one]
        move, pair = np.nonzero(nearest_approach(offsets, changes) < self._guard_reach + self._visible_radius)
        towards = offsets[move, pair, None] + shares * changes[move, pair, None]
        for robot, side in ((one[pair], 1.0), (other[pair], -1.0)):
            _raise(paces, move, self._past_robot(side * towards, moves[move, robot, None]))
        for line, points, _ in self.obstacles.near(before.ravel(), after.ravel(), self._guard_reach):
            own = moves.ravel()[line, None]
            towards = (points - before.ravel()[line])[:, None] - shares * own
            _raise(paces, line // before.shape[1], self._past_return(towards, own))
        return paces

    def _past_robot(self, towards: Array, moves: Array) -> Array:
        distances = np.maximum(np.abs(towards), 1e-9)
        turned = moves * towards.conj() / distances
        turned = turned.real + 1j * np.abs(turned.imag)  # mirrored to the side on which `_OUTLINE` lies
        returns = (distances - self._visible_radius * point for point in _OUTLINE)
        return np.asarray(np.max([self._past_return(each, turned) for each in returns], axis=0))

    def _past_return(self, towards: Array, moves: Array) -> Array:
        distances = np.maximum(np.abs(towards), 1e-9)
        approach = (moves * towards.conj()).real / distances
        return np.asarray(approach / self._braking.speed_limit(distances, self._clearance))


def _raise(table: Array, rows: Array, values: Array) -> None:
    """Raise each row of `table` to the largest of its `values`. The row numbers are in order."""
    if len(rows):
        distinct, firsts = np.unique(rows, return_index=True)
        table[distinct] = np.maximum(table[distinct], np.maximum.reduceat(values, firsts))
