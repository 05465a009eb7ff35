"""Both bounds at rest, against robots whose errors are searched for or set at their limits. Points are complex."""

import math
from cmath import rect
from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from scipy.optimize import linprog

from stcq_ros.mission import accuracy
from stcq_ros.mission.accuracy import RISK, SURVEY_SCANS, Verification, bound_at_rest, leeway
from stcq_ros.mission.disturbance import sensor_errors
from stcq_ros.mission.load import load_mission
from stcq_ros.mission.model import Mission, RobotEntry, in_plane
from stcq_ros.mission.planning.plan import DIGITS
from stcq_ros.mission.presets import PRESETS
from stcq_ros.mission.problems import graph_of
from support.fleets import CONFIG, LADDER, complete, path, ring

HEXAGON = [rect(0.6, math.tau * number / 6) for number in (0, 1, 5, 2, 4, 3)]
ASKEW = rect(1.0, math.radians(2.5))  # half-way between two of the directions that the bounds try
LIDAR = {"kind": "scan", "rays": 360, "field_of_view": math.tau, "max_range": 3.0}


def row(count):
    return [0.6 * number * ASKEW for number in range(count)]


class Fleet:
    """A mission's slots and graph, and the incidence matrix of its edges."""

    def __init__(self, mission):
        self.mission, self.platform = mission, mission.platform
        self.graph = graph_of(mission.names, mission.edges)
        self.slots = np.array([in_plane(robot.slot) for robot in mission.robots.values()])
        self.ends = np.array(self.graph.edges)
        self.incidence = np.eye(self.graph.size)[self.ends[:, 0]] - np.eye(self.graph.size)[self.ends[:, 1]]
        self.offsets = self.incidence @ self.slots
        self.verification = Verification(mission, self.graph.size, self.graph.edges, self.offsets)
        self.exact = np.zeros(self.ends.shape)

    def survey(self, errors, headings, along, across):
        """What both ends of each edge measure, less the offset. Biases are shares of their limits."""
        edges = self.offsets + self.incidence @ errors
        limits = np.array([sensor_errors(self.platform, abs(edge)) for edge in edges])
        biases = along * (limits[:, :1] / 4 + self.platform.sensor.bias) + 1j * across * limits[:, 1:]
        seen = edges[:, None] + biases * (edges / np.abs(edges))[:, None]
        return seen * np.exp(1j * self.platform.heading_error * headings[self.ends]) - self.offsets[:, None]

    def worst_signs(self, robot, direction):
        """The signs of headings and biases that each make a robot's error along a direction look smaller."""
        signs = [np.zeros(self.graph.size), np.zeros(self.ends.shape), np.zeros(self.ends.shape)]
        worst = [np.ones_like(part) for part in signs]
        for part, found in zip(signs, worst, strict=True):
            for place in np.ndindex(part.shape):
                part[place] = 1e-3
                shift = self.verification.estimate(self.survey(0 * self.slots, *signs))[robot]
                part[place], found[place] = 0.0, -1.0 if (shift / direction).real > 0 else 1.0
        return worst

    def disguised(self, signs):
        """The errors with which the robots believe themselves on their slots."""
        errors = 0 * self.slots
        for _ in range(6):
            errors = errors - self.verification.estimate(self.survey(errors, *signs))
        return errors

    def weights(self):
        """How the least-squares layout depends on each edge."""
        scale = 1.0 / np.maximum(np.abs(self.offsets), 0.1)
        return np.linalg.pinv(self.incidence * scale[:, None]) * scale


def fleet_of(slots, edges, *, axes=2, heading=0.0, tolerance=1e-9, **sensor):
    """Robots with no errors but those that are named."""
    ideal = PRESETS["ideal"]
    platform = replace(ideal, heading_error=heading, sensor=replace(ideal.sensor, **sensor))
    points = [(complex(slot).real, complex(slot).imag)[:axes] for slot in slots]
    robots = {f"r{number}": RobotEntry(point, point) for number, point in enumerate(points)}
    named = tuple((f"r{one}", f"r{other}") for one, other in edges)
    return Fleet(Mission(robots, named, platform=platform, tolerance=tolerance))


def shipped(name):
    return Fleet(load_mission(CONFIG / f"{name}.yaml"))


@pytest.mark.parametrize(
    ("fleet", "direction"),
    [
        (fleet_of(row(4), path(4), heading=1e-4), 1j * ASKEW),
        (fleet_of(HEXAGON, LADDER, heading=0.002), None),
        (fleet_of(row(4), path(4), bias=0.002), ASKEW),
        (fleet_of(row(4), path(4), noise=0.01), ASKEW),
        (fleet_of(row(4), path(4), **LIDAR), 1j * ASKEW),
    ],
    ids=["headings in a row", "headings", "bias", "a quarter of the noise", "spacing of the rays"],
)
def test_each_steady_error_alone_can_hide_nearly_the_whole_verified_error(fleet, direction):
    tries = [(0, direction)] if direction else product(range(3), np.exp(1j * np.linspace(0, math.pi, 9)))
    shares = []
    for robot, towards in tries:
        signs = fleet.worst_signs(robot, towards)
        errors = fleet.disguised(signs)
        shares.append(
            np.abs(errors).max() / fleet.verification.bound(fleet.survey(errors, *signs), fleet.exact)
        )
    assert 0.97 < max(shares) <= 1.0


@pytest.mark.parametrize("name", ["hexagon", "burgers"])
def test_with_every_bias_at_its_limit_the_verified_error_is_never_below_the_true_one(name):
    fleet, rng, shares = shipped(name), np.random.default_rng(0), []
    for _ in range(12):
        robot, direction = rng.integers(6), rect(1.0, rng.uniform(0, math.tau))
        signs = fleet.worst_signs(robot, direction)
        errors = fleet.disguised(signs) * rng.uniform(1.0, 3.0)
        steady = fleet.survey(errors, *signs)
        edges = steady + fleet.offsets[:, None]
        deviations = np.vectorize(lambda edge: sensor_errors(fleet.platform, abs(edge))[0])(edges)
        deviations /= math.sqrt(SURVEY_SCANS)
        for _ in range(25):
            noisy = steady + rng.normal(0.0, deviations) * edges / np.abs(edges)
            shares.append(np.abs(errors).max() / fleet.verification.bound(noisy, deviations))
    assert 0.0 < min(shares) < 0.75 < max(shares) <= 1.0  # and no honest survey counts as a contradiction


@pytest.mark.parametrize(
    ("fleet", "measured", "share"),
    [
        (fleet_of(HEXAGON, LADDER, heading=0.2), 0.0, 0.85),
        (fleet_of([0.0] * 3, ring(3), heading=0.1), np.array([[0.1], [-0.1], [0.1]]), 0.45),
    ],
    ids=["large headings", "errors that cancel until they are turned"],
)
def test_no_headings_explain_a_survey_with_a_larger_error(fleet, measured, share):
    errors, weights, largest = measured + fleet.exact + 0j, fleet.weights(), 0.0
    for headings in product([-1.0, 1.0], repeat=fleet.graph.size):
        turns = np.exp(1j * fleet.platform.heading_error * np.array(headings))[fleet.ends]
        edges = ((fleet.offsets[:, None] + errors) * turns).mean(axis=1)
        largest = max(largest, np.abs(weights @ (edges - fleet.offsets)).max())
    assert share < largest / fleet.verification.bound(errors, fleet.exact) <= 1.0


def test_a_pair_that_is_turned_as_a_whole_is_shorter_on_its_one_axis_than_it_measures():
    fleet = fleet_of([0.0, 0.6], path(2), axes=1, heading=0.2)
    assert 0.99 < 0.3 * (1.0 - math.cos(0.2)) / fleet.verification.bound(fleet.exact + 0j, fleet.exact) <= 1.0


def test_the_biases_are_those_of_the_measured_lengths():
    fleet = fleet_of([0.0, 0.5], path(2), axes=1, noise_ratio=0.1)
    errors = fleet.exact - 0.5 + 0j  # 1 m long, and so up to 2.5 cm longer
    assert 0.99 < (0.525 / 2) / fleet.verification.bound(errors, fleet.exact) <= 1.0


def test_noise_exceeds_its_margin_just_less_often_than_the_risk():
    fleet, rng = fleet_of(HEXAGON, complete(6)), np.random.default_rng(0)
    deviations = rng.uniform(0.009, 0.011, fleet.ends.shape)
    effects = np.repeat(fleet.weights(), 2, axis=1) * deviations.ravel() / 2
    # The worst noise is as large on both axes, as that of poses is.
    draws = np.linalg.cholesky(effects @ effects.T + 1e-18 * np.eye(6)) @ rng.normal(size=(2, 6, 200_000))
    exceeded = np.hypot(*draws).max(axis=0) > fleet.verification.bound(fleet.exact + 0j, deviations)
    assert RISK / 4 < exceeded.mean() <= RISK


def test_robots_that_stir_within_their_leeway_during_the_survey_and_after_it_stay_within_the_bound():
    fleet = fleet_of(np.abs(row(10)), path(10), axes=1, tolerance=0.1)
    stir = leeway(fleet.mission)
    bodies = stir * np.arange(10.0)  # each sighting was short by this much
    bodies += np.where(np.arange(10) == 9, stir, -stir)
    assert 0.95 < (bodies[9] - bodies.mean()) / fleet.verification.bound(fleet.exact + 0j, fleet.exact) <= 1.0


def test_what_the_radio_rounds_off_is_covered():
    fleet, true = fleet_of([0.0, 0.5], path(2), axes=1), 0.25 * (1 + 2.0**-11)
    assert np.float16(true) == 0.25
    assert true / 2 <= fleet.verification.bound(fleet.exact + 0.25 + 0j, fleet.exact) < 1.001 * true / 2


def test_what_a_plan_rounds_off_its_slots_is_covered():
    fleet = fleet_of(row(10), path(10))
    planned = Verification(replace(fleet.mission, motion="planned"), 10, fleet.graph.edges, fleet.offsets)
    slots = np.where(np.arange(10) == 0, 0.5, -0.5) * (1 + 1j) * 10.0**-DIGITS
    assert 0.8 < abs(slots[0] - slots.mean()) / planned.least_bound() <= 1.0


def test_two_ends_that_disagree_beyond_their_errors_verify_nothing():
    fleet = fleet_of(row(2), path(2), bias=0.002)
    assert fleet.verification.bound(np.array([[0.002, -0.002]], complex), fleet.exact) < 0.002
    assert fleet.verification.bound(np.array([[0.003, -0.003]], complex), fleet.exact) == math.inf


def worst_resting_error(fleet, band, step, robot, direction):
    """Linear programs, each with the sensor's errors on the true edges that the last one found.

    The unknowns are the robots' errors, measured sums and headings, and two errors for each end of each edge.
    """
    platform, size, ends = fleet.platform, fleet.graph.size, fleet.ends
    identity, laplacian = np.eye(size), fleet.incidence.T @ fleet.incidence
    by_dead_band = band * direction * np.ones(size)
    by_rounding = fleet.graph.degrees * step / 2 * complex(np.sign(direction.real), np.sign(direction.imag))
    edges = fleet.offsets
    for _ in range(6):
        noise, across = np.array([sensor_errors(platform, abs(edge)) for edge in edges]).T
        sights = direction if platform.sensor.kind == "poses" else edges / np.abs(edges)
        sightings = [(3 * noise + platform.sensor.bias) * sights, 1j * across * sights]
        columns = np.hstack(
            [
                laplacian,
                1j * laplacian,
                np.diag(by_dead_band if band else by_rounding),
                np.diag(1j * platform.heading_error * laplacian @ fleet.slots),
                *(identity[ends[:, end]].T * errors for end in (0, 1) for errors in sightings),
            ]
        )
        aim = np.zeros(columns.shape[1])
        aim[: 2 * size] = -np.kron([direction.real, direction.imag], identity[robot] - 1 / size)
        limits = [(None, None)] * (2 * size) + [(-1, 1)] * (len(aim) - 2 * size)
        found = linprog(
            aim, A_eq=np.vstack([columns.real, columns.imag]), b_eq=np.zeros(2 * size), bounds=limits
        )
        edges = fleet.offsets + fleet.incidence @ (found.x[:size] + 1j * found.x[size : 2 * size])
    return -found.fun


@pytest.mark.parametrize(
    ("fleet", "band", "step", "direction"),
    [
        (fleet_of(HEXAGON, LADDER), 0.02, 0.0, ASKEW),
        (fleet_of(HEXAGON, LADDER), 0.0, 0.02, rect(1.0, math.pi / 4)),
        (fleet_of(row(4), path(4), heading=1e-4), 0.0, 0.0, 1j * ASKEW),
        (fleet_of(row(4), path(4), noise=0.002, bias=0.002), 0.0, 0.0, 1j),
        (fleet_of(row(4), path(4), **LIDAR), 0.0, 0.0, 1j * ASKEW),
        (fleet_of(row(2), path(2), noise_ratio=0.05, max_range=3.0), 0.0, 0.0, ASKEW),
    ],
    ids=["dead band", "rounding", "headings", "noise and bias", "spacing of the rays", "longer edges"],
)
def test_each_error_alone_lets_the_fleet_rest_nearly_at_the_bound(fleet, band, step, direction):
    worst = max(
        worst_resting_error(fleet, band, step, robot, direction) for robot in range(1, fleet.graph.size)
    )
    assert 0.97 < worst / bound_at_rest(fleet.mission, fleet.graph, fleet.slots, band, step) <= 1.0


def test_the_errors_of_a_sighting_turn_with_the_true_edge():
    # With the slots' directions, the biases of the two edges of a corner could only be at a right angle.
    fleet = fleet_of([0.0, 0.2, 0.2 + 0.2j], path(3), bias=0.02, **LIDAR | {"rays": 360_000})
    directions = np.exp(1j * np.linspace(0, math.tau, 8, endpoint=False) + 0.3j)
    worst = max(worst_resting_error(fleet, 0.05, 0.0, 0, direction) for direction in directions)
    assert 0.9 < worst / bound_at_rest(fleet.mission, fleet.graph, fleet.slots, 0.05, 0.0) <= 1.0


def test_turned_robots_on_a_line_rest_too_far_apart():
    fleet = fleet_of([0.0, 0.6], path(2), axes=1, heading=0.2)
    apart = (0.6 + 0.001) / math.cos(0.2)
    assert (
        0.99 < (apart - 0.6) / 2 / bound_at_rest(fleet.mission, fleet.graph, fleet.slots, 0.001, 0.0) <= 1.0
    )


@pytest.mark.slow
@pytest.mark.parametrize(("name", "band", "share"), [("hexagon", 0.021, 0.9), ("burgers", 0.069, 0.8)])
def test_no_resting_state_of_a_shipped_mission_is_beyond_the_bound(name, band, share):
    fleet = shipped(name)
    directions = np.exp(1j * np.linspace(0, math.tau, 12, endpoint=False))
    worst = max(worst_resting_error(fleet, band, 0.0, *aim) for aim in product(range(6), directions))
    assert share < worst / bound_at_rest(fleet.mission, fleet.graph, fleet.slots, band, 0.0) <= 1.0


def test_the_cheaper_bound_for_dense_graphs_is_never_bolder(monkeypatch):
    fleet = shipped("burgers")
    sharp = bound_at_rest(fleet.mission, fleet.graph, fleet.slots, 0.069, 0.0)
    monkeypatch.setattr(accuracy, "_MOST_ENTRIES", 0)
    assert sharp < bound_at_rest(fleet.mission, fleet.graph, fleet.slots, 0.069, 0.0) < 2.0 * sharp
