"""Which edges are in sight, and how far along a path one graph of them lasts."""

import math
from dataclasses import replace

import numpy as np

from ..geometry import Array
from ..platform import Platform
from ..sight import both_ways
from ..view import View
from .graphs import SHORT, choose_graph, cut_off, lengths_of, spanning_tree
from .obstacles import SOLID, Obstacles
from .plan import DIGITS

_MARGIN = 0.02  # m by which a robot may be off its path
_AMPLE = 0.15  # m
_STEP = 0.025  # m
_MOST_STEPS = 400
_GRACE = 0.06  # m of travel in which an edge that was measured is believed against the model
_CANDIDATES = 8  # shortest edges of each robot that are considered
_LOOKS_AT_ONCE = 4_000
_LOST, _SEEN, _CLEAR = 0, 1, 2


class Visibility:
    """The sight of one platform among given obstacles. Formations turn, so all headings are taken as zero."""

    def __init__(self, platform: Platform, obstacles: Obstacles, *, glimpses: bool = False) -> None:
        self.view = View(platform, glimpses=glimpses)
        self._reach = View(platform).reach
        wider = replace(platform.body, visible_radius=platform.body.visible_radius + _MARGIN)
        self._cautious_view = View(replace(platform, body=wider))
        self._obstacles = Obstacles(()) if platform.sensor.kind == "poses" else obstacles

    def edges(self, positions: Array) -> Array:
        """The pairs that see each other."""
        pairs = np.column_stack(np.triu_indices(len(positions), 1))
        pairs = pairs[lengths_of(pairs, positions) <= self.view.farthest]
        pairs = pairs[_unflawed(self.view, positions, pairs)]
        return np.asarray(
            pairs[self._obstacles.gaps(positions[pairs[:, 0]], positions[pairs[:, 1]], SOLID) >= SOLID]
        )

    def leeway(self, positions: Array, edges: Array) -> float:
        """By how much the obstacles miss the worst of those edges that the fleet cannot do without."""
        gaps = self._obstacles.gaps(positions[edges[:, 0]], positions[edges[:, 1]], SOLID + _AMPLE)
        return float(gaps[spanning_tree(len(positions), edges, -gaps)].min(initial=SOLID + _AMPLE)) - SOLID

    def cover(self, rows: Array, measured: Array) -> tuple[Array, Array, bool]:
        """As much of a path as one graph of measured edges stays in sight on, that graph, and if that is all."""
        count = rows.shape[1]
        progress, stops = _stops(rows)
        edges = _shortest(measured, rows[[0, -1]])
        lasts = self._lasting(stops, edges, measured=True)
        end = int(lasts[spanning_tree(count, edges, -lasts)].min(initial=len(stops))) - 1
        if not (whole := end == len(stops) - 1):
            end = self._handover(stops, end)
            rows = np.vstack([rows[: math.ceil(progress[end])], np.round(stops[end], DIGITS)])
        edges = edges[lasts > end]
        lengths = lengths_of(edges, stops[: end + 1])
        longest = lengths.max(axis=0)
        # That a long edge is measured now does not show that it will be when it is longer still.
        costs = longest + np.maximum(longest - np.maximum(lengths[0], SHORT), 0.0)
        return rows, choose_graph(count, edges, costs), whole

    def stays_connected(self, rows: Array) -> bool:
        """Whether the edges in sight connect the fleet all along a path, though they may change."""
        _, stops = _stops(rows)
        pairs = np.column_stack(np.triu_indices(rows.shape[1], 1))
        graphs = np.unique(self._grades(stops, pairs) >= _SEEN, axis=0)
        return all(cut_off(rows.shape[1], pairs[seen]) is None for seen in graphs)

    def _handover(self, stops: Array, latest: int) -> int:
        """Where to change graphs: well within the stretch from which the next one lasts to the end."""
        edges = _shortest(self.edges(stops[-1]), stops[[latest, -1]])
        lasts = self._lasting(stops[::-1], edges, measured=False)
        tree = spanning_tree(stops.shape[1], edges, -lasts)
        earliest = len(stops) - int(lasts[tree].min(initial=len(stops)))
        return (earliest + 2 * latest + 2) // 3 if earliest <= latest else latest

    def _lasting(self, stops: Array, edges: Array, *, measured: bool) -> Array:
        """For how many of the stops each edge stays in sight. Once it has a margin, it must keep it."""
        lasts, best = np.full(len(edges), len(stops)), np.zeros(len(edges), dtype=int)
        needed = np.where(measured & (np.abs(stops - stops[0]).max(axis=1) <= _GRACE), _LOST, _SEEN)
        first = 0
        while first < len(stops):
            alive = np.flatnonzero(lasts == len(stops))
            if cut_off(stops.shape[1], edges[alive]) is not None:
                return np.asarray(np.minimum(lasts, first))
            batch = slice(first, first + 1 + _LOOKS_AT_ONCE // max(len(alive), 1))
            grades = self._grades(stops[batch], edges[alive])
            so_far = np.maximum(np.maximum.accumulate(grades), best[alive])
            failed = grades < np.where(needed[batch, None], np.maximum(so_far, _SEEN), so_far.clip(max=_SEEN))
            best[alive] = so_far[-1]
            lasts[alive] = np.where(failed.any(axis=0), first + failed.argmax(axis=0), len(stops))
            first = batch.stop
        return lasts

    def _grades(self, stops: Array, edges: Array) -> Array:
        """How well each edge is seen at each stop."""
        lengths = lengths_of(edges, stops).ravel()
        free = self._obstacles.gaps(stops[:, edges[:, 0]], stops[:, edges[:, 1]], SOLID + _MARGIN).ravel()
        # One call of the view serves all stops, when they are laid out far apart along the fleet's longer side.
        width, height = np.ptp(stops.real), np.ptp(stops.imag)
        pitch = (4.0 * (width + height) + 30.0) * (1.0 if width >= height else 1j)
        number = np.arange(len(stops))[:, None]
        positions = (stops + pitch * number).ravel()
        pairs = (edges + stops.shape[1] * number[:, None]).reshape(-1, 2)
        clear = _unflawed(self._cautious_view, positions, pairs)
        clear &= (lengths <= self._reach - _MARGIN) & (free >= SOLID + _MARGIN)
        grades = np.full(len(pairs), _CLEAR)
        grades[~clear] = _unflawed(self.view, positions, pairs[~clear]) & (free[~clear] >= SOLID)
        return grades.reshape(len(stops), len(edges))


def _unflawed(view: View, positions: Array, pairs: Array) -> Array:
    flaws, _ = view.flaws(positions, np.zeros(len(positions)), both_ways(pairs))
    return np.asarray(~flaws.reshape(2, -1).any(axis=0))


def _stops(rows: Array) -> tuple[Array, Array]:
    """The progress and the positions at which a path is checked."""
    moves = np.diff(rows, axis=0)
    lengths = np.abs(moves).max(axis=1)
    steps = 1 + (lengths / max(_STEP, lengths.sum() / _MOST_STEPS)).astype(int)
    row = np.repeat(np.arange(len(moves)), steps)
    shares = np.concatenate([np.arange(count) / count for count in steps])
    return np.append(row + shares, len(moves)), np.vstack(
        [rows[row] + shares[:, None] * moves[row], rows[-1]]
    )


def _shortest(edges: Array, ends: Array) -> Array:
    """The edges worth following along a path: a tree, and each robot's shortest at the path's two ends."""
    count, lengths = ends.shape[1], lengths_of(edges, ends).max(axis=0)
    table = np.full((count, count), np.inf)
    table[edges[:, 0], edges[:, 1]] = table[edges[:, 1], edges[:, 0]] = lengths
    kept = lengths <= np.sort(table, axis=1)[:, min(_CANDIDATES, count) - 1][edges].max(axis=1)
    kept[spanning_tree(count, edges, lengths)] = True
    return np.asarray(edges[kept])
