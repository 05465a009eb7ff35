"""Epochs begin with a tight range, and fall back on a certified one."""

from dataclasses import asdict

import pytest

from stcq_ros.errors import InputError
from stcq_ros.mission.assessment import judge
from stcq_ros.mission.designer import design_mission, fallback_design
from stcq_ros.mission.load import parse_mission
from stcq_ros.mission.pin import pinned_text
from stcq_ros.robot import actions
from support.trial import Trial, example


@pytest.mark.parametrize("name", ["hexagon", "burgers"])
def test_the_released_missions_take_six_bits_and_their_range_shrinks_five_times(name):
    mission = example(name)
    design, fallback = design_mission(mission), fallback_design(mission)
    assert (design.zoom, fallback.zoom) == (True, False)
    assert design.index_bits <= 6
    assert design.initial_range >= 5.0 * design.range_floor
    assert fallback.range_floor > 5.0 * design.range_floor


@pytest.mark.slow
@pytest.mark.parametrize(
    "pins",
    [{"levels": 341}, {"range_floor": 2.0}, {"decay": 0.03}, {"threshold": 0.05}, {"max_interval": 1.0}],
    ids=lambda pins: next(iter(pins)),
)
def test_a_mission_that_pins_its_protocol_keeps_a_certified_range_and_its_intervals(pins):
    design = design_mission(example("hexagon", protocol=pins))
    assert (design.zoom, design.rest_interval) == (False, 0.0)
    assert design.range_floor > 0.5


def test_the_papers_world_keeps_the_papers_range():
    assert not design_mission(example("paper")).zoom


def test_a_pinned_copy_has_the_same_tight_design():
    mission = example("burgers")
    design = design_mission(mission)
    copy = asdict(design_mission(parse_mission(pinned_text(mission, design))))
    assert copy == asdict(design) | {"min_levels": copy["min_levels"]}


def test_a_tight_range_that_outruns_the_fleet_is_refused_with_a_decay_that_works():
    with pytest.raises(InputError, match=r"Set decay to 0\.207 or less"):
        design_mission(example("hexagon", protocol={"zoom": True, "decay": 0.3}))
    assert design_mission(example("hexagon", protocol={"zoom": True, "decay": 0.207})).decay == 0.207


@pytest.mark.slow
@pytest.mark.parametrize("motion", ["consensus", "planned"])
def test_a_saturation_is_followed_by_a_certified_range_and_the_next_round_by_a_tight_one(motion):
    trial = Trial(example("hexagon", motion=motion, protocol={"zoom": True, "range_floor": 0.04}))
    assert trial.forms(30.0)
    trial.run(25.0 if motion == "consensus" else 5.0)
    while not trial.notes("saturation") and trial.time < 60.0:
        trial.run(0.5).world.carry("r3", 0.03)
    assert trial.forms(30.0), trial.story()
    assert trial.of_kind(actions.Started, "r1")[-1].range_floor > 0.5
    trial.order("reset")
    trial.run(0.5).order("start")
    assert trial.run(3.0).of_kind(actions.Started, "r1")[-1].range_floor == 0.04


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "protocol", "is_guarantee"),
    [("paper", None, True), ("hexagon", {}, False), ("burgers", {"zoom": False}, False)],
)
def test_only_a_bound_that_keeps_its_assumptions_true_is_a_guarantee(name, protocol, is_guarantee):
    mission = example(name) if protocol is None else example(name, protocol=protocol)
    verdict = judge(mission, design_mission(mission))
    assert (verdict.is_guarantee, verdict.guaranteed_time is not None) == (is_guarantee, is_guarantee)


def test_the_designer_warns_of_a_tolerance_that_cannot_be_verified():
    mission = example("hexagon", tolerance=0.015)
    warnings = " ".join(judge(mission, design_mission(mission)).warnings)
    assert "may never report `formed`. Raise the tolerance to 0.02 m" in warnings
