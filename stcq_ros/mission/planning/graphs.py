"""Choosing a graph among the edges that are in sight."""

import numpy as np

from ..geometry import Array

SHORT = 1.0
"""The longest edge that is taken without need, m. Beams tilt, so a far robot is often missed."""

_MOST_NEIGHBOURS = 4
_ALIKE = 1.1  # ratio of lengths that count as the same
_STRONG = 0.7  # of the best holding graph's λ2


def spanning_tree(count: int, edges: Array, costs: Array) -> list[int]:
    """The rows of `edges` in the cheapest spanning forest, cheapest first. A tree has `count - 1` of them."""
    leaders = list(range(count))

    def leader(robot: int) -> int:
        while leaders[robot] != robot:
            leaders[robot] = leaders[leaders[robot]]
            robot = leaders[robot]
        return robot

    tree, pairs = [], edges.tolist()
    for at in np.argsort(costs, kind="stable").tolist():
        one, other = map(leader, pairs[at])
        if one != other:
            leaders[one] = other
            tree.append(at)
            if len(tree) == count - 1:
                break
    return tree


def cut_off(count: int, edges: Array) -> int | None:
    """A robot that no chain of edges joins to robot 0, if there is one."""
    reached = np.arange(count) == 0
    while len(border := edges[reached[edges[:, 0]] != reached[edges[:, 1]]]):
        reached[border] = True
    return None if reached.all() else int(reached.argmin())


def choose_graph(count: int, edges: Array, lengths: Array) -> Array:
    """The shortest tree, and further short edges between robots that have few neighbours."""
    chosen = spanning_tree(count, edges, lengths)
    if not chosen:
        return edges[:0]
    limit = max(SHORT, _ALIKE * float(np.median(lengths[chosen])))
    degrees, in_tree = np.bincount(edges[chosen].ravel(), minlength=count), set(chosen)
    for at in np.argsort(lengths, kind="stable")[: np.count_nonzero(lengths <= limit)].tolist():
        if at not in in_tree and degrees[edges[at]].max() < _MOST_NEIGHBOURS:
            degrees[edges[at]] += 1
            chosen.append(at)
    return np.asarray(edges[sorted(chosen)])


def lengths_of(edges: Array, positions: Array) -> Array:
    """The length of each edge, in one row of positions or in each of a stack."""
    return np.asarray(np.abs(positions[..., edges[:, 0]] - positions[..., edges[:, 1]]))


def holds_well(edges: Array, visible: Array, slots: Array) -> bool:
    """Whether `edges` hold the formation nearly as well as the best choice among all `visible` ones."""
    best = choose_graph(len(slots), visible, lengths_of(visible, slots))
    longest = max(SHORT, _ALIKE * lengths_of(best, slots).max(initial=0.0))
    if lengths_of(edges, slots).max(initial=0.0) > longest:
        return False
    return _connectivity(len(slots), edges) >= _STRONG * _connectivity(len(slots), best)


def _connectivity(count: int, edges: Array) -> float:
    laplacian = np.zeros((count, count))
    laplacian[edges[:, 0], edges[:, 1]] = laplacian[edges[:, 1], edges[:, 0]] = -1.0
    np.fill_diagonal(laplacian, -laplacian.sum(axis=1))
    return float(np.linalg.eigvalsh(laplacian)[:2].max())
