"""Laying out a fleet: who takes which slot of a shape, and a graph that the sensor can see."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain, pairwise

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components, minimum_spanning_tree
from scipy.spatial import cKDTree

from ..errors import InputError
from .geometry import Array, closest_pass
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
    """A start and a slot for each robot, and the edges as pairs of robots' numbers."""

    starts: Array
    slots: Array
    edges: Array

    @property
    def longest_edge(self) -> float:
        """At the starts or in the slots."""
        return float(np.abs(np.diff([self.starts[self.edges], self.slots[self.edges]])).max())


class Arranger:
    """Finds layouts of one shape in which all edges stay in sight and bodies stay `room` apart."""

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
        return self._first((starts, slots) for starts in [*in_sight, slots])

    def with_starts(self, starts: Array) -> Layout:
        """The shape around the centre of these starts, since the protocol leaves that centre where it is."""
        starts = np.round(starts, DIGITS)
        gap, one, other = closest_pass(starts, starts, self._room)
        if gap < self._room:
            pair = f"the start positions of r{one + 1} and r{other + 1}"
            raise InputError(f"{pair} are {gap:.2f} m apart, but need {self._room:.2f} m")
        slots = np.round(self._slots + starts.mean(), DIGITS)
        # The least total distance never has two paths cross, and the least squares keep robots that move at
        # once farther apart. Turning the shape a little breaks the ties of robots that stand in a row.
        turned = (starts.mean() + self._slots * np.exp(1j * angle) for angle in (0.0, 0.3, -0.3))
        costs = chain(
            [np.abs(starts[:, None] - slots)], (np.abs(starts[:, None] - aims) ** 2 for aims in turned)
        )
        assignments = (linear_sum_assignment(cost)[1] for cost in costs)
        return self._first(
            (starts, slots[chosen]) for chosen in assignments if not paths_cross(starts, slots[chosen])
        )

    def _first(self, proposals: Iterator[tuple[Array, Array]]) -> Layout:
        """The first layout whose edges a tilted beam sees too, or else the first of all."""
        refusal, long = InputError("the robots' paths cross"), list[Layout]()
        for starts, slots in proposals:
            if long and starts is slots:  # long edges are better than nothing to do
                break
            for reach in (_ADJACENT, 1.5, 2.1):  # then diagonals too, then the next but one
                try:
                    layout = Layout(starts, slots, self._graph(starts, slots, reach * self._spacing))
                except InputError as error:
                    refusal = error
                    continue
                if layout.longest_edge <= self._view.tilted_reach:
                    return layout
                long.append(layout)
                break
        if long:
            return long[0]
        raise refusal

    def _graph(self, starts: Array, slots: Array, reach: float) -> Array:
        """The pairs in sight with slots within `reach`, and the shortest others that connect the fleet."""
        pairs = np.unique(np.vstack([_near_pairs(slots), _near_pairs(starts)]), axis=0)
        pairs = pairs[self._seen(starts, pairs) & self._seen(slots, pairs)]
        for _ in range(_REPAIRS):
            lengths = np.abs(slots[pairs[:, 0]] - slots[pairs[:, 1]])
            graph = coo_matrix((lengths, tuple(pairs.T)), shape=(len(slots), len(slots)))
            parts, labels = connected_components(graph, directed=False)
            if parts > 1:
                apart = np.flatnonzero(labels != labels[0])[0]
                raise InputError(
                    f"no chain of robots that see each other all the way joins r1 and r{apart + 1} "
                    f"(the sensor sees a robot up to {self._view.reach:.2f} m away)"
                )
            tree = minimum_spanning_tree(graph).tocoo()
            in_tree = set(zip(np.minimum(tree.row, tree.col), np.maximum(tree.row, tree.col), strict=True))
            chosen = np.flatnonzero((lengths <= reach) | [tuple(pair) in in_tree for pair in pairs])
            edges: Array = pairs[chosen]
            path = way(starts, slots, edges)
            kept = np.all([self._seen(positions, edges) for positions in path], axis=0)
            if kept.all():
                gap, one, other = min(
                    closest_pass(before, after, self._room) for before, after in pairwise(path)
                )
                if gap < self._room:
                    raise InputError(
                        f"r{one + 1} and r{other + 1} would be {gap:.2f} m apart, but need {self._room:.2f} m"
                    )
                return edges
            pairs = np.delete(pairs, chosen[~kept], axis=0)
        raise InputError("robots would block each other's sight on the way to their slots")

    def _seen(self, positions: Array, pairs: Array) -> Array:
        flaws, _ = self._view.flaws(positions, self._headings, both_ways(pairs))
        return np.asarray(~flaws.reshape(2, -1).any(axis=0))


def _near_pairs(points: Array) -> Array:
    table = np.column_stack([points.real, points.imag])
    _, nearest = cKDTree(table).query(table, k=min(_CANDIDATES + 1, len(points)))
    pairs = np.column_stack([np.repeat(np.arange(len(points)), nearest.shape[1]), nearest.ravel()])
    return np.sort(pairs[pairs[:, 0] != pairs[:, 1]], axis=1)


def paths_cross(starts: Array, slots: Array) -> bool:
    """Whether any two straight paths from start to slot cut each other."""
    backwards = np.conj(slots - starts)[:, None]
    sides = [np.imag((ends - starts[:, None]) * backwards) for ends in (starts, slots)]
    straddles = sides[0] * sides[1] < -1e-12
    return bool((straddles & straddles.T).any())
