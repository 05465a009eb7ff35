"""A graph, its connected parts, and the spectrum of one that is connected."""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import connected_components, shortest_path

from .rounding import nearest

Array = NDArray[np.float64]
Edges = tuple[tuple[int, int], ...]


class Graph:
    """Robots are numbered from 0. Graphs with the same edges are equal, so that results can be cached."""

    def __init__(self, size: int, edges: Edges) -> None:
        self.size = size
        self.edges = tuple(sorted((min(edge), max(edge)) for edge in edges))
        self.neighbours: list[list[int]] = [[] for _ in range(size)]
        for one, other in self.edges:
            self.neighbours[one].append(other)
            self.neighbours[other].append(one)
        self.degrees: Array = np.array([len(others) for others in self.neighbours], dtype=float)
        self.max_degree = int(self.degrees.max())
        self._hash = hash((size, self.edges))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Graph) and (self.size, self.edges) == (other.size, other.edges)

    def __hash__(self) -> int:
        return self._hash

    @cached_property
    def adjacency(self) -> Array:
        """1 where two robots are neighbours."""
        matrix = np.zeros((self.size, self.size))
        for robot, others in enumerate(self.neighbours):
            matrix[robot, others] = 1.0
        return matrix

    @cached_property
    def modes(self) -> tuple[Array, Array]:
        """The Laplacian's nonzero eigenvalues, ascending, and their eigenvectors as columns."""
        values, vectors = np.linalg.eigh(np.diag(self.degrees) - self.adjacency)
        return values[1:], np.ascontiguousarray(vectors[:, 1:])

    @cached_property
    def lambda2(self) -> float:
        """λ2, without the digits that are only rounding."""
        return nearest(float(self.modes[0][0]), 13)

    @cached_property
    def lambda_max(self) -> float:
        """The largest eigenvalue."""
        return nearest(float(self.modes[0][-1]), 10)

    @cached_property
    def parts(self) -> list[list[int]]:
        """The robots of each connected part. Parts and robots are in ascending order."""
        parts: dict[int, list[int]] = {}
        for robot, label in enumerate(connected_components(self._sparse(), directed=False)[1].tolist()):
            parts.setdefault(label, []).append(robot)
        return list(parts.values())

    @cached_property
    def reach(self) -> float:
        """No robot is farther from the fleet's mean than this times the largest difference on an edge."""
        return self._hops[0] / self.size

    @property
    def diameter(self) -> float:
        """The most edges on the shortest way between two robots."""
        return self._hops[1]

    @cached_property
    def pseudoinverse(self) -> Array:
        """L⁺, which gives the robots' errors from their sums of edge errors."""
        values, vectors = self.modes
        return (vectors / values) @ vectors.T

    @cached_property
    def resting_gain(self) -> float:
        """No robot is farther from the fleet's mean than this times the largest sum of a robot's edge errors."""
        inverse = self.pseudoinverse
        # The sums add up to zero, so any constant may be taken off a row, and its median leaves the least.
        return nearest(
            float(np.abs(inverse - np.median(inverse, axis=1, keepdims=True)).sum(axis=1).max()), 6
        )

    @cached_property
    def _hops(self) -> tuple[float, float]:
        hops = shortest_path(self._sparse(), directed=False, unweighted=True)
        return float(hops.sum(axis=1).max()), float(hops.max())

    def _sparse(self) -> csr_matrix:
        """Each edge once. A mission may list more robots than a dense matrix has room for."""
        ones, others = np.array(self.edges, dtype=np.int32).reshape(-1, 2).T
        return csr_matrix((np.ones(len(ones)), (ones, others)), shape=(self.size, self.size))
