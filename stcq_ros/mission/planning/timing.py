"""The schedule: the quickest progress along given waypoints that the robots can follow."""

import math

import numpy as np

from ..geometry import Array
from ..platform import Platform
from .limits import Limits

MOST_KNOTS = 24

TURN_TIME = 0.8
"""How long a differential base is given to turn into a new direction, s."""

_TURNING_SHARE = 0.3  # of the top speed, meanwhile
_SHARP = 0.7  # rad
_ACCELERATION_SHARE = 0.8  # of `max_acceleration`
_JOLT = 0.1  # s of acceleration that a robot's velocity may jump by at a corner
_CELL = 0.015  # m
_MOST_CELLS = 300
_TICKS = 1000  # in a second, and in the way from one row to the next
_FREE_MERGE = 0.002  # s that are not worth a knot


def turning_share(earlier: Array, moves: Array) -> Array:
    """The speed of the fastest robot that turns sharply between two moves, as a share of the fastest's."""
    sharp = (moves * earlier.conj()).real <= math.cos(_SHARP) * np.abs(moves * earlier)
    return np.asarray((np.abs(moves) * sharp).max(axis=-1) / np.maximum(np.abs(moves).max(axis=-1), 1e-9))


def turning_delay(platform: Platform, earlier: Array, moves: Array) -> Array:
    """About how much time is lost at the corner between two moves."""
    if platform.base.kind != "differential":
        return np.zeros(moves.shape[:-1])
    return TURN_TIME * (1.0 - _TURNING_SHARE / np.maximum(turning_share(earlier, moves), _TURNING_SHARE))


def schedule(platform: Platform, limits: Limits, rows: Array) -> tuple[tuple[float, float], ...]:
    """The knots (time, progress) from the first row to the last. Each row is reached at a knot."""
    moves = np.diff(rows, axis=0)
    lengths = np.abs(moves).max(axis=1)
    if not lengths.any():
        return ((0.0, 0.0), (1.0 / _TICKS, float(len(moves))))
    acceleration = _ACCELERATION_SHARE * platform.base.max_acceleration
    jumps = np.abs(np.diff(moves / lengths[:, None], axis=0)).max(axis=1)
    corners = [0.0, *(_JOLT * acceleration / np.maximum(jumps, 1e-9)), 0.0]
    ticks, paces = [np.zeros(1, dtype=int)], []
    for row, length in enumerate(lengths):
        cells = min(24 + int(length / _CELL), _MOST_CELLS)
        marks = np.unique(np.round(_TICKS * np.sin(np.linspace(0.0, math.pi / 2.0, cells + 1)) ** 2))
        way = length * marks / _TICKS
        speeds = length / limits.paces(rows[row : row + 1], rows[row + 1 : row + 2], marks / _TICKS)[0]
        speeds = np.minimum(speeds[:-1], speeds[1:])
        if platform.base.kind == "differential":
            turning = turning_share(moves[row - 1], moves[row]) if row else 1.0
            slow = np.minimum(speeds, _TURNING_SHARE * limits.top_speed / max(float(turning), 1e-9))
            times = np.diff(way) / slow
            speeds = np.where(np.cumsum(times) - times / 2.0 < TURN_TIME, slow, speeds)
        paces.append(length / _ramped(way, speeds, corners[row], corners[row + 1], acceleration))
        ticks.append(row * _TICKS + marks[1:].astype(int))
    return _knots(np.concatenate(ticks), np.concatenate(paces))


def _ramped(way: Array, speeds: Array, first: float, last: float, acceleration: float) -> Array:
    """The speed in each cell of the way, lowered to what can be reached from, and shed for, all others."""
    places = np.concatenate([way[:1], (way[:-1] + way[1:]) / 2.0, way[-1:]])
    squares, gained = np.concatenate([[first], speeds, [last]]) ** 2, 2.0 * acceleration * places
    rising = gained + np.minimum.accumulate(squares - gained)
    falling = np.minimum.accumulate((squares + gained)[::-1])[::-1] - gained
    return np.asarray(np.minimum(np.sqrt(np.minimum(rising, falling)[1:-1].clip(1e-12)), speeds))


def _knots(ticks: Array, paces: Array) -> tuple[tuple[float, float], ...]:
    """Merge the cells whose merging loses least time, each pair at its slower pace, until few are left."""
    while True:
        widths, slower = np.diff(ticks) / _TICKS, np.maximum(paces[:-1], paces[1:])
        losses = (slower - paces[:-1]) * widths[:-1] + (slower - paces[1:]) * widths[1:]
        losses[ticks[1:-1] % _TICKS == 0] = np.inf
        least = losses.min(initial=np.inf)
        if math.isinf(least) or (len(ticks) <= MOST_KNOTS and least > _FREE_MERGE):
            break
        at = losses.argmin()
        paces[at + 1] = slower[at]
        ticks, paces = np.delete(ticks, at + 1), np.delete(paces, at)
    times = np.concatenate([[0.0], np.cumsum(np.ceil(paces * np.diff(ticks)))])
    return tuple(zip((times / _TICKS).tolist(), (ticks / _TICKS).tolist(), strict=True))
