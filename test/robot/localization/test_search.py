"""Fleets that are put down anywhere, carried or restarted find each other."""

import math
from cmath import rect
from dataclasses import replace

import pytest

from stcq_ros.robot import actions, events
from stcq_ros.robot.formats.radio import Beacon
from support.anywhere import IdentityCheck, anywhere, run_anywhere
from support.faults import run_with_faults
from support.trial import Trial, example, mission_of, starter

ROW = [0.4 * place for place in range(4)]


def assert_sound(result):
    assert (result.formed, result.contacts, result.mistaken) == (True, 0, False), result.story
    assert result.axis_error < math.radians(3.0)


@pytest.mark.slow
@pytest.mark.parametrize(
    "seed", [1, 3, 6, 9], ids=["scatter, posts", "row, posts", "block", "hexagon, posts"]
)
def test_six_burgers_form_from_a_mission_with_no_starts(seed):
    assert_sound(run_anywhere(seed))


@pytest.mark.slow
@pytest.mark.parametrize(
    "keys",
    [
        {"count": 2},
        {"count": 3, "platform": "tof_omni"},
        {"count": 4, "loss": 0.2},
        {"count": 4, "person": True},
    ],
    ids=str,
)
def test_so_do_other_fleets_and_disturbed_ones(keys):
    assert_sound(run_anywhere(7, **keys))


@pytest.mark.slow
def test_a_person_beside_a_line_of_sight_does_not_lead_to_a_plan_at_a_crawl():
    result = run_anywhere(200023, person=True)
    assert_sound(result)
    assert result.seconds < 40.0


def test_a_sensor_that_says_who_it_sees_needs_no_strokes():
    trial = Trial(anywhere([0.0, 1.0, 1j], [0.5, 2.0, -1.0], platform="ideal"))
    before = trial.centres()
    assert trial.until(lambda: trial.of_kind(actions.Started), 5.0)
    assert trial.centres() == before
    assert [math.remainder(trial.axis(name), math.tau) for name in before] == pytest.approx(
        [0.5] * 3, abs=1e-3
    )


def test_nothing_moves_before_the_start_order_or_after_a_stop():
    trial = Trial(anywhere(ROW[:3], [0.0] * 3), autostart=False)
    before = trial.centres()
    assert trial.run(3.0).centres() == before
    assert trial.status("r1").reason == "ready for `stcq fleet start`"
    trial.order("start")
    assert trial.until(lambda: not trial.is_still(), 2.0)
    assert "searching" in trial.status("r1").reason
    trial.fleet.deliver("r1", events.Order("stop"))
    assert trial.is_still(["r1"])
    assert trial.run(0.1).is_still()
    assert trial.run(2.0).is_still()


@pytest.mark.slow
def test_a_post_between_two_robots_is_neither_of_them_and_they_say_what_to_move():
    """Each sees the post at the same distance, which is all that geometry could ask for."""
    trial = Trial(anywhere([-0.6, 0.6], [0.0, math.pi], posts=[0j]))
    trial.world.sensors = {
        name: replace(sensor, max_range=0.8) for name, sensor in trial.world.sensors.items()
    }
    before = trial.centres()
    trial.run(28.0)
    resting = trial.centres()
    assert trial.run(12.0).centres() == resting
    assert not trial.of_kind(actions.Started)
    assert max(abs(at - before[name]) for name, at in resting.items()) < 0.45
    assert "in doubt about where this robot is: move it within 0.9 m" in trial.status("r2").reason

    trial.world.carry("r2", resting["r1"] - 0.6j - resting["r2"])
    assert trial.forms(40.0), trial.story()


@pytest.mark.slow
def test_the_others_name_a_robot_that_is_out_of_reach():
    trial = Trial(anywhere([0.0, 0.6, 5.0], [0.0, 1.0, 2.0])).run(26.0)
    assert trial.is_still()
    assert not trial.of_kind(actions.Started)
    assert "in doubt about r3: move it within 0.9 m of the others" in trial.status("r1").reason


@pytest.mark.slow
def test_a_row_close_to_a_wall_finds_room_for_its_strokes():
    trial = Trial(anywhere(ROW, [0.0] * 4, world={"walls": [[-2.0, -0.2, 3.0, -0.2]]}))
    assert trial.forms(60.0), trial.story()
    assert trial.world.contacts == 0


@pytest.mark.slow
def test_a_robot_carried_far_and_turned_round_returns_and_so_does_a_restarted_fleet():
    trial = Trial(anywhere(ROW, [0.3, 1.0, 2.0, 3.0]), 4)
    check = IdentityCheck(trial)
    assert trial.forms(40.0)
    outwards = trial.centres()["r1"] - trial.middle()
    trial.world.carry("r1", -2.0 * outwards / abs(outwards) * rect(1.0, 0.3), math.pi)
    assert trial.run(2.0).forms(50.0), trial.story()
    assert math.remainder(trial.axis("r1") - 0.3, math.tau) == pytest.approx(
        0.0, abs=0.1
    )  # the others' axes hold

    for name in trial.mission.names:
        trial.fleet.boot(name)
    assert trial.run(2.0).forms(50.0), trial.story()
    assert (trial.world.contacts, check.mistakes) == (0, [])


@pytest.mark.slow
@pytest.mark.parametrize("preset", ["ideal", "tof_omni", "tof_ring", "tof_multizone", "turtlebot3_burger"])
def test_a_robot_restarted_in_the_middle_of_an_even_line_rejoins(preset):
    trial = Trial(starter(3, "line", preset), 2)
    assert trial.forms(90.0)
    middle = min(trial.mission.names, key=lambda name: abs(trial.centres()[name] - trial.middle()))
    trial.world.carry(middle, 0j, math.pi)
    trial.fleet.boot(middle)
    assert trial.run(4.0).forms(60.0), trial.story()
    error = trial.world.bases[middle].yaw - trial.fleet.hosts[middle].robot.odometry.yaw
    assert abs(math.remainder(error, math.tau)) < 0.2


@pytest.mark.slow
def test_a_robot_turned_round_unnoticed_in_an_even_line_is_found_out_once_the_fleet_moves():
    trial = Trial(anywhere([0.0, 0.6, 1.2], [0.0] * 3, platform="tof_omni", shape="line"))
    assert trial.forms(30.0)
    trial.world.carry("r2", 0j, math.pi)
    trial.steer(0.1j, 12.0)
    assert trial.run(13.0).forms(40.0), trial.story()
    assert abs(math.remainder(trial.axis("r2") - trial.axis("r1"), math.tau)) < 0.05
    assert trial.world.contacts == 0


@pytest.mark.slow
@pytest.mark.parametrize(
    ("by", "turn", "words"), [(0.0, 1.0, "° off its `heading`"), (0.6, 0.0, "m off, seen")]
)
def test_wrong_starts_are_named_and_the_fleet_forms_without_them(by, turn, words):
    trial = Trial(example("hexagon"))
    trial.world.carry("r1", by, turn)
    assert trial.forms(60.0), trial.story()
    assert any(words in text for text in trial.notes("starts")), trial.story()
    assert (trial.world.contacts, trial.swaps) == (0, [])


def test_right_starts_need_no_search():
    trial = Trial(example("hexagon")).run(4.0)
    assert trial.of_kind(actions.Started)
    assert not trial.notes("search")


def driven(trial, name):
    return trial.fleet.hosts[name].robot.odometry.distance


def test_no_stroke_goes_where_the_sensor_does_not_look():
    robots = {
        "r1": {"start": [0, 0], "slot": [0, 0]},
        "r2": {"start": [1, 0], "slot": [0.6, 0], "heading": math.pi},
    }
    platform = {"sensor": {"field_of_view": 3.14}, "start_error": 0.0}
    world = {"posts": [[0.25, 0.0, 0.03], [-0.16, 0.0, 0.03]]}
    trial = Trial(
        mission_of({"platform": platform, "robots": robots, "edges": [["r1", "r2"]], "world": world})
    )
    trial.world.carry("r2", 0.6j)
    trial.run(9.0)
    assert driven(trial, "r1") > 0.05
    assert trial.world.contacts == 0


def test_a_robot_whose_scans_go_empty_stops_its_strokes():
    trial = Trial(anywhere([0.0, 0.7], [0.0, 1.0])).run(1.0)
    trial.world.sensors["r1"] = replace(trial.world.sensors["r1"], max_range=0.13, outliers=0.0)
    before = driven(trial.run(1.0), "r1")
    trial.run(5.0)
    assert driven(trial, "r1") - before < 0.02
    assert trial.notes("blind")


@pytest.mark.slow
def test_a_flickering_sensor_does_not_keep_the_fleet_searching_for_ever():
    trial = Trial(anywhere([0.0, 5.0], [0.0, 1.0], posts=[0.7j, 5.0 + 0.7j]))
    host = trial.fleet.hosts["r2"]
    trial.fleet.every(0.1, lambda: setattr(host, "sensor_works", trial.time % 7.0 < 5.5), 0.0)
    before = trial.run(50.0).centres()
    assert trial.run(15.0).centres() == before
    assert "searches in a row have not helped" in trial.status("r1").reason, trial.story()


@pytest.mark.parametrize("name", ["r1", "r2"])
def test_an_agent_that_is_restarted_during_the_search_joins_it_anew(name):
    trial = Trial(anywhere([0.0, 0.7], [0.0, 1.6])).run(1.5)
    trial.fleet.boot(name)
    assert trial.forms(16.0), trial.story()
    assert abs(math.remainder(trial.axis("r1") - trial.axis("r2"), math.tau)) < 0.05


@pytest.mark.slow
def test_robots_too_close_for_strokes_say_so_and_search_again_when_given_room():
    trial = Trial(anywhere([0.0, 0.23], [0.0, 0.0])).run(28.0)
    assert "give it 10 cm of room" in trial.status("r1").reason
    trial.world.carry("r2", 0.2)
    assert trial.forms(20.0), trial.story()


@pytest.mark.parametrize("damage", [{"urge": 2**15}, {"search": 2**30}], ids=str)
def test_a_damaged_signal_neither_prolongs_a_search_nor_prevents_the_next(damage):
    trial = Trial(anywhere([0.0, 0.7], [0.0, 1.0], platform="tof_omni")).run(2.0)
    beacon = Beacon.unpack(trial.of_kind(actions.SendBeacon, "r2")[-1].data, 2)
    damaged = replace(beacon, counter=beacon.counter + 1, signal=replace(beacon.signal, **damage))
    trial.fleet.deliver("r1", events.BeaconHeard("r2", damaged.pack()))
    assert trial.forms(8.0)
    trial.world.carry("r2", 0.7j, 2.0)
    assert trial.run(1.0).forms(20.0), trial.story()


@pytest.mark.slow
@pytest.mark.parametrize("seed", [100015, 200021], ids=["it is the first robot", "one edge agrees by chance"])
def test_a_robot_that_was_carried_and_turned_takes_the_others_heading(seed):
    result = run_with_faults(seed)
    assert (result.formed, result.contacts) == (True, 0), result.story
