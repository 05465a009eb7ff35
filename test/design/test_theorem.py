"""From the bounds on the disturbance to the range and the error bound, with clocks that differ along a line."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.linalg import expm

from stcq_ros.design import certificate
from stcq_ros.design.certificate import Proof, certify, error_bound, until_saturation
from stcq_ros.design.graph import Graph
from stcq_ros.design.problem import Disturbance, Problem, Tuning
from stcq_ros.protocol.agent import Agent
from support.fleets import laplacian, path

SIZE, DELAY, TIMER = 4, 0.25, 0.2
LAPLACIAN, IDENTITY = laplacian(path(SIZE)), np.eye(SIZE)
CLOCKS = np.cumsum([0.0] + [DELAY] * (SIZE - 1))  # when each reads zero
LAST_START = CLOCKS[-1] + TIMER  # by the first robot's clock
NO_DISTURBANCE = Proof(0.0, 0.0, 0.0, np.zeros(SIZE), np.zeros(SIZE), None)


def line(axes=1, **errors):
    graph = Graph(SIZE, path(SIZE))
    sums = tuple(errors.get("edge_noise", 0.0) * graph.degrees)
    disturbance = Disturbance(sum_noise=sums, delay=DELAY, timer=TIMER, **errors)
    return Problem(tuple("abcd"), graph, axes, "edgewise", 1.0, 0.02, disturbance=disturbance)


def tuning_with(gain, decay, threshold=0.01):
    return Tuning(101, gain, decay, np.full(SIZE, threshold), np.full(SIZE, 0.5))


def worst_response(outputs, tuning, proof):
    """For each output, the floor and the least amplitude that cover it if every start and e has the worst sign."""
    times = np.linspace(0.0, 45.0, 6001)
    rows, advance = [outputs], expm(-LAPLACIAN * times[1])
    for _ in times[1:]:
        rows.append(rows[-1] @ advance)
    rows, growth = np.abs(rows), np.exp(tuning.decay / tuning.gain * times)[:, None]

    def integral(values):
        return np.vstack([0 * values[0], np.cumsum(values[1:] + values[:-1], axis=0) * times[1] / 2])

    decaying = growth * rows.sum(axis=2) * proof.start + integral(growth * (rows @ proof.transient))
    return np.column_stack([integral(rows @ proof.steady)[-1], decaying.max(axis=0)])


def assert_just_within(needed, allowed):
    """In the floor, and in the amplitude."""
    shares = np.atleast_2d(np.divide(needed, allowed)).max(axis=0)
    assert np.all((shares > 0.97) & (shares <= 1.0)), shares


@pytest.fixture(scope="module")
def certified():
    problem, tuning = line(edge_noise=0.05, scan_age=0.3, drift=0.005, travel=0.1), tuning_with(0.02, 0.002)
    return problem, tuning, certify(problem, tuning)


def errors_of_a_sample(problem, tuning, proof):
    """The floors and amplitudes of the errors of each robot's q, and of a measurement. `test_terms.py` checks them."""
    weights = certificate._weights(problem.graph)
    floor, amplitude = np.array([(1.0, 1.0), (proof.floor, proof.amplitude), proof.sums[0] / weights[0]]).T
    steady = certificate._steady_rows(problem, tuning, weights)
    transient = certificate._rows(problem, tuning, weights, tuning.decay)
    return [np.stack([steady[n] @ floor, transient[n] @ amplitude], axis=-1) for n in (1, 2)]


def test_the_range_just_covers_the_worst_measurement(certified):
    _, tuning, proof = certified
    edges = IDENTITY[1:] - IDENTITY[:-1]
    measured = worst_response(edges, tuning, proof) + errors_of_a_sample(*certified)[1]
    assert_just_within(measured, (proof.floor, proof.amplitude))


def test_the_bound_on_the_inputs_just_covers_the_worst_sum(certified):
    _, tuning, proof = certified
    assert_just_within(
        worst_response(LAPLACIAN, tuning, proof) + errors_of_a_sample(*certified)[0], proof.sums
    )


def test_the_range_covers_the_start_by_the_clock_that_is_farthest_ahead():
    # For a pair the paper's certificate is exact, and leaves no numerical margin that could hide this.
    problem = Problem(
        ("a", "b"), Graph(2, path(2)), 1, "seminorm", 1.0, 0.02, disturbance=Disturbance(timer=0.3)
    )
    proof = certify(problem, Tuning(100_001, 0.1, 0.1, np.full(2, 1e-4), np.full(2, 0.01)))
    assert 0.99 < 2.0 * proof.start / (proof.amplitude * math.exp(-0.1 * 0.3)) <= 1.0


def test_the_error_bound_just_covers_the_worst_robot_on_both_axes_by_the_clock_that_is_farthest_ahead():
    problem, tuning = line(axes=2, edge_noise=0.05), tuning_with(0.5, 0.15)
    proof = until_saturation(problem, tuning, 0.2, 2.0)
    on_an_axis = worst_response(IDENTITY - 1 / SIZE, tuning, proof)
    floor, amplitude = error_bound(problem, tuning, proof)
    assert_just_within(
        np.hypot(on_an_axis, on_an_axis), (floor, amplitude * math.exp(-tuning.decay * LAST_START))
    )


def test_the_error_bound_covers_one_robot_that_starts_opposite_all_others():
    tuning, starts = tuning_with(0.5, 0.15), np.where(np.arange(SIZE) == 0, 1.0, -1.0)
    amplitude = error_bound(line(), tuning, replace(NO_DISTURBANCE, start=1.0))[1]
    assert_just_within(np.abs(starts - starts.mean()).max(), amplitude * math.exp(-tuning.decay * LAST_START))


def test_the_error_bound_covers_one_body_that_strays_against_all_others():
    bodies = 0.03 * np.where(np.arange(SIZE) == 0, 1.0, -1.0)
    bound = error_bound(line(tracking=0.03), tuning_with(0.5, 0.15), NO_DISTURBANCE)[0]
    assert bound == pytest.approx(np.abs(bodies - bodies.mean()).max())


def test_the_error_bound_covers_slots_that_each_move_by_their_own_clock():
    velocities = 0.2 * np.where(np.arange(SIZE) == SIZE - 1, 1.0, -1.0)
    bodies = -velocities * CLOCKS  # against the slots by the first robot's clock
    bound = error_bound(line(travel=0.2), tuning_with(0.5, 0.15), NO_DISTURBANCE)[0]
    assert 0.6 * bound < np.abs(bodies - bodies.mean()).max() <= bound


def test_the_start_covers_a_robot_that_noise_drives_outwards_until_the_last_one_begins():
    problem, tuning = line(edge_noise=0.1), replace(tuning_with(1e-4, 1e-5, 1e-5), levels=100_001)
    proof = until_saturation(problem, tuning, 1.0, 0.0)
    agent = Agent(tuning.parameters(0.0, 1.0, 0.0)[1], {"a": (0.0,), "c": (0.0,)})
    agent.sample(0.0, {"a": (-0.1,), "c": (-0.1,)})  # all three are at E0
    assert 0.99 < agent.velocity[0] * LAST_START / (proof.start - problem.initial_bound) <= 1.0


def test_the_start_covers_the_whole_disturbance(certified):
    problem, tuning, proof = certified
    for bounds in (proof, until_saturation(problem, tuning, 0.2, 2.0)):
        fastest = tuning.gain * (bounds.steady + bounds.transient).max()
        assert bounds.start - problem.initial_bound == pytest.approx(fastest * LAST_START, rel=0.02)
