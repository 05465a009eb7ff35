"""Laying out a fleet: start positions near a shape, and a graph on which consensus alone forms it."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components, minimum_spanning_tree
from scipy.spatial import cKDTree

from .geometry import Array, closest_pass
from .planning.placement import assign
from .platform import Platform
from .sight import both_ways, way
from .view import View

DIGITS = 3
"""Points are rounded as the file will hold them before anything is checked."""

_CANDIDATES = 8  # nearest slots with which a robot may be joined
_ADJACENT = 1.05  # spacings
_REPAIRS = 5
_GOLDEN_ANGLE = math.pi * (3.0 - math.sqrt(5.0))


@dataclass(frozen=True)
class Layout:
    """A start and a slot for each robot, and the edges as pairs of robots' numbers.

    There are no edges if none were found with which consensus has a free way.
    """

    starts: Array
    slots: Array
    edges: Array | None


class Arranger:
    """Finds layouts of one shape, with edges on which consensus keeps all in sight and bodies `room` apart."""

    def __init__(
        self, platform: Platform, shape: Array, spacing: float, headings: Array, room: float
    ) -> None:
        self._view = View(platform)
        self._slots = spacing * (shape - shape.mean())
        self._spacing, self._headings, self._room = spacing, headings, room

    def with_own_starts(self) -> Layout:
        """Starts that are off their slots in varied directions, as far as sight and room allow."""
        slots = np.round(self._slots, DIGITS)
        directions = np.exp(1j * _GOLDEN_ANGLE * (1 + np.arange(len(slots))))
        pairs = _near_pairs(slots)
        adjacent = pairs[np.abs(slots[pairs[:, 0]] - slots[pairs[:, 1]]) <= _ADJACENT * self._spacing]
        choices = (
            np.round(slots + share * self._spacing * directions, DIGITS) for share in (0.3, 0.2, 0.1, 0.05)
        )
        in_sight = [starts for starts in choices if self._seen(starts, adjacent).all()]
        return self._first(in_sight, slots) or self._first([slots], slots) or Layout(slots, slots, None)

    def with_starts(self, starts: Array) -> Layout:
        """The shape around the centre of these starts, with the slots that the planner would assign."""
        starts = np.round(starts, DIGITS)
        slots = np.round(self._slots + starts.mean(), DIGITS)
        slots = slots[assign(starts, slots)]
        return self._first([starts], slots) or Layout(starts, slots, None)

    def _first(self, proposals: Iterable[Array], slots: Array) -> Layout | None:
        """The first layout whose edges a tilted beam sees too, or else the first that has edges at all."""
        long: Layout | None = None
        for starts in proposals:
            # Adjacent slots, then diagonals too, then the next but one.
            graphs = (self._graph(starts, slots, reach * self._spacing) for reach in (_ADJACENT, 1.5, 2.1))
            edges = next((edges for edges in graphs if edges is not None), None)
            if edges is not None:
                if np.abs(np.diff([starts[edges], slots[edges]])).max() <= self._view.tilted_reach:
                    return Layout(starts, slots, edges)
                long = long or Layout(starts, slots, edges)
        return long

    def _graph(self, starts: Array, slots: Array, reach: float) -> Array | None:
        """The pairs in sight with slots within `reach`, and the shortest others that connect the fleet."""
        pairs = np.unique(np.vstack([_near_pairs(slots), _near_pairs(starts)]), axis=0)
        pairs = pairs[self._seen(starts, pairs) & self._seen(slots, pairs)]
        for _ in range(_REPAIRS):
            lengths = np.abs(slots[pairs[:, 0]] - slots[pairs[:, 1]])
            graph = coo_matrix((lengths, tuple(pairs.T)), shape=(len(slots), len(slots)))
            if connected_components(graph, directed=False)[0] > 1:
                return None
            tree = minimum_spanning_tree(graph).tocoo()
            in_tree = set(zip(np.minimum(tree.row, tree.col), np.maximum(tree.row, tree.col), strict=True))
            chosen = np.flatnonzero((lengths <= reach) | [tuple(pair) in in_tree for pair in pairs])
            edges: Array = pairs[chosen]
            path = way(starts, slots, edges)
            kept = np.all([self._seen(positions, edges) for positions in path], axis=0)
            if kept.all():
                gap = min(closest_pass(before, after, self._room)[0] for before, after in pairwise(path))
                return edges if gap >= self._room else None
            pairs = np.delete(pairs, chosen[~kept], axis=0)
        return None

    def _seen(self, positions: Array, pairs: Array) -> Array:
        flaws, _ = self._view.flaws(positions, self._headings, both_ways(pairs))
        return np.asarray(~flaws.reshape(2, -1).any(axis=0))


def _near_pairs(points: Array) -> Array:
    table = np.column_stack([points.real, points.imag])
    _, nearest = cKDTree(table).query(table, k=min(_CANDIDATES + 1, len(points)))
    pairs = np.column_stack([np.repeat(np.arange(len(points)), nearest.shape[1]), nearest.ravel()])
    return np.sort(pairs[pairs[:, 0] != pairs[:, 1]], axis=1)
