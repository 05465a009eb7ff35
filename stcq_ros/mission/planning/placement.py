"""Which robot takes which slot, and where the formation goes."""

import math
from collections.abc import Iterator
from itertools import combinations

import numpy as np
from scipy.optimize import linear_sum_assignment

from ..geometry import Array
from ..platform import TURN
from .limits import Limits
from .obstacles import SOLID
from .plan import DIGITS

_MOST_SUBSETS = 130
_MOST_GUESSES = 12
_DIRECTIONS = np.exp(1j * TURN * np.arange(48) / 48)
_WITNESSES = 6  # nearest robots, of which one must see a slot
_NEXT_TRY = 0.15  # m between shifts that are both worth a search for paths


def assign(layout: Array, slots: Array) -> Array:
    """Each robot's slot, by the least sum of squared distances over all assignments and translations.

    With spare slots, that is exact if there are few ways to leave them out, and else the best of some descents.
    """
    layout, count = layout - layout.mean(), len(layout)
    if math.comb(len(slots), count) <= _MOST_SUBSETS and count**2 * len(slots) < 30_000:
        centres = [slots[list(subset)].mean() for subset in combinations(range(len(slots)), count)]
    else:
        guesses = slots[:: math.ceil(len(slots) / _MOST_GUESSES)] if len(slots) > count else slots[:0]
        nearest = (np.argsort(np.abs(slots - guess), kind="stable")[:count] for guess in guesses)
        centres = [slots.mean(), *(slots[subset].mean() for subset in nearest)]
    best, least = np.arange(count), math.inf
    for guess in centres:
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


def placements(limits: Limits, layout: Array, slots: Array, planar: bool) -> Iterator[Array]:
    """The slots round the fleet's centre, shifted to where they are clear of obstacles: the least shift first."""
    centred = slots - slots.mean() + layout.mean()
    if not limits.obstacles:
        yield np.round(centred, DIGITS)
        return
    farthest = 1.0 + np.abs(centred - layout.mean()).max() + np.abs(layout - layout.mean()).max()
    tried: list[complex] = []
    radius = 0.0
    while radius < farthest:
        shifts = np.unique(radius * (_DIRECTIONS if planar else np.array([1.0, -1.0])))
        shifts = shifts[(np.abs(shifts[:, None] - np.array(tried)) >= _NEXT_TRY).all(axis=1)]
        options = np.round(centred + shifts[:, None], DIGITS)
        gaps = limits.obstacles.distances(options).min(axis=1)
        for at in np.argsort(-gaps, kind="stable")[: np.count_nonzero(gaps >= limits.obstacle_room)]:
            if all(abs(shifts[at] - shift) >= _NEXT_TRY for shift in tried) and _in_the_open(
                limits, layout, options[at]
            ):
                tried.append(shifts[at])
                yield options[at]
        radius += max(0.01, 0.04 * radius)


def _in_the_open(limits: Limits, layout: Array, slots: Array) -> bool:
    """Whether some robot has a free line to each slot. Nothing is known of what lies behind a wall."""
    for witnesses in np.argsort(np.abs(layout[:, None] - slots), axis=0, kind="stable")[:_WITNESSES]:
        if not len(hidden := np.flatnonzero(~np.isnan(slots))):
            break
        seen = limits.obstacles.gaps(layout[witnesses[hidden]], slots[hidden], SOLID) >= SOLID
        slots = slots.copy()
        slots[hidden[seen]] = np.nan
    return bool(np.isnan(slots).all())
