"""Plane geometry of a whole fleet, on arrays of x + iy. NumPy only: this runs in a robot's node."""

import math
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .model import Point, in_plane

Array = NDArray[Any]

_PAIRS_AT_ONCE = 500_000


def as_array(points: Iterable[Point]) -> Array:
    """Points of one or two coordinates as x + iy."""
    return np.array([in_plane(point) for point in points])


def within(centres: Array, reaches: Array, points: Array) -> Iterator[tuple[Array, Array]]:
    """The indices of each centre and each point within its reach, in batches of bounded size."""
    along = np.real if np.ptp(points.real) >= np.ptp(points.imag) else np.imag
    order = np.argsort(along(points))
    line = along(points)[order]
    first = np.searchsorted(line, along(centres) - reaches, side="left")
    counts = np.searchsorted(line, along(centres) + reaches, side="right") - first
    for batch in np.array_split(np.arange(len(centres)), 1 + int(counts.sum()) // _PAIRS_AT_ONCE):
        sizes = counts[batch]
        centre = np.repeat(batch, sizes)
        point = order[np.repeat(first[batch] - np.cumsum(sizes) + sizes, sizes) + np.arange(len(centre))]
        near = np.abs(points[point] - centres[centre]) <= reaches[centre]
        yield centre[near], point[near]


def closest_pass(before: Array, after: Array, limit: float) -> tuple[float, int, int]:
    """The least distance below `limit` of two robots that move straight and steadily, and who they are.

    The distance is infinite if no two come that close.
    """
    moves = after - before
    best = (math.inf, 0, 0)
    for one, other in within(before, limit + 2.0 * np.abs(moves), before):  # the faster of a pair finds it
        one, other = one[one != other], other[one != other]
        apart, closing = before[one] - before[other], moves[one] - moves[other]
        share = -np.real(apart * np.conj(closing)) / np.maximum(np.abs(closing) ** 2, 1e-30)
        gaps = np.abs(apart + np.clip(share, 0.0, 1.0) * closing)
        if len(gaps) and gaps[at := gaps.argmin()] < limit:
            best = min(best, (float(gaps[at]), int(min(one[at], other[at])), int(max(one[at], other[at]))))
    return best


def consensus_path(old: Array, new: Array, edges: Array, step: float) -> Iterator[Array]:
    """The fleet's positions along x' = -L(x - new) from `old`, with no robot moving more than `step` between.

    The last is `new`, shifted so that the fleet's centre stays where it was.
    """
    laplacian = np.zeros((len(old), len(old)))
    laplacian[edges[:, 0], edges[:, 1]] = laplacian[edges[:, 1], edges[:, 0]] = -1.0
    np.fill_diagonal(laplacian, -laplacian.sum(axis=1))
    rates, modes = np.linalg.eigh(laplacian)
    rates, modes = rates[1:], modes[:, 1:]
    end = new + np.mean(old - new)
    weights = modes.T @ np.column_stack([(old - end).real, (old - end).imag])
    while True:
        error, velocity = ((modes @ np.hstack([weights, rates[:, None] * weights])).view(complex)).T
        yield end + error
        if np.abs(error).max() <= step:
            break
        # Each velocity is an average of earlier ones, so the top speed of now bounds all that follow.
        weights = weights * np.exp(-rates * step / np.abs(velocity).max())[:, None]
    yield end
