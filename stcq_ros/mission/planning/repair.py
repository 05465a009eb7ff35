"""Repairing a path robot by robot, with detours and waits."""

import numpy as np

from ..geometry import Array
from ..platform import TURN
from .costs import Costs
from .plan import DIGITS

_MOST_REPAIRS = 60
_LEAST_GAIN = 0.002  # m
_AT_ONCE = 24  # options that are checked against the obstacles
_DETOURS = np.outer([0.04, 0.1, 0.2, 0.35, 0.55, 0.8, 1.2], np.exp(1j * TURN * np.arange(12) / 12)).ravel()


def repaired(costs: Costs, path: Array, planar: bool) -> Array | None:
    """Move the waypoints of one robot at a time, the worst first, until none comes too near to anything."""
    path = path.copy()
    crowding, grazing = costs.crowding(path[None])[0], costs.grazing(path[None])[0]
    if np.count_nonzero(crowding.sum(axis=1) + grazing) > _MOST_REPAIRS:
        return None
    stuck = np.zeros(path.shape[1], dtype=bool)
    for _ in range(_MOST_REPAIRS):
        faults = crowding.sum(axis=1) + grazing
        if not (faults * ~stuck).any():
            return None if faults.any() else path
        robot = int((faults * ~stuck).argmax())
        options = _options(path[:, robot], planar)
        rows = costs.own_crowding(path, robot, options)
        lengths = np.abs(np.diff(options, axis=1)).sum(axis=1)
        order = np.lexsort((lengths, rows.sum(axis=1)))
        least, stuck[robot] = max(faults[robot] - _LEAST_GAIN, 1e-12), True
        for batch in np.array_split(order, 1 + len(order) // _AT_ONCE):
            if rows[batch[0]].sum() >= least:
                break
            own = costs.grazing(options[batch, :, None], slice(robot, robot + 1))[:, 0]
            if (left := rows[batch].sum(axis=1) + own).min() < least:
                at = left.argmin()
                path[:, robot], grazing[robot], least = options[batch[at]], own[at], left[at]
                crowding[robot] = crowding[:, robot] = rows[batch[at]]
                stuck[:] = False
    return None


def _options(own: Array, planar: bool) -> Array:
    """One robot's path with one or all of its waypoints moved aside, or with a wait at either end."""
    detours = _DETOURS if planar else np.unique(_DETOURS.real.round(DIGITS))
    inner = np.eye(len(own))[1:-1]
    masks = np.unique(np.vstack([inner, inner.sum(axis=0)]), axis=0)
    straight = np.linspace(own[0], own[-1], len(own))
    late, early = np.append(own[0], np.delete(own, -2)), np.append(np.delete(own, 1), own[-1])
    aside = (detours[:, None, None] * masks).reshape(-1, len(own))
    return np.round(np.vstack([late, early, straight, own + aside, straight + aside]), DIGITS)
