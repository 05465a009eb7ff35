"""Upper bounds on the integrals of |r(t)|, where r(t) is a row of C exp(-Lt) and C1 = 0, at unit gain.

Between two times of a grid, |r| is below the chord through its ends plus a remainder. The remainder's 1-norm
is bounded by that of r'' at the earlier time, because exp(-Lt) is stochastic and so never lengthens a row.
After the last time a row shrinks at least like exp(-λ2 t) in the 2-norm.
"""

import math
from collections.abc import Callable
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from .graph import Array, Graph

Progress = Callable[[float], None]

_ROUNDING = 1.0 + 1e-6  # covers floating-point error, and keeps round results off a rounding boundary
_MOST_GROUPS = 16


class Response:
    """How some outputs, one to a row, answer a bounded start and bounded inputs."""

    def __init__(
        self, graph: Graph, times: Array, groups: NDArray[np.intp], table: Array, last: Array
    ) -> None:
        """`table` is (time, row, column): |r| summed over each group of robots, then the 1-norm of r''.

        `last` holds the 2-norm of each row at the last time.
        """
        self._lambda2 = graph.lambda2
        self._times = times
        self._steps = np.diff(times)
        self._groups = groups
        self._sums = np.ascontiguousarray(table[:, :, :-1]) * _ROUNDING
        self._bends = table[:-1, :, -1] * (self._steps**3 / 12.0)[:, None] * _ROUNDING
        self._tail = last * math.sqrt(graph.size) * _ROUNDING
        self._norms = np.vstack([self._sums[:-1].sum(axis=2), self._tail])
        self._area = np.einsum("t,trg->rg", self._steps / 2.0, self._sums[:-1] + self._sums[1:])
        self._rest = self._bends.sum(axis=0) + self._tail / self._lambda2

    def steady(self, inputs: Array) -> Array:
        """The integral of |r| times `inputs` (robot, column) over all time, as (row, column)."""
        grouped = self._grouped(inputs)
        return np.asarray(self._area @ grouped + self._rest[:, None] * grouped.max(axis=0))

    def transient(self, rate: float, inputs: Array) -> tuple[Array, Array]:
        """Bounds over each piece of time, the last of them endless, for a `rate` below λ2.

        They are exp(rate t) ‖r(t)‖₁ as (piece, row), and the integral up to t of exp(rate s) |r(s)| times
        `inputs`, as (piece, row, column).
        """
        grouped = self._grouped(inputs)
        largest = grouped.max(axis=0)
        growth = np.exp(rate * self._times)
        early, late = growth[:-1], growth[1:]
        values = (self._sums.reshape(-1, len(grouped)) @ grouped).reshape(len(growth), -1, len(largest))
        pieces = np.empty_like(values)
        # The exponential lies below its chord too, and this is the integral of the product of the two chords.
        pieces[:-1] = (self._steps * (2.0 * early + late) / 6.0)[:, None, None] * values[:-1]
        pieces[:-1] += (self._steps * (early + 2.0 * late) / 6.0)[:, None, None] * values[1:]
        pieces[:-1] += (late[:, None] * self._bends)[:, :, None] * largest
        pieces[-1] = (growth[-1] / (self._lambda2 - rate) * self._tail)[:, None] * largest
        return self._norms * np.append(late, growth[-1])[:, None], np.cumsum(pieces, axis=0)

    def _grouped(self, inputs: Array) -> Array:
        if self._sums.shape[2] == len(inputs):
            return inputs
        return np.array([inputs[self._groups == group].max(axis=0) for group in range(self._sums.shape[2])])


def tabulate(graph: Graph, outputs: Array, progress: Progress | None = None) -> Response:
    """The response of `outputs`, given as C times the graph's eigenvectors."""
    values, vectors = graph.modes
    times, groups = grid(graph), grouping(graph)
    members = np.eye(int(groups.max()) + 1)[groups]
    table = np.empty((len(times), len(outputs), members.shape[1] + 1))
    for place, time in enumerate(times):
        # A mode this far below the slowest is lost in rounding, and leaving it out saves most of the work.
        alive = int(np.searchsorted((values - values[0]) * time, 60.0))
        rows = outputs[:, :alive] * np.exp(-values[:alive] * time)
        table[place, :, :-1] = np.abs(rows @ vectors[:, :alive].T) @ members
        table[place, :, -1] = np.abs((rows * values[:alive] ** 2) @ vectors[:, :alive].T).sum(axis=1)
        if progress:
            progress(place / len(times))
    return Response(
        graph, times, groups, table, np.linalg.norm(outputs * np.exp(-values * times[-1]), axis=1)
    )


@lru_cache(maxsize=64)
def sum_response(graph: Graph) -> Response:
    """The response of each robot's sum of edge errors, Lx."""
    values, vectors = graph.modes
    return tabulate(graph, vectors * values)


def grid(graph: Graph) -> Array:
    """Times whose steps grow from the scale of the fastest mode to that of the slowest."""
    times = [0.0]
    while times[-1] * graph.lambda2 < 13.1 + math.log(graph.size) / 2.0:
        step = min(0.06 / graph.lambda_max + 0.1 * times[-1], 0.17 / graph.lambda2)
        times.append(times[-1] + step)
    return np.array(times)


def grouping(graph: Graph) -> NDArray[np.intp]:
    """A group for each robot. In a large fleet, robots of like degree share one, and its largest input."""
    if graph.size <= _MOST_GROUPS:
        return np.arange(graph.size)
    distinct, ranks = np.unique(graph.degrees, return_inverse=True)
    return np.asarray(ranks * min(len(distinct), _MOST_GROUPS) // len(distinct), dtype=np.intp)
