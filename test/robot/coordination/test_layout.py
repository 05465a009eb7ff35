"""The layout from pooled measurements, against the positions and headings that they were made from."""

from cmath import rect
from itertools import combinations

import numpy as np
import pytest

from stcq_ros.mission.presets import PRESETS
from stcq_ros.robot.coordination.layout import solve_layout

BURGER = PRESETS["turtlebot3_burger"]


def measure(points, headings, edges):
    return {
        (i, j): (
            (points[j] - points[i]) * rect(1.0, -headings[i]),
            (points[i] - points[j]) * rect(1.0, -headings[j]),
        )
        for i, j in edges
    }


@pytest.mark.parametrize("seed", range(10))
def test_it_recovers_positions_and_headings_up_to_their_means(seed):
    rng = np.random.default_rng(seed)
    points, headings = rng.uniform(0, 3, (6, 2)) @ [1, 1j], rng.uniform(-0.025, 0.025, 6)
    edges = [(i, j) for i, j in combinations(range(6), 2) if j == i + 1 or rng.random() < 0.3]
    layout = solve_layout(6, measure(points, headings, edges), BURGER)
    assert layout.corrections == pytest.approx(headings - headings.mean(), abs=2e-3)
    assert layout.positions == pytest.approx((points - points.mean()) * rect(1.0, -headings.mean()), abs=3e-3)
    assert layout.edges == tuple(edges)


def test_one_robot_that_was_turned_far_does_not_turn_the_others():
    points, headings = np.array([0, 1, 1j, 1 + 1j, 2, 2 + 1j]), [0.3, 0, 0, 0, 0, 0]
    layout = solve_layout(6, measure(points, headings, combinations(range(6), 2)), BURGER)
    assert layout.corrections == pytest.approx(headings, abs=0.012)


def test_an_edge_on_which_two_robots_agree_wrongly_is_left_out():
    points = np.array([0, 0.6, 0.6j, 0.6 + 0.6j, 1.2])
    measurements = measure(points, [0.0] * 5, combinations(range(5), 2)) | {(0, 3): (-0.6 + 0.6j, 0.6 - 0.6j)}
    layout = solve_layout(5, measurements, BURGER)
    assert set(measurements) - set(layout.edges) == {(0, 3)}
    assert layout.positions == pytest.approx(points - points.mean())
