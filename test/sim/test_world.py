"""The world with bodies, against hand calculations."""

from math import inf, pi

import numpy as np
import pytest

from stcq_ros.mission.presets import PRESETS
from stcq_ros.sim.bodies import SimulatedBase
from stcq_ros.sim.world import World
from support.trial import mission_of


def pair(preset="tof_omni", **world):
    robots = {"a": {"start": [0, 0], "slot": [0, 0]}, "b": {"start": [1, 0], "slot": [1, 0]}}
    platform = {"preset": preset, "start_error": 0.0, "heading_error": 0.0}
    return World(
        mission_of({"platform": platform, "robots": robots, "edges": [["a", "b"]], "world": world}), 0
    )


def scans(world, count):
    return np.array([world.scans("a")[1][0]()["ranges"] for _ in range(count)])


def test_a_scan_shows_the_nearest_surface_with_noise():
    ranges = scans(pair(margin=2.0, posts=[[2.0, 0.0, 0.1], [0.0, -1.0, 0.2]]), 200)
    assert ranges[:, [180, 90, 270]].mean(axis=0) == pytest.approx([0.92, 0.8, 2.08], abs=0.001)
    assert ranges[:, 180].std() == pytest.approx(0.003, rel=0.15)
    assert (scans(pair(margin=5.0), 1)[0, :170] == inf).all()


def test_a_burger_sees_only_a_turret_and_has_its_drivers_quirks():
    ranges = scans(pair("turtlebot3_burger", margin=1.0), 300)
    assert np.median(ranges[:, [0, 3]], axis=0) == pytest.approx([0.965, 2.108], abs=0.015)
    assert (ranges == 0.0).mean() == pytest.approx(0.035, abs=0.003)
    assert ((ranges[:, 60:120] > 2.0).mean()) == pytest.approx(0.014 * 1.5 / 3.38, abs=0.002)


def driven(preset, command, seconds):
    base = SimulatedBase(PRESETS[preset], 0j, 0.0, np.random.default_rng(0))
    before = base.position
    base.drive(*command, 0.0)
    for step in range(1, round(seconds * 100) + 1):
        base.advance(step / 100, 0.01)
    return base.position - before, base


def test_a_burger_truncates_cannot_move_sideways_and_keeps_its_last_command():
    assert driven("turtlebot3_burger", (0.009, 0.2, 0.009), 2.0)[0] == 0j
    assert driven("turtlebot3_burger", (0.119, 0.0, 0.0), 5.0)[1].velocity == pytest.approx(0.11)
    assert driven("turtlebot3_burger", (9.0, 0.0, 0.0), 5.0)[1].velocity == pytest.approx(0.22)


def test_a_turning_base_drives_a_circle():
    moved, base = driven("turtlebot3_burger", (0.1001, 0.0, 0.5001), 2 * pi + 0.1)
    assert moved == pytest.approx(0.4j, abs=0.01)
    assert base.yaw == pytest.approx(pi, abs=0.03)


def test_a_base_with_a_timeout_halts():
    assert abs(driven("turtlebot4", (0.2, 0.0, 0.0), 3.0)[0]) == pytest.approx(0.1, abs=0.01)


def test_bodies_collide_once_and_do_not_pass():
    world = pair()
    world.bases["a"].drive(0.5, 0.0, 0.0, 0.0)
    for step in range(1, 200):
        world.advance(step / 50)
    assert world.contacts == 1
    assert world.bases["a"].centre.real == pytest.approx(0.84, abs=0.011)
