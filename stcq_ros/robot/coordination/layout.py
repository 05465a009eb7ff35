"""Where all robots stand, and how their headings differ, from their measurements of each other."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ...design.graph import Edges, Graph
from ...mission.geometry import Array
from ...mission.platform import Platform

Measurements = Mapping[tuple[int, int], tuple[complex, complex]]
"""For each edge (i, j), where i sees j and where j sees i."""


@dataclass(frozen=True)
class Layout:
    """The robots' positions around their mean, once each has turned its shared frame by its correction."""

    positions: Array
    corrections: Array
    edges: Edges  # whose measurements fit the others
    misfit: float  # the largest of those edges', m


def solve_layout(count: int, measurements: Measurements, platform: Platform) -> Layout:
    """Least squares over a connected graph. An edge that contradicts a cycle is left out, the worst first."""
    kept = dict(measurements)
    while True:
        layout, misfits = _fit(count, kept, platform)
        lengths = np.abs([mine for mine, _ in kept.values()])
        sensor = platform.sensor
        allowed = 0.05 + lengths * sensor.resolution + [2.0 * sensor.deviation(length) for length in lengths]
        worst = int(np.argmax(misfits / allowed))
        if misfits[worst] <= allowed[worst]:
            return layout
        del kept[layout.edges[worst]]  # a bridge fits exactly, so the graph stays connected


def _fit(count: int, measurements: Measurements, platform: Platform) -> tuple[Layout, Array]:
    edges = tuple(measurements)
    ones, others = np.array(edges).T
    mine, theirs = np.array(list(measurements.values())).T
    incidence = np.zeros((len(edges), count))
    incidence[np.arange(len(edges)), others], incidence[np.arange(len(edges)), ones] = 1.0, -1.0
    corrections = _corrections(incidence, np.angle(-mine * theirs.conjugate()), platform)
    turns = np.exp(1j * corrections)
    vectors = (mine * turns[ones] - theirs * turns[others]) / 2.0
    weights = 1.0 / np.maximum(np.abs(vectors), 0.1) ** 2  # errors grow with the distance
    laplacian = incidence.T @ (weights[:, None] * incidence)
    positions = np.linalg.solve(
        laplacian + 1.0, incidence.T @ (weights * vectors)
    )  # the ones fix the mean at zero
    misfits = np.abs(incidence @ positions - vectors)
    return Layout(positions, corrections, edges, float(misfits.max())), misfits


def _corrections(incidence: Array, offsets: Array, platform: Platform) -> Array:
    """The turns that make opposite measurements opposite, as far as the sensor is better than the headings."""
    count = incidence.shape[1]
    if not platform.heading_error:
        return np.zeros(count)
    doubt = (platform.sensor.bearing_error / platform.heading_error) ** 2 + 1e-9
    corrections = np.linalg.solve(incidence.T @ incidence + doubt * np.eye(count), incidence.T @ offsets)
    # The fleet keeps its mean heading, but one robot that was turned far must not drag that along.
    usual, limit = np.median(corrections), 1.5 * platform.heading_error
    return np.asarray(corrections - np.clip(corrections, usual - limit, usual + limit).mean())


def largest_part(count: int, edges: Edges) -> list[int]:
    """The robots of a graph's largest connected part; of equal ones, the first."""
    return max(Graph(count, edges).parts, key=len)
