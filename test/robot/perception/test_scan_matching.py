"""The motion between two scans, against rooms whose ranges are computed here."""

from cmath import rect

import numpy as np
import pytest

from stcq_ros.mission.presets import PRESETS
from stcq_ros.robot.perception.scan_matching import match_scans
from stcq_ros.robot.perception.sensors.returns import Returns
from stcq_ros.robot.perception.surfaces import flat_surfaces, sector_means
from support.clutter import draw

PLATFORM = PRESETS["tof_omni"]
ANGLES = np.radians(np.arange(360.0))
ROOM = [(1.0, 2.0), (-1.0, 1.5), (1j, 1.0), (-1j, 2.5)]  # each wall's outward normal, and its distance


def surfaces(walls, at, yaw, rng, robots=()):
    ranges = np.full(360, np.inf)
    for normal, distance in walls:
        closing = (np.exp(1j * (ANGLES + yaw)) / normal).real
        ranges = np.minimum(ranges, (distance - (at / normal).real) / np.maximum(closing, 1e-9))
    for centre in robots:
        ranges = draw(ANGLES, ranges, centre, PLATFORM.body.visible_radius)[0]
    hits = ranges < 4.0
    noisy = ranges[hits] + 0.003 * rng.standard_normal(hits.sum())
    sectors, deviations = sector_means(Returns(ANGLES[hits], noisy, 0.0 * noisy, ANGLES[1]), PLATFORM.sensor)
    return flat_surfaces(sectors, sectors.ranges * np.exp(1j * sectors.bearings), deviations, PLATFORM)


@pytest.mark.parametrize("seed", range(20))
def test_a_room_gives_the_motion_from_a_wrong_guess_though_robots_travel_along(seed):
    rng = np.random.default_rng(seed)
    shift, turn, yaw = rect(0.05, rng.uniform(-3, 3)), rng.uniform(-0.3, 0.3), rng.uniform(-3, 3)
    robots = [rect(rng.uniform(0.4, 0.9), angle) for angle in (0.0, 2.0, 4.0)]
    earlier = surfaces(ROOM, 0j, yaw, rng, robots)
    later = surfaces(ROOM, shift * rect(1.0, yaw), yaw + turn, rng, robots)
    match = match_scans(earlier, later, -shift, turn + 0.03)
    assert abs(match.measured(match.shift - shift)) < 0.006
    assert match.turn == pytest.approx(turn, abs=0.005)


def test_a_corridor_says_nothing_of_the_motion_along_it():
    rng = np.random.default_rng(0)
    match = match_scans(surfaces(ROOM[2:], 0j, 0.0, rng), surfaces(ROOM[2:], 0.05 + 0.02j, 0.0, rng), 0j, 0.0)
    assert match.measured(match.shift) == pytest.approx(0.02j, abs=0.003)
    assert abs(match.measured(1.0)) < 0.02


@pytest.mark.parametrize("seed", range(20))
def test_robots_alone_make_no_surface(seed):
    rng = np.random.default_rng(seed)
    grid = [0.5 * complex(x, y) for x in range(-2, 3) for y in range(-2, 3) if x or y]
    turn = rect(1.0, rng.uniform(-3, 3))
    assert not len(surfaces([], 0j, 0.0, rng, [at * turn for at in grid]).points)


@pytest.mark.parametrize("preset", ["tof_omni", "tof_ring", "turtlebot3_burger"])
def test_a_scan_with_any_few_returns_can_be_matched_with_itself_or_not_at_all(preset):
    rng, platform = np.random.default_rng(0), PRESETS[preset]
    for count in [*range(1, 60)] * 3:
        bearings = platform.sensor.resolution * np.arange(count) * rng.integers(1, 4) % (2 * np.pi)
        ranges = rng.uniform(0.2, platform.sensor.max_range) + rng.choice([0.0, 0.1]) * rng.random(count)
        returns = Returns(np.sort(bearings), ranges, np.zeros(count), platform.sensor.resolution)
        sectors, deviations = sector_means(returns, platform.sensor)
        found = flat_surfaces(sectors, sectors.ranges * np.exp(1j * sectors.bearings), deviations, platform)
        match = match_scans(found, found, 0j, 0.0)
        assert match is None or abs(match.shift) + abs(match.turn) < 1e-9
