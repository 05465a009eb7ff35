"""Spreading a fleet that stands so close together that the collision guard would hardly let it move as one."""

import numpy as np

from ..geometry import Array
from .limits import Limits
from .placement import placements

_TIGHT = 0.04  # m beyond the distance at which the guard allows no approach
_MOST_WAVES = 10
_ABREAST = -0.2  # cosine; a neighbour this far behind still has returns that a robot would approach


def waves(limits: Limits, starts: Array, planar: bool) -> Array | None:
    """Rows that enlarge the layout until all have room, if some robot must wait for one farther out."""
    offsets = starts - starts[:, None]
    apart = np.abs(offsets) + np.diag(np.full(len(starts), np.inf))
    tight = apart < limits.least_spacing + _TIGHT
    if not limits.has_bodies or not tight.any():
        return None
    scale = max(limits.room, limits.least_spacing + 2.0 * _TIGHT) / apart.min()
    spread = next(placements(limits, starts, scale * starts, planar), None)
    if spread is None:
        return None
    moves = (spread - starts)[:, None]
    ahead = (offsets * moves.conj()).real > _ABREAST * np.abs(offsets * moves)
    waits_for = tight & ahead & (np.abs(moves.T) > np.abs(moves))
    rows, waiting = [starts], np.ones(len(starts), dtype=bool)
    while waiting.any() and len(rows) <= _MOST_WAVES:
        waiting = (waits_for & waiting).any(axis=1)
        row = np.where(waiting, starts, spread)
        if (row != rows[-1]).any():
            rows.append(row)
    return None if waiting.any() else np.array(rows)
