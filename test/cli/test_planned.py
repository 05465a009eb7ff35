"""`init`, `design` and `simulate` on placements that need a plan, and on routes that outlast the duration."""

import json
from dataclasses import replace

import pytest
import yaml

from stcq_ros.cli.main import main
from stcq_ros.errors import InputError
from stcq_ros.mission.assessment import judge
from stcq_ros.mission.designer import design_mission
from stcq_ros.mission.load import load_mission, parse_mission
from stcq_ros.mission.pin import pinned_text
from stcq_ros.mission.stages import stages_of
from stcq_ros.mission.starter import starter_mission
from stcq_ros.sim.simulate import simulate
from support.trial import CONFIG, Trial, example, mission_of, starter

pytestmark = pytest.mark.slow

BURGER = "turtlebot3_burger"


def row(**changes):
    text = starter_mission(6, platform=BURGER, starts=[(0.4 * at, 0.0, 1.5708) for at in range(6)])
    return mission_of(yaml.safe_load(text) | changes)


def warnings(mission):
    return " ".join(judge(mission, design_mission(mission)).warnings)


@pytest.mark.parametrize(("motion", "seconds"), [("planned", 15.0), ("consensus", 150.0)])
def test_burgers_in_a_row_form_the_circle_that_init_writes(motion, seconds):
    assert Trial(row(motion=motion)).forms(seconds)


def test_turtlebot4s_that_stand_close_form_by_spreading():
    text = starter_mission(3, platform="turtlebot4", starts=[(0.6 * at, 0.0) for at in range(3)])
    outcome = simulate(replace(parse_mission(text), duration=15.0))
    assert outcome.settling_time is not None
    assert outcome.contacts == 0


@pytest.mark.usefixtures("untuned")
def test_design_warns_of_paths_that_cross_unless_they_are_planned():
    robots = {"a": {"start": [0, 0], "slot": [0.6, 0]}, "b": {"start": [0.6, 0], "slot": [0, 0]}}
    swap = {"platform": BURGER, "robots": robots, "edges": [["a", "b"]]}
    assert "a and b pass 0.000 m apart" in warnings(mission_of(swap))
    assert "`motion: planned`" in warnings(mission_of(swap))
    assert warnings(mission_of(swap | {"motion": "planned"})) == ""


@pytest.mark.parametrize("motion", ["planned", "consensus"])
def test_design_and_the_verdict_say_that_a_route_is_cut_short(motion, tmp_path, capsys):
    mission = starter(2, "line", BURGER, motion=motion, duration=5, route=[{"duration": 9}])
    (tmp_path / "m.yaml").write_text(mission.text)
    assert "will cut it short" in warnings(mission)
    assert warnings(replace(mission, duration=15.0)) == ""
    assert main(["simulate", str(tmp_path / "m.yaml")]) == 1
    assert "The route was cut short with" in capsys.readouterr().out


def test_the_time_that_a_route_waits_for_the_robots_counts():
    mission = example("planned", duration=27)  # its steps take 23 s
    assert "takes 23 s and waits about" in warnings(mission)
    assert "Raise the mission's `duration`" in simulate(mission).notes[0]


def test_the_shipped_mission_forms_turns_and_changes_shape_beside_its_wall():
    outcome = simulate(example("planned", duration=45))
    assert outcome.settling_time is not None
    assert (outcome.contacts, outcome.notes) == (0, ())
    assert outcome.positions[:, :, 1].min() > -0.2


def test_design_tells_the_plans_and_expects_what_the_simulation_does(tmp_path, capsys):
    mission = row(duration=15)
    (tmp_path / "m.yaml").write_text(mission.text)
    assert main(["design", str(tmp_path / "m.yaml"), "--json"]) == 0
    result, outcome = json.loads(capsys.readouterr().out), simulate(mission)
    assert result["plans"][0]["duration"] == pytest.approx(outcome.settling_time, abs=1.5)
    assert result["expected_time"] == pytest.approx(outcome.settling_time, abs=1.5)
    assert 0.0 < result["expected_error"] == pytest.approx(outcome.errors[-1], abs=0.02)
    assert result["guaranteed_error"] == result["plans"][-1]["guaranteed_error"]
    assert any("travel adds a drift" in assumption for assumption in result["assumptions"])


def test_design_says_when_the_plans_outlast_the_duration(tmp_path, capsys):
    (tmp_path / "m.yaml").write_text(row(duration=2).text)
    assert main(["design", str(tmp_path / "m.yaml")]) == 0
    assert "The plans take longer than the mission's duration" in capsys.readouterr().out


def test_edges_that_the_robots_ignore_are_neither_blamed_nor_advised():
    star = [["r1", f"r{other}"] for other in range(2, 7)]
    assert warnings(starter(6, "circle", BURGER, motion="planned", edges=star)) == ""
    with pytest.raises(InputError, match=r"levels: \d+ or more") as caught:
        design_mission(starter(6, "circle", BURGER, motion="planned", protocol={"levels": 3}))
    assert "edge" not in str(caught.value)


def test_a_pinned_mission_leaves_each_plan_what_depends_on_its_graph():
    mission = load_mission(CONFIG / "planned.yaml")
    design = design_mission(mission)
    pinned = parse_mission(pinned_text(mission, design))
    assert (pinned.protocol.gain, pinned.protocol.threshold) == (design.gain, design.threshold)
    bands = [[stage.design.dead_band for stage in stages_of(one)] for one in (mission, pinned)]
    assert bands[0] == bands[1] != [design.dead_band] * len(bands[0])
