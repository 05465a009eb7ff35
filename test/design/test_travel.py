"""Each term that moving slots add to the certificate, in a pair of robots where little else errs."""

import pytest

from stcq_ros.design.build import design_of
from stcq_ros.design.certificate import certify
from stcq_ros.design.choice import Style, choose
from stcq_ros.design.graph import Graph
from stcq_ros.design.problem import Disturbance, Pins, Problem
from support.adversary import run_trial, travelling_trial


def pair(interval, **errors):
    pins = Pins(levels=100_001, gain=0.1, decay=0.03, threshold=(0.03,) * 2, max_interval=(interval,) * 2)
    disturbance = Disturbance(travel=1.0, **errors)
    problem = Problem(("0", "1"), Graph(2, ((0, 1),)), 1, "edgewise", 1e-4, 0.02, pins, disturbance)
    tuning = choose(problem, Style(0.5, 0.5, 1.0))
    return problem, design_of(problem, tuning), certify(problem, tuning)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("interval", "errors"),
    [
        (0.5, {"delay": 0.02}),
        (0.2, {"drift": 0.002}),
        (3.0, {"drift": 0.002}),
        (0.2, {"drift": 0.002, "scan_age": 2.0}),
    ],
    ids=["clocks differ", "drift", "drift since the sample", "drift since the scan"],
)
def test_moving_slots_come_near_the_bounds_and_stay_within_them(interval, errors):
    trials = [run_trial(*pair(interval, **errors), seed, malicious=True) for seed in range(6)]
    assert all(trial.upholds_the_proof for trial in trials)
    assert max(trial.disturbance_share for trial in trials) > 0.7


@pytest.mark.slow
@pytest.mark.parametrize("seed", [1, 2, 3])
def test_random_fleets_with_moving_slots_uphold_the_proof(seed):
    assert travelling_trial(seed).upholds_the_proof
