"""A mission with no start positions, through the loader and every command that needs no ROS."""

import json
import math
from itertools import combinations

import numpy as np
import pytest
import yaml

from stcq_ros.analysis.metrics import summary
from stcq_ros.analysis.run import analyze
from stcq_ros.cli.main import main
from stcq_ros.errors import InputError
from stcq_ros.mission.designer import design_mission, fingerprint
from stcq_ros.mission.load import load_mission, parse_mission
from stcq_ros.mission.presets import PRESETS
from stcq_ros.sim.world import World
from support.anywhere import anywhere
from support.bags import RecordedFleet, copy_bag, stcq
from support.driver_bags import doctor, record
from support.placements import is_joined
from support.trial import CONFIG, example

CIRCLE = "formation: {shape: circle, spacing: 0.6}\n"


def test_names_alone_mean_planned_motion_in_the_plane():
    mission = load_mission(CONFIG / "anywhere.yaml")
    assert (mission.has_starts, mission.motion, mission.axes, len(mission.names)) == (False, "planned", 2, 6)
    tied = parse_mission("robots: {a: {slot: [0, 0]}, b: {slot: [0.6, 0]}}")
    assert (tied.has_starts, tied.shapes["home"]["b"]) == (False, (0.6, 0.0))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("robots: [a, b]", "`formation` is missing"),
        ("robots: [a, b, a]\n" + CIRCLE, r"robots\[2\]: `a` is listed twice"),
        ("robots: [a, 2b]\n" + CIRCLE, "cannot be a robot's name"),
        ("robots: [a]\n" + CIRCLE, "at least two robots"),
        ("robots: [a, [b]]\n" + CIRCLE, "expected a name"),
        ("robots:\n- a: {start: [0, 0]}\n- b: {start: [1, 0]}\n" + CIRCLE, "with no dashes"),
        (
            "robots: [a, b]\nmotion: consensus\n" + CIRCLE,
            "Give each robot a `start`, or set `motion: planned`",
        ),
        ("robots: {a: {start: [0, 0]}, b: {}}\n" + CIRCLE, "robots.b: the key `start` is missing"),
        ("robots: {a: {heading: 1}, b: {}}\n" + CIRCLE, "a heading needs a `start`"),
        ("robots: [a, b]\nformation: {slots: [[0], [1]]}", "Give each slot 2 coordinates"),
        ("robots: [a, b]\nworld: {starts: {a: [0, 0, 0]}}\n" + CIRCLE, "nothing is given for b"),
        (
            "robots: [a, b]\nworld: {starts: {a: [0, 0, 0], b: [0.1, 0, 0]}}\n" + CIRCLE,
            "starts of a and b are 0.1 m",
        ),
    ],
)
def test_a_fault_is_named_with_its_cure(text, words):
    with pytest.raises(InputError, match=words):
        parse_mission(text)


@pytest.mark.parametrize(
    ("platform", "words"),
    [
        ("tof_ring", "too coarsely"),
        ("tof_multizone", "too coarsely"),
        ({"sensor": {"field_of_view": 4}}, "all round"),
    ],
)
def test_a_sensor_that_cannot_do_without_starts_is_refused_but_the_file_opens(platform, words):
    mission = example("anywhere", platform=platform)
    with pytest.raises(InputError, match=f"{words}.*Give each robot a `start`"):
        design_mission(mission)


def test_where_the_simulator_puts_the_robots_is_nothing_to_the_agents():
    one, other = anywhere([0, 1], [0, 0]), anywhere([1j, 0.3], [1, 2])
    assert one.robots == other.robots
    assert fingerprint(one, design_mission(one)) == fingerprint(other, design_mission(other))


@pytest.mark.parametrize("preset", ["tof_omni", "turtlebot3_burger", "turtlebot3_waffle"])
def test_the_seed_scatters_the_robots_clear_of_everything_and_in_sight(preset):
    mission = example("anywhere", platform=preset, world={"posts": [[0, 0, 0.2]], "walls": [[1, -1, 1, 1]]})
    worlds = [World(mission, seed) for seed in range(20)]
    for world in worlds:
        assert min(world.gap(name, base.centre) for name, base in world.bases.items()) >= 0.2 - 1e-9
        assert is_joined([base.centre for base in world.bases.values()], 1.6)
    assert np.ptp([world.bases["r1"].yaw for world in worlds]) > math.pi
    assert all(one.bases["r1"].centre != other.bases["r1"].centre for one, other in combinations(worlds, 2))


@pytest.mark.slow
@pytest.mark.parametrize("preset", sorted(PRESETS.keys() - {"tof_ring", "tof_multizone"}))
def test_what_init_writes_is_short_and_can_be_designed_pinned_and_simulated(preset, tmp_path, capsys):
    path, pinned = tmp_path / "mission.yaml", tmp_path / "pinned.yaml"
    assert stcq(capsys, "init", path, "--anywhere", "--robots", 3, "--platform", preset)[0] == 0
    assert yaml.safe_load(path.read_text())["robots"] == ["r1", "r2", "r3"]
    path.write_text(path.read_text() + "duration: 15\n")
    assert main(["design", str(path), "--pin", str(pinned)]) == 0
    assert "can see and hold this formation" in capsys.readouterr().out
    status, result = stcq(capsys, "simulate", pinned)
    assert (status, result["contacts"]) == (0, 0), json.dumps(result)


def test_init_takes_starts_or_anywhere_but_not_both(tmp_path, capsys):
    assert (
        main(["init", str(tmp_path / "a.yaml"), "--anywhere", "--start", "0", "0", "--start", "1", "0"]) == 2
    )
    assert "one or the other" in capsys.readouterr().err


@pytest.mark.slow
def test_a_run_with_a_carried_robot_is_analysed_and_replays_exactly(tmp_path, capsys):
    mission = anywhere([0.0, 0.8, 0.3 + 0.9j], [2.0, -1.0, 0.5], platform="tof_omni")
    with RecordedFleet(mission, tmp_path / "bag") as fleet:
        fleet.run(10.0)
        fleet.world.carry("r2", 1.0, math.pi)
        fleet.run(28.0)
    blind = copy_bag(tmp_path / "bag", tmp_path / "blind", lambda r: None if r.topic.endswith("truth") else r)
    for bag in (tmp_path / "bag", blind):
        figures = summary(analyze([bag]))
        assert figures["converged"]
        assert figures["final_error"] == pytest.approx(fleet.referee.error, abs=0.01)
    settled = summary(analyze([tmp_path / "bag"]))["settling_time"]
    assert settled == pytest.approx(fleet.referee.outcome(0).settling_time, abs=0.1)
    status, result = stcq(capsys, "replay", tmp_path / "bag")
    assert (status, result["level"], result["mismatches"], result["not_replayed"]) == (0, "exact", 0, [])


@pytest.mark.slow
@pytest.mark.parametrize(("third", "faults"), [(0.9j, []), (6.0, [("r3", "sight")])])
def test_the_doctor_names_a_robot_that_no_search_could_find(third, faults, tmp_path, capsys):
    mission = anywhere([0.0, 0.7, third], [1.0, 2.0, 3.0])
    (path := tmp_path / "mission.yaml").write_text(mission.text)
    bag = record(tmp_path / "bag", mission)
    result = doctor(capsys, path, bag, "--write", tmp_path / "measured.yaml")
    assert (list(result["faults"]), result["changes"]) == (faults, {})
    assert any("who is who" in gap["why"] for gap in result["unchecked"])
    assert not load_mission(tmp_path / "measured.yaml").has_starts
