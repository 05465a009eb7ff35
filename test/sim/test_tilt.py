"""A tilted beam and a low turret: in the world, in the design's warnings, and in what `init` writes."""

import numpy as np
import pytest
import yaml

from stcq_ros.mission.assessment import judge
from stcq_ros.mission.designer import design_mission
from stcq_ros.mission.starter import starter_mission
from stcq_ros.sim.world import World
from support.trial import Trial, mission_of, starter


def pair(distance, heading=0, tilt=0, preset="turtlebot3_burger", sensor=None, **body):
    platform = {"preset": preset, "start_error": 0, "heading_error": 0, "body": body}
    platform["sensor"] = {"dropouts": 0, "outliers": 0, "noise_ratio": 0, **(sensor or {})}
    robots = {
        "a": {"start": [0, 0], "heading": f"{heading} deg"},
        "b": {"start": [distance, 0], "slot": [0.7, 0]},
    }
    world = {"tilt": tilt, "margin": 2.5}
    return mission_of({"platform": platform, "robots": robots, "edges": [["a", "b"]], "world": world})


def unseen(distance, tilt="0.7 deg", **more):
    """Of twelve bearings, those at which a's scan shows nothing of b."""
    worlds = {at: World(pair(distance, -at, tilt, **more), 0) for at in range(-150, 181, 30)}
    scans = {at: world.scans("a")[1][0]()["ranges"] for at, world in worlds.items()}
    return [at for at, ranges in scans.items() if not (np.abs(ranges - distance) < 0.1).any()]


def test_a_burger_that_stands_nose_up_misses_far_neighbours_ahead():
    assert unseen(0.9) == []
    assert unseen(1.2) == [-30, 0, 30]
    assert unseen(2.0) == [-60, -30, 0, 30, 60]
    assert unseen(1.2, "-0.7 deg") == [-150, 150, 180]


def test_the_tilt_is_the_bodys_however_the_lidar_is_mounted():
    assert unseen(1.2, sensor={"mount": [-0.032, 0, "90 deg"], "upside_down": True}) == [-30, 0, 30]


def test_a_level_beam_or_a_collar_sees_all_round():
    assert unseen(2.0, 0) == unseen(2.0, {"a": 0, "b": 0.1}) == unseen(2.0, visible_height="3 cm") == []


def test_a_tilted_beam_still_meets_the_walls():
    assert World(pair(0.8, 90, 0.1), 0).scans("a")[1][0]()["ranges"][0] == pytest.approx(2.605, abs=0.05)


def warnings(mission):
    return judge(mission, design_mission(mission)).warnings


@pytest.mark.slow
def test_the_design_warns_of_an_edge_that_a_tilted_beam_can_miss():
    (warning,) = warnings(pair(1.2))
    assert "a-b, is 1.20 m at the start positions" in warning
    assert "beyond 0.90 m" in warning
    assert "collar that ends 2 cm or more" in warning
    for mission in (pair(0.89), pair(1.2, visible_height="2 cm"), pair(1.2, preset="turtlebot3_waffle")):
        assert warnings(mission) == ()


@pytest.mark.parametrize("spacing", [0.6, 0.8])
def test_init_keeps_the_edges_of_burgers_short(spacing):
    mission = mission_of(yaml.safe_load(starter_mission(platform="turtlebot3_burger", spacing=spacing)))
    starts = {name: complex(*robot.start) for name, robot in mission.robots.items()}
    assert spacing < max(abs(starts[one] - starts[other]) for one, other in mission.edges) <= 0.901


def test_init_does_not_shorten_edges_by_starting_robots_in_their_slots():
    text = starter_mission(6, "circle", platform="turtlebot3_burger", spacing=0.9)
    assert all(robot.start != robot.slot for robot in mission_of(yaml.safe_load(text)).robots.values())


@pytest.mark.slow
def test_six_tilted_burgers_form_what_init_writes():
    assert Trial(starter(6, "circle", "turtlebot3_burger", world={"tilt": "0.7 deg"})).forms(120.0)
