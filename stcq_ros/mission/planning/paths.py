"""Paths from the layout to the goals on which no robot comes too near to another or to an obstacle.

With a and b the starts and goals less their centres, a row of waypoints αa + βb treats all pairs alike. Real α and β
spread the fleet. Complex ones make it swirl, which lets crossing robots pass each other: along (1 - f)a + fb, a pair
whose offset goes from d0 to d1 meets only near f = d0 / (d0 - d1). What no such rows solve is repaired robot by robot.
"""

from collections.abc import Iterator
from itertools import product

import numpy as np

from ..geometry import Array
from .costs import Costs
from .limits import Limits
from .plan import DIGITS
from .repair import repaired
from .spreading import waves

_WORTH_A_ROW = 0.3  # s that further waypoints must save
_BATCH = 3_000  # pairs of robots
_EFFORT = 300_000  # pairs of robots, in each family of paths
_REPAIR_EFFORT = 100  # robots, over all paths that are repaired


def _swirl(scale: float, *shares: complex) -> list[tuple[complex, complex]]:
    return [(scale * (1.0 - share), scale * share) for share in shares]


_FACTORS = (0.0, 0.15, 0.3, 0.45, 0.6, 0.8, 1.0, 1.25, 1.6, 2.0)
_SCALES = (1.0, 1.25, 1.6, 2.0, 2.6)
_SIDES = [sign * side for side in (0.15j, 0.3j, 0.5j, 0.8j) for sign in (1.0, -1.0)]
_THIRDS = np.array([_swirl(1.0, 1.0 / 3.0, 2.0 / 3.0)])
_SPREADS = np.array([[pair] for pair in product(_FACTORS, repeat=2) if sum(pair) > 1.0])
_SWIRLS = np.array(
    [_swirl(scale, x + side) for scale in _SCALES for x in (0.5, 0.25, 0.75, 0.0, 1.0) for side in _SIDES]
)
_ARCS = np.array(
    [
        _swirl(scale, x + side, 1.0 - x + side)
        for scale, x, side in product(_SCALES, (0.3, 0.15, 0.0, -0.2), _SIDES)
    ]
)
_WIDE_SWIRLS = np.array(
    [_swirl(scale, 0.0, x + side, 1.0) for scale, x, side in product(_SCALES[1:], (0.5, 0.25, 0.75), _SIDES)]
)


def quickest_path(
    costs: Costs, limits: Limits, starts: Array, goals: Array, planar: bool, deadline: float = np.inf
) -> Array | None:
    """The rows of the quickest path found from `starts` to `goals`, if it takes less than about `deadline`."""
    best, time = _search(costs, starts, goals, planar, deadline)
    first = waves(limits, starts, planar)
    if first is None or costs.crowding(first[None]).any() or costs.grazing(first[None]).any():
        return best
    left = time - costs.times(first[None])[0] - _WORTH_A_ROW if np.isfinite(time) else np.inf
    rest, _ = _search(costs, first[-1], goals, planar, left)
    if rest is None:
        return best
    path = np.vstack([first, rest[1:]])
    return path if costs.times(path[None])[0] < time else best


def _search(
    costs: Costs, starts: Array, goals: Array, planar: bool, deadline: float
) -> tuple[Array | None, float]:
    """The quickest path that takes less than `deadline`, if any, and the time that another would have to beat."""
    best, pairs = None, len(starts) ** 2
    seeds = [(0.0, _through(starts, goals, _THIRDS)[0])]
    for family in _families(starts, goals, planar):
        bounds = costs.least_times(family)
        order = np.argsort(bounds, kind="stable")[: 1 + _EFFORT // pairs]
        if len(starts) > _REPAIR_EFFORT // 4 and best is not None and family.shape[1] > 3:
            break  # a large fleet has no time to look for better
        found = np.inf
        for batch in np.array_split(order, min(len(order), 1 + len(order) * pairs // _BATCH)):
            if not len(paths := family[batch[bounds[batch] < min(found, deadline)]]):
                break
            faults = costs.crowding(paths).sum(axis=(1, 2))
            seeds.append((faults.min(), paths[faults.argmin()]))
            paths = paths[faults == 0.0]
            if len(paths) and len(paths := paths[~costs.grazing(paths).any(axis=1)]):
                times = costs.times(paths)
                if times.min() < min(found, deadline):
                    best, found = paths[times.argmin()], times.min()
        deadline = min(deadline, found - _WORTH_A_ROW)
    seeds.sort(key=lambda seed: seed[0])
    for tries, (_, seed) in enumerate(seed for seed in seeds if len(seed[1]) > 2):
        if tries and (best is not None or tries * len(starts) > _REPAIR_EFFORT):
            break
        if costs.least_times(seed[None])[0] >= deadline:
            continue
        path = repaired(costs, seed, planar)
        if path is not None and (time := costs.times(path[None])[0]) < deadline:
            best, deadline = path, time
    return best, deadline


def _families(starts: Array, goals: Array, planar: bool) -> Iterator[Array]:
    """Stacks of paths, the simplest first."""
    yield np.array([[starts, goals]])
    for factors in (_SPREADS, _SWIRLS, _ARCS, _WIDE_SWIRLS) if planar else (_SPREADS,):
        yield _through(starts, goals, factors)


def _through(starts: Array, goals: Array, factors: Array) -> Array:
    """The paths with a row of waypoints for each (α, β) of `factors`."""
    old, new = starts.mean(), goals.mean()
    alpha, beta = factors[..., :1], factors[..., 1:]
    centres = old + (new - old) * np.abs(beta) / (np.abs(alpha) + np.abs(beta))
    rows = np.round(centres + alpha * (starts - old) + beta * (goals - new), DIGITS)
    ends = np.ones((len(rows), 1, 1))
    return np.concatenate([ends * starts, rows, ends * goals], axis=1)
