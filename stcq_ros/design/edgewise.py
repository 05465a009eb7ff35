"""The edge-wise certificate's responses: each edge and each robot has its own, where the paper has one."""

from collections import OrderedDict

import numpy as np

from .graph import Graph
from .response import Progress, Response, tabulate

_MOST_ENTRIES = 3_000_000  # edges times robots; past this the table of edges would take too long
_KEPT = 64

_tables: OrderedDict[Graph, tuple[Response, Response]] = OrderedDict()


def edgewise_responses(graph: Graph, progress: Progress | None = None) -> tuple[Response, Response]:
    """The responses of the edges and of the robots' distances from their mean, kept for each graph."""
    if graph not in _tables:
        _tables[graph] = _tabulate(graph, progress or (lambda share: None))
        if len(_tables) > _KEPT:
            _tables.popitem(last=False)
    return _tables[graph]


def _tabulate(graph: Graph, progress: Progress) -> tuple[Response, Response]:
    vectors = graph.modes[1]
    first = graph.size / (graph.size + len(graph.edges))
    robots = tabulate(graph, vectors, lambda share: progress(first * share))
    if len(graph.edges) * graph.size > _MOST_ENTRIES:
        # A cheaper bound: an edge errs by no more than its two robots together.
        return robots.scaled(2.0), robots
    ones, others = np.array(graph.edges).T
    edges = tabulate(
        graph, vectors[ones] - vectors[others], lambda share: progress(first + (1 - first) * share)
    )
    return edges, robots
