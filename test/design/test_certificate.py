"""The edge-wise certificate: sound under the worst errors, and no looser than it must be."""

import random
from dataclasses import replace

import numpy as np
import pytest
from scipy.linalg import expm

from stcq_ros.design import edgewise
from stcq_ros.design.build import design_of, with_initial_bound
from stcq_ros.design.certificate import certify, error_bound
from stcq_ros.design.choice import Style, choose, usual_style
from stcq_ros.design.graph import Graph
from stcq_ros.design.problem import Disturbance, Problem, Tuning
from stcq_ros.mission.designer import design_mission
from stcq_ros.mission.load import parse_mission
from stcq_ros.mission.problems import problem_of
from support.adversary import random_design, run_trial, tight_design, too_bold
from support.fleets import LADDER, grid, laplacian, paper, path, random_graph, robot_mission, size_of, star


def problem_on(edges, noise=0.0, certificate="edgewise"):
    graph = Graph(size_of(edges), edges)
    disturbance = Disturbance(noise, tuple(noise * graph.degrees))
    return Problem(
        tuple(map(str, range(graph.size))), graph, 1, certificate, 1.0, 0.02, disturbance=disturbance
    )


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(24))
def test_a_certified_design_neither_saturates_nor_leaves_its_bounds(seed):
    problem, design, proof = random_design(seed)
    trial = run_trial(problem, design, proof, seed, malicious=seed % 3 > 0)
    assert trial.upholds_the_proof, trial


@pytest.mark.slow
def test_a_tight_range_keeps_its_bounds_up_to_the_first_saturation():
    trials = [run_trial(*tight_design(seed), seed, malicious=seed % 3 > 0) for seed in range(12)]
    assert [trial for trial in trials if not trial.keeps_the_bounds] == []
    assert {bool(trial.saturations) for trial in trials} == {False, True}


@pytest.mark.slow
@pytest.mark.parametrize("seed", [2, 5, 7])
def test_a_fleet_that_puts_off_its_samples_at_rest_upholds_the_proof(seed):
    problem, design, proof = random_design(seed, rests=True)
    trial = run_trial(problem, design, proof, seed, malicious=True)
    assert trial.upholds_the_proof, trial
    assert trial.longest_wait > 0.99 * problem.rest_interval > max(design.max_interval.values())


def test_robots_that_start_farther_off_than_designed_for_keep_the_bound_for_that_start():
    problem, design, proof = tight_design(1)
    design = replace(design, initial_range=50.0, initial_bound=0.1, error_amplitude=0.1)
    wider = with_initial_bound(replace(problem, initial_bound=20.0), design)
    assert run_trial(problem, wider, proof, 1, malicious=True).bound_share <= 1.0
    assert wider.schedule == design.schedule


def test_a_long_line_that_an_earlier_release_pinned_is_still_certified():
    """Its clocks may differ by 44 delays, where release 0.2.0 allowed for one."""
    robots = "".join(f"  r{n}: {{start: [{0.62 * n:.2f}, 0], slot: [{0.6 * n:.2f}, 0]}}\n" for n in range(45))
    edges = ", ".join(f"[r{one}, r{other}]" for one, other in path(45))
    pins = (
        "initial_bound: 0.59, levels: 524287, gain: 0.105, range_floor: 7.53, decay: 0.000273, "
        "threshold: 0.00318, max_interval: 3.0, dead_band: 0.000148"
    )
    mission = parse_mission(f"platform: tof_omni\nrobots:\n{robots}edges: [{edges}]\nprotocol: {{{pins}}}\n")
    design = design_mission(mission)
    assert (design.zoom, design.range_floor, design.gain) == (False, 7.53, 0.105)


@pytest.mark.parametrize("edges", [LADDER, path(4), star(5)], ids=str)
@pytest.mark.parametrize("preset", ["tof_omni", "turtlebot3_burger"])
def test_the_worst_errors_of_a_real_platform_uphold_the_proof(preset, edges):
    problem = problem_of(robot_mission(preset, edges, zoom=False))
    errors = problem.disturbance  # the adversary makes every edge as noisy as the worst
    errors = replace(errors, sum_noise=tuple(errors.edge_noise * problem.graph.degrees))
    problem = replace(problem, names=tuple(map(str, range(problem.graph.size))), disturbance=errors)
    tuning = choose(problem, usual_style(problem))
    trial = run_trial(problem, design_of(problem, tuning), certify(problem, tuning), 0, malicious=True)
    assert trial.upholds_the_proof, trial


@pytest.mark.slow
def test_a_design_made_too_bold_fails_the_same_trial():
    designs = ((seed, *random_design(seed)) for seed in range(24))
    assert any(
        run_trial(p, too_bold(d), proof, seed, malicious=True).saturations for seed, p, d, proof in designs
    )


def worst_outputs(edges, outputs, tuning, kicks):
    """Times, and the most that any output can be then, when every start and error has the worst sign."""
    matrix = laplacian(edges)
    times = np.linspace(0.0, 12.0 / np.linalg.eigvalsh(matrix)[1], 6001)
    rows, advance = [outputs], expm(-matrix * times[1])
    for _ in times[1:]:
        rows.append(rows[-1] @ advance)
    rows, growth = np.abs(rows), np.exp(tuning.decay * times)[:, None]

    def integral(values):
        return np.vstack([0 * values[0], np.cumsum(values[1:] + values[:-1], axis=0) * times[1] / 2])

    worst = rows.sum(axis=2) + integral(rows @ kicks[0]) + integral(growth * (rows @ kicks[1])) / growth
    return times, worst.max(axis=1)


@pytest.mark.parametrize("edges", [LADDER, path(5), star(5), random_graph(random.Random(3), 9)], ids=str)
def test_the_worst_errors_of_the_model_come_close_to_the_bounds_and_stay_within_them(edges):
    noise = 0.01
    problem = problem_on(edges, noise)
    tuning = choose(problem, Style(0.5, 0.9, 0.7, 1.0))
    proof, degrees = certify(problem, tuning), np.diag(laplacian(edges))
    kicks = (
        (tuning.threshold + degrees / tuning.levels) * proof.floor + degrees * noise,
        (tuning.threshold + degrees * np.exp(tuning.decay * tuning.max_interval) / tuning.levels)
        * proof.amplitude,
    )
    identity = np.eye(len(degrees))
    times, worst = worst_outputs(
        edges, np.array([identity[a] - identity[b] for a, b in edges]), tuning, kicks
    )
    shares = (worst + noise) / (proof.floor + proof.amplitude * np.exp(-tuning.decay * times))
    assert 0.98 < shares.max() <= 1

    times, worst = worst_outputs(edges, identity - 1 / len(degrees), tuning, kicks)
    floor, amplitude = error_bound(problem, tuning, proof)
    assert 0.98 < (worst / (floor + amplitude * np.exp(-tuning.decay * times))).max() <= 1


def test_the_papers_settings_allow_a_faster_decay_and_a_smaller_range():
    mission = paper()
    design = design_mission(replace(mission, protocol=replace(mission.protocol, certificate="edgewise")))
    assert 0.57 < design.decay < 0.6
    assert 2.0 <= design.initial_range <= 2.2


@pytest.mark.parametrize(("certificate", "least", "most"), [("seminorm", 25, 55), ("edgewise", 5, 8)])
def test_the_floor_as_a_multiple_of_the_noise(certificate, least, most):
    thresholds = np.array([0.04, 0.09, 0.09, 0.09, 0.09, 0.04])
    proof = certify(problem_on(LADDER, 1.0, certificate), Tuning(19, 1.0, 0.1, thresholds, np.ones(6)))
    assert least < proof.floor < most


def test_the_cheaper_bound_for_dense_graphs_is_never_bolder(monkeypatch):
    problem = problem_on(grid(4, 5), 0.01)
    tuning = choose(problem, Style(0.1, 0.1, 0.7))
    sharp = certify(problem, tuning)
    monkeypatch.setattr(edgewise, "_tables", type(edgewise._tables)())
    monkeypatch.setattr(edgewise, "_MOST_ENTRIES", 0)
    cheap = certify(problem, tuning)
    assert cheap.floor > sharp.floor
    assert cheap.amplitude > sharp.amplitude
