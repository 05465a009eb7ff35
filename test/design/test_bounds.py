"""The graph's constants and integrals against SciPy's matrix exponential on a fine grid."""

import random

import numpy as np
import pytest
from scipy.linalg import expm

from stcq_ros.design.graph import Graph
from stcq_ros.design.response import sum_response
from stcq_ros.design.rounding import down, up
from stcq_ros.design.seminorm import gamma_inf
from support.fleets import LADDER, complete, grid, laplacian, path, random_graph, ring, size_of, star

GRAPHS = [LADDER, path(2), path(9), ring(8), star(7), complete(5), grid(4, 5)]
GRAPHS += [random_graph(random.Random(seed), 5 + 2 * seed) for seed in range(8)]


def weighted_flow(edges, rate_share, steps=6000):
    """Times, and exp(rate t) (exp(-Lt) - 11ᵀ/N) at each of them."""
    matrix, size = laplacian(edges), size_of(edges)
    lambda2 = np.linalg.eigvalsh(matrix)[1]
    centre = np.eye(size) - 1 / size
    times, flows = [0.0], [centre]
    for length in (0.5 / lambda2, 3 / lambda2, 40 / lambda2):
        step = length / (steps // 3)
        advance = np.exp(rate_share * lambda2 * step) * expm(-matrix * step) @ centre
        for _ in range(steps // 3):
            times.append(times[-1] + step)
            flows.append(flows[-1] @ advance)
    return np.array(times), np.array(flows)


@pytest.mark.parametrize("edges", GRAPHS)
def test_gamma_is_a_tight_upper_bound(edges):
    sampled = np.abs(weighted_flow(edges, 1.0)[1]).sum(axis=2).max()
    assert sampled * (1 - 1e-10) <= gamma_inf(Graph(size_of(edges), edges)) <= sampled * 1.002


@pytest.mark.parametrize("size", [2, 3, 10, 40])
def test_gamma_of_a_complete_graph_is_the_papers_despite_repeated_eigenvalues(size):
    assert gamma_inf(Graph(size, complete(size))) == pytest.approx(2 - 2 / size, rel=1e-9)


@pytest.mark.slow
@pytest.mark.parametrize("rate_share", [0.0, 0.6])
@pytest.mark.parametrize("edges", GRAPHS)
def test_a_response_is_a_tight_upper_bound_at_all_times(edges, rate_share):
    graph = Graph(size_of(edges), edges)
    times, flows = weighted_flow(edges, rate_share)
    rows, inputs = np.abs(laplacian(edges) @ flows), 0.1 + graph.degrees
    values = rows @ inputs
    integrals = np.cumsum(np.diff(times)[:, None] * (values[1:] + values[:-1]) / 2, axis=0)

    free, forced = sum_response(graph).transient(rate_share * graph.lambda2, inputs[:, None])
    assert np.all(integrals[-1] <= forced[-1, :, 0])
    assert forced[-1].max() <= 1.06 * integrals.max()
    assert np.all((rows.sum(axis=2)[1:] + integrals).max(axis=0) <= (free + forced[:, :, 0]).max(axis=0))
    if rate_share == 0.0:
        assert sum_response(graph).steady(inputs[:, None]) == pytest.approx(forced[-1])


def test_rounding_goes_the_way_that_it_says():
    assert (up(0.9991), down(1.0004), down(0.99999), up(0.25), up(0.0)) == (1.0, 1.0, 0.999, 0.25, 0.0)
