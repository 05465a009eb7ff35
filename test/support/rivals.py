"""Other ways to reach consensus at unit gain, and the paper's settings, to compare the tuner with."""

import math

import numpy as np

from stcq_ros.design.graph import Graph
from stcq_ros.design.paths import Paths
from stcq_ros.design.seminorm import gamma_inf
from stcq_ros.mission.designer import design_mission
from stcq_ros.protocol.planner import trigger_time
from stcq_ros.sim.exact import simulate_exact

from .fleets import laplacian, point_mission, size_of

TOLERANCE = 0.01


def tuned(edges, **protocol):
    return design_mission(point_mission(edges, tolerance=TOLERANCE, initial_bound=1.0, **protocol))


def papers_settings(edges):
    """The paper's own on its graph; elsewhere the same shares of λ2/(2Γ∞), and the same τmax λ2."""
    graph = Graph(size_of(edges), edges)
    scale = graph.lambda2 / (2 * gamma_inf(graph)) / 0.3
    busiest = {f"r{robot + 1}": degree == graph.max_degree for robot, degree in enumerate(graph.degrees)}
    return tuned(
        edges,
        certificate="seminorm",
        levels=round(19 * graph.max_degree / 3 / scale) // 2 * 2 + 1,
        threshold={name: round((0.04 if busy else 0.09) * scale, 6) for name, busy in busiest.items()},
        max_interval={name: (1.0 if busy else 1.5) / graph.lambda2 for name, busy in busiest.items()},
    )


def self_triggered(edges, design, start):
    """Samples and seconds to settle. The run lasts until the certificate rules out leaving again."""
    duration = design.guaranteed_time(TOLERANCE)
    outcome = simulate_exact(point_mission(edges, start, tolerance=TOLERANCE, duration=duration), design)
    summary = outcome.summary()
    assert summary["saturations"] == 0
    return summary["samples_to_settle"], summary["settling_time"]


def periodic(edges, period, start):
    """The same for robots that all measure exactly, at the same instants. `period` must be stable."""
    values, vectors = np.linalg.eigh(laplacian(edges))
    factors, weights = 1 - period * values[1:], vectors[:, 1:].T @ start[:, 0]
    slowest = max(np.abs(factors).max(), 0.01)
    rounds = np.arange(2 + max(0, math.ceil(math.log(TOLERANCE / np.linalg.norm(weights), slowest))))
    states = (weights * factors ** rounds[:, None]) @ vectors[:, 1:].T
    settled = _settling_time(rounds * period, states)
    return len(start) * (math.floor(settled / period) + 1), settled


def best_period(edges, starts):
    """The period with the fewest samples in the median on these very starts, and then the least time."""
    longest = 2 / np.linalg.eigvalsh(laplacian(edges))[-1]
    periods = longest * np.arange(0.4, 0.995, 0.01)
    return min(periods, key=lambda period: medians(periodic(edges, period, start) for start in starts))


def broadcast(edges, size, rate, start):
    """The same for u = -L x̂, where a robot broadcasts x̂ = x once |x̂ - x| reaches size exp(-rate t)."""
    matrix, state = laplacian(edges), start[:, 0].copy()
    heard, times, states = state.copy(), [0.0], [state]
    while np.ptp(state) > TOLERANCE / 2 or size * math.exp(-rate * times[-1]) > TOLERANCE / 2:
        velocity, threshold = -matrix @ heard, size * math.exp(-rate * times[-1])
        waits = [trigger_time(a, threshold, c, rate) for a, c in zip(velocity, state - heard, strict=True)]
        robot = int(np.argmin(waits))
        state = state + velocity * waits[robot]
        heard[robot] = state[robot]
        times.append(times[-1] + waits[robot])
        states.append(state)
    settled = _settling_time(np.array(times), np.array(states))
    return len(start) - 1 + sum(time <= settled for time in times), settled


def best_broadcast(edges, starts):
    """The size and rate with the fewest broadcasts in the median; the rate stays below λ2."""
    lambda2 = np.linalg.eigvalsh(laplacian(edges))[1]
    rules = [(size, share * lambda2) for size in (0.1, 0.2, 0.4, 0.8, 1.6) for share in (0.6, 0.8, 0.95)]
    return min(rules, key=lambda rule: medians(broadcast(edges, *rule, start) for start in starts))


def medians(results):
    return tuple(np.median(list(results), axis=0).tolist())


def _settling_time(times, states):
    return Paths([np.column_stack([times, path]).ravel() for path in states.T], 1).settling_time(TOLERANCE)
