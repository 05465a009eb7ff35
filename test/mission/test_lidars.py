"""Lidars by name, and the TurtleBot 4's two drivers."""

import re
from dataclasses import replace

import pytest

from stcq_ros.mission.lidars import LIDARS
from stcq_ros.mission.load import parse_mission
from stcq_ros.mission.presets import PRESETS
from stcq_ros.ros.gazebo.adapt import for_gazebo
from support.bags import RecordedFleet, copy_bag, edited_json, rows_of, stcq
from support.mission_files import ROOT, mission_text
from support.trial import Trial, starter


def platform(preset, sensor=""):
    return parse_mission(mission_text(platform=f"{{preset: {preset}, sensor: {{{sensor}}}}}")).platform


@pytest.mark.parametrize("model", ["lds01", "lds02", "lds03", "ld19", "rplidar_a1", "rplidar_c1"])
def test_a_model_has_the_figures_of_the_manual(model):
    (row,) = re.findall(
        rf"^\| `{model}` \|(.*)\|", (ROOT / "docs/platforms.md").read_text("utf-8"), re.MULTILINE
    )
    _, _, rays, rate, span, noise, stamp = (cell.strip() for cell in row.split("|"))
    sensor = platform("turtlebot3_burger", f"model: {model}").sensor
    assert (rays, rate) == (f"{sensor.rays}", f"{sensor.rate:g} Hz")
    assert span == f"{sensor.min_range:g} to {sensor.max_range:g} m"
    assert noise.startswith(f"{1000 * sensor.noise:g} mm")
    assert (sensor.sweep, sensor.standby) == ("before_stamp" if stamp == "end" else "after_stamp", "none")


def test_a_model_keeps_the_robot_and_its_mount_and_yields_to_other_keys():
    burger = PRESETS["turtlebot3_burger"]
    sensor = replace(LIDARS["lds02"], model="lds02", rays=228, mount=(-0.032, 0.0, 0.0))
    assert platform("turtlebot3_burger", "rays: 228, model: lds02") == replace(burger, sensor=sensor)
    assert platform("turtlebot3_burger", "model: null") == burger


def test_a_model_replaces_a_ring_whole():
    assert platform("tof_ring", "model: ld19").sensor == replace(LIDARS["ld19"], model="ld19")


def test_gazebo_keeps_an_override_that_equals_the_presets_figure():
    mission = parse_mission(mission_text(platform="{sensor: {model: lds02, rays: 360}}"))
    sensor = for_gazebo(mission).platform.sensor
    assert (sensor.model, sensor.rays, sensor.rate, sensor.sweep) == ("lds02", 360, 8.7, "instant")


def test_the_mission_says_which_driver_a_turtlebot4_has_and_neither_rests():
    sensors = [platform(name).sensor for name in ("turtlebot4", "turtlebot4_jazzy")]
    found = [(sensor.rays, sensor.sweep, sensor.standby) for sensor in sensors]
    assert found == [(1080, "after_stamp", "none"), (720, "before_stamp", "none")]
    assert platform("turtlebot4", "standby: motor").sensor.warm_up > 2.5


@pytest.mark.slow
def test_a_bag_from_when_a_turtlebot4_rested_its_lidar_still_replays(tmp_path, capsys):
    robots = "{a: {start: [0, 0], slot: [0, 0]}, b: {start: [1, 0], slot: [1, 0]}}"
    text = mission_text(
        robots, platform="turtlebot4", protocol="{gain: 0.02, max_interval: 6}", safety="{guard: false}"
    )
    with RecordedFleet(parse_mission(text, revision=1), tmp_path / "bag") as fleet:
        fleet.run(20.0)
    assert "['SensorPower', False]" in str(rows_of(tmp_path / "bag", "a"))
    forget = edited_json(lambda info: info.pop("presets"))
    old = copy_bag(tmp_path / "bag", tmp_path / "old", lambda r: forget(r) if r.topic.endswith("info") else r)
    status, result = stcq(capsys, "replay", old)
    assert (status, result["mismatches"], result["not_replayed"]) == (0, 0, [])
    assert stcq(capsys, "replay", tmp_path / "bag")[1]["mismatches"] > 0  # which claims today's presets


@pytest.mark.slow
@pytest.mark.parametrize("model", LIDARS)
def test_six_burgers_form_with_each_model(model):
    keys = {"preset": "turtlebot3_burger", "sensor": {"model": model}}
    trial = Trial(starter(6, "circle", "turtlebot3_burger", platform=keys))
    assert trial.forms(120.0)
    assert (trial.world.contacts, trial.swaps) == (0, [])
