"""Telling neighbours from walls, furniture and each other."""

import shutil

import numpy as np
import pytest

from stcq_ros.analysis.bag import Bag, decode
from stcq_ros.mission.presets import PRESETS
from stcq_ros.robot.tracking.association import match_shifted
from support.clutter import draw, look, scanner_mission, score
from support.recordings import NEEDS_RECORDINGS, RECORDINGS

ANGLES = np.radians(np.arange(360.0))
OMNI, BURGER = scanner_mission("tof_omni"), scanner_mission("turtlebot3_burger")


def scene(*discs, wall=np.inf):
    """Discs of (centre, radius), and a wall across the x axis."""
    with np.errstate(divide="ignore"):
        ranges = np.where(np.cos(ANGLES) > 0.3, wall / np.cos(ANGLES), np.inf)
    for centre, radius in discs:
        ranges = draw(ANGLES, ranges, complex(centre), radius)[0]
    return ranges


@pytest.mark.parametrize("centre", [0.6, 0.3j, -0.9 - 0.9j])
def test_the_centre_is_found_behind_the_surface(centre):
    found = look(OMNI, ANGLES, scene((centre, 0.08), wall=1.0), {"r2": centre + 0.04})
    assert found["r2"] == pytest.approx(centre, abs=0.008)


def test_a_neighbour_two_rays_wide_is_found_and_a_stray_ray_is_not():
    ranges = scene((1.8 * np.exp(0.5j * ANGLES[1]), 0.035))
    assert np.isfinite(ranges).sum() == 2
    ranges[90] = 1.8
    assert look(BURGER, ANGLES, ranges, {"r2": 1.8, "r3": 1.8j}).keys() == {"r2"}


@pytest.mark.parametrize(
    "ranges",
    [
        scene(wall=0.55),
        scene((0.6, 0.012)),
        scene((0.8, 0.25)),
        scene((0.35 + 0.11j, 0.08), (0.35 - 0.11j, 0.08), wall=0.6),
    ],
    ids=["wall", "table leg", "bin", "wall through a gap"],
)
def test_furniture_where_a_neighbour_should_be_is_a_miss(ranges):
    assert look(OMNI, ANGLES, ranges, {"r2": 0.62}) == {}


def test_a_stranger_beside_a_neighbour_or_its_empty_place_is_not_taken():
    stranger = (0.6 + 0.25j, 0.035)
    assert look(BURGER, ANGLES, scene((0.6, 0.035), stranger), {"r2": 0.6})["r2"] == pytest.approx(
        0.6, abs=0.01
    )
    assert look(BURGER, ANGLES, scene(stranger), {"r2": 0.6}) == {}


def test_two_equally_good_matches_are_a_miss():
    assert look(BURGER, ANGLES, scene((0.6 + 0.12j, 0.035), (0.6 - 0.12j, 0.035)), {"r2": 0.6}) == {}


def test_a_pattern_is_matched_as_a_whole_where_the_nearest_blob_is_wrong():
    pattern = {"a": 1.0, "b": 1.4, "c": 1j, "d": -1.0}
    assert match_shifted(pattern, [at + 0.25 for at in pattern.values()], 0.3, 0.12) == {
        "a": 0,
        "b": 1,
        "c": 2,
        "d": 3,
    }


@NEEDS_RECORDINGS
@pytest.mark.parametrize("preset", ["tof_omni", "turtlebot3_burger"])
def test_robots_are_found_in_real_clutter(preset, tmp_path):
    bag = Bag([shutil.copytree(RECORDINGS / "sensors/neato_drive_square", tmp_path / "bag")])
    topics = [topic for topic, kind in bag.topics.items() if kind.endswith("/LaserScan")]
    messages = [decode(record) for record in bag.messages(topics[:1])]
    scans = [
        (m.angle_min + m.angle_increment * np.arange(len(m.ranges)), np.array(m.ranges, float))
        for m in messages
    ]
    assert len(scans) >= 185
    found, mistaken = score(scanner_mission(preset, noise=0.01), scans, seed=0)
    print(f"{preset}: found {found:.1%}, clutter {mistaken:.2%}")
    assert found >= 0.95
    assert mistaken < 0.01


@NEEDS_RECORDINGS
def test_the_rings_noise_is_that_of_the_real_vl53l0x():
    (path,) = (RECORDINGS / "sensors/vl53l0x_static").glob("*.csv")
    readings = np.loadtxt(path, skiprows=3, delimiter=",") / 1000.0
    assert PRESETS["tof_ring"].sensor.deviation(readings.mean()) == pytest.approx(readings.std(), rel=0.01)
