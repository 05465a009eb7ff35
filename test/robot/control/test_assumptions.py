"""`certified` turns false at the numbers that the proof uses, and not before."""

import pytest

from stcq_ros.mission.designer import design_mission
from stcq_ros.robot import actions, events
from support import bad_drivers as bad
from support.trial import Trial, burgers, example, mission_of

pytestmark = pytest.mark.slow


def doubts(trial, seconds=4.0):
    return " ".join(trial.run(seconds).notes("uncertified"))


@pytest.mark.parametrize(("delay", "holds"), [(0.012, True), (0.049, False)])
def test_clocks_that_a_delay_sets_apart_count_towards_the_age_of_an_index(delay, holds):
    trial = Trial(example("hexagon"))
    trial.fleet.radio.delay = delay
    assert ("beyond `platform.delay`" not in doubts(trial)) == holds
    assert all(trial.status(name).certified for name in trial.mission.names) == holds


@pytest.mark.parametrize(("late", "holds"), [(0.08, True), (0.25, False)])
def test_a_scan_may_be_two_periods_old(late, holds):
    trial = Trial(example("hexagon")).run(2.0)
    bad.late(trial.fleet, "r1", late)
    assert ("a sample used a scan that was" not in doubts(trial)) == holds
    assert trial.status("r1").certified == holds


@pytest.mark.parametrize(("lateness", "holds"), [(0.02, False), (0.04, True)])
def test_a_sample_may_be_as_late_as_the_mission_says(lateness, holds):
    trial = Trial(example("hexagon", platform={"lateness": lateness}))

    def delayed(event, deliver):
        trial.fleet.at(trial.time + 0.03, lambda: deliver(event))

    bad.intercept(trial.fleet, "r1", events.Timer, delayed)
    assert ("a sample was taken 0.030 s late" not in doubts(trial)) == holds
    assert trial.status("r1").certified == holds


def test_an_edge_that_is_longer_than_the_noise_was_taken_for_breaks_it():
    robots = {"a": {"start": [0, 0], "slot": [0, 0]}, "b": {"start": [0.8, 0], "slot": [0.8, 0]}}
    platform = {"heading_error": 0.03, "start_error": 0.01}
    protocol = {"dead_band": 0.5, "zoom": False}  # a tight range would allow for missed neighbours too
    keys = {"robots": robots, "edges": [["a", "b"]], "platform": platform, "protocol": protocol}
    trial = Trial(mission_of(keys))
    assert not doubts(trial)
    for _ in range(4):  # slowly enough to stay on its neighbour's track
        trial.run(0.5).world.carry("b", 0.03)
    assert "may err by more than was allowed for" in doubts(trial)


@pytest.mark.parametrize(("motion", "holds"), [("consensus", False), ("planned", True)])
def test_only_planned_motion_has_travel_in_its_proof(motion, holds):
    trial = Trial(example("hexagon", motion=motion))
    assert trial.forms(30.0)
    trial.steer(0.05 + 0j, 3.0)
    assert ("the formation travels" not in doubts(trial)) == holds


def test_the_first_epochs_bound_starts_from_what_was_measured():
    mission = example("hexagon")
    design, (started, *_) = design_mission(mission), Trial(mission).run(2.0).of_kind(actions.Started)
    assert (started.levels, started.initial_range) == (design.levels, design.initial_range)
    assert started.error_amplitude > design.error_amplitude


@pytest.mark.parametrize("seed", [8, 10, 19, 29])
def test_burgers_turn_into_their_first_input_and_stay_near_their_reference_points(seed):
    assert not doubts(Trial(burgers(seed), seed))
