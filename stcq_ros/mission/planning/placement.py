"""Which robot takes which slot, and where the formation goes."""

import math
from collections.abc import Iterator
from itertools import combinations, permutations

import numpy as np
from scipy.optimize import linear_sum_assignment

from ..geometry import Array
from ..platform import TURN
from .limits import Limits
from .obstacles import SOLID
from .plan import DIGITS

_EXACT_EFFORT = 300_000  # steps of assignment, over all ways to leave spare slots out
_MOST_GUESSES = 12
_MOST_PERMUTED = 7
_DIRECTIONS = np.exp(1j * TURN * np.arange(48) / 48)
_WITNESSES = 6  # nearest robots, of which one must see a slot
_NEXT_TRY = 0.15  # m between shifts that are both worth a search for paths


def assign(layout: Array, slots: Array) -> Array:
    """Each robot's slot, by the least sum of squared distances over all assignments and translations.

    With spare slots, that is exact if there are few ways to leave them out, and else the best of some descents.
    """
    layout, count = layout - layout.mean(), len(layout)
    best, least = np.arange(count), math.inf
    for guess in _centres(layout, slots):
        centre, cost = guess, math.inf
        while True:
            chosen = linear_sum_assignment(np.abs(layout[:, None] + centre - slots) ** 2)[1]
            centre, earlier = slots[chosen].mean(), cost
            cost = float((np.abs(layout + centre - slots[chosen]) ** 2).sum())
            if cost < least - 1e-9:
                best, least = chosen, cost
            if cost > earlier - 1e-9 or len(slots) == count:
                break
    return best


def _centres(layout: Array, slots: Array) -> list[complex]:
    """Where among the slots the centre of a centred layout may belong."""
    count = len(layout)
    if count == len(slots) or count**2 * len(slots) * math.comb(len(slots), count) <= _EXACT_EFFORT:
        return [slots[list(subset)].mean() for subset in combinations(range(len(slots)), count)]
    spread = slots[:: math.ceil(len(slots) / _MOST_GUESSES)]
    clusters = [slots[np.argsort(np.abs(slots - slot), kind="stable")[:count]].mean() for slot in spread]
    # A fleet that stands in formation has its first robot on one of the slots.
    misfits = [np.abs(layout[:, None] - layout[0] + slot - slots).min(axis=1).sum() for slot in slots]
    return [slots[np.argmin(misfits)] - layout[0], slots.mean(), *clusters]


def other_assignments(layout: Array, goals: Array, measured: Array, visible: Array) -> Array:
    """For a small fleet: the permutations of the goals after which measured edges still connect it, cheapest first.

    `visible` are the pairs of goals that see each other.
    """
    count = len(layout)
    if count > _MOST_PERMUTED:
        return np.zeros((0, count), dtype=int)
    orders = np.array(list(permutations(range(count))))
    before, after = np.eye(count), np.eye(count)
    for table, edges in ((before, measured), (after, visible)):
        table[edges[:, 0], edges[:, 1]] = table[edges[:, 1], edges[:, 0]] = 1.0
    links = before * after[orders[:, :, None], orders[:, None, :]]
    orders = orders[np.linalg.matrix_power(links, count - 1)[:, 0].all(axis=1)]
    return np.asarray(orders[np.argsort((np.abs(goals[orders] - layout) ** 2).sum(axis=1), kind="stable")])


def placements(limits: Limits, layout: Array, slots: Array, planar: bool) -> Iterator[Array]:
    """The slots round the fleet's centre, shifted to where they are clear of obstacles: the least shift first."""
    centred = slots - slots.mean() + layout.mean()
    if not limits.obstacles:
        yield np.round(centred, DIGITS)
        return
    farthest = 1.0 + np.abs(centred - layout.mean()).max() + np.abs(layout - layout.mean()).max()
    tried: list[complex] = []
    radius, suspect = 0.0, 0
    while radius < farthest:
        shifts = np.unique(radius * (_DIRECTIONS if planar else np.array([1.0, -1.0])))
        radius += max(0.01, 0.04 * radius)
        options = np.round(centred + shifts[:, None], DIGITS)
        gaps = limits.obstacles.distances(options, 1.5 * limits.obstacle_room).min(axis=1)
        clear = np.argsort(-gaps, kind="stable")[: np.count_nonzero(gaps >= limits.obstacle_room)]
        # The slot that was last behind a wall rules out most shifts, at a fraction of the cost.
        for at in clear[~_hidden(limits, layout, options[clear, suspect])]:
            if any(abs(shifts[at] - shift) < _NEXT_TRY for shift in tried):
                continue
            if (hidden := np.flatnonzero(_hidden(limits, layout, options[at]))).size:
                suspect = hidden[np.abs(options[at, hidden] - layout.mean()).argmax()]
            else:
                tried.append(shifts[at])
                yield options[at]


def _hidden(limits: Limits, layout: Array, slots: Array) -> Array:
    """Whether no robot has a free line to a slot. Nothing is known of what lies behind a wall."""
    hidden = np.ones(len(slots), dtype=bool)
    for witnesses in np.argsort(np.abs(layout[:, None] - slots), axis=0, kind="stable")[:_WITNESSES]:
        if hidden.any():
            hidden[hidden] = limits.obstacles.gaps(layout[witnesses[hidden]], slots[hidden], SOLID) < SOLID
    return hidden
