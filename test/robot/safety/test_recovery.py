"""Faults stop the fleet with a reason, and it forms again when it can."""

import os
import subprocess
import sys

import pytest

from stcq_ros.robot import actions, events
from stcq_ros.robot.formats.radio import IndexMessage
from support.faults import Saboteur, earlier_run, run_with_faults
from support.trial import CONFIG, Trial, burgers, example, mission_of, starter

OTHERS = ["r1", "r2", "r3", "r5", "r6"]


@pytest.fixture
def driving():
    trial = Trial(example("hexagon"), 11).run(3.0)
    assert not trial.is_still(["r4"])
    return trial


def test_a_stop_is_immediate_latches_and_reaches_a_robot_that_joins_late(driving):
    driving.fleet.deliver("r2", events.Order("stop"))
    assert driving.is_still(["r2"])
    assert driving.run(0.2).is_still()
    driving.fleet.boot("r5")
    driving.order("start")
    driving.run(6.0)
    assert driving.is_still()
    assert {driving.status(name).state for name in driving.mission.names} == {"stopped"}
    driving.order("reset")
    assert driving.run(3.0).is_still()
    driving.order("start")
    assert driving.forms(40.0), driving.story()


def test_a_stop_given_to_a_fresh_agent_is_not_undone_by_the_fleets_older_orders():
    trial = Trial(example("hexagon"), autostart=False)
    for order in ("start", "reset", "start"):
        trial.run(1.0).order(order)
    trial.run(3.0).fleet.boot("r4")
    trial.fleet.deliver("r4", events.Order("stop"))
    trial.run(5.0)
    assert {trial.status(name).state for name in trial.mission.names} == {"stopped"}


def test_without_autostart_the_fleet_waits_for_the_operator():
    trial = Trial(example("hexagon"), autostart=False).run(5.0)
    assert (trial.status("r1").state, trial.status("r1").reason) == ("idle", "ready for `stcq fleet start`")
    trial.fleet.deliver("r3", events.Order("start"))
    assert trial.forms(30.0)


@pytest.mark.slow
@pytest.mark.parametrize(("part", "word"), [("sensor_works", "`scan`"), ("odometry_works", "`odom`")])
def test_a_silent_driver_stops_the_robot_within_a_second(driving, part, word):
    setattr(driving.fleet.hosts["r4"], part, False)
    assert driving.run(1.0).is_still(["r4"])
    assert word in driving.status("r4").reason
    assert driving.forms(40.0, OTHERS)
    setattr(driving.fleet.hosts["r4"], part, True)
    assert driving.forms(40.0)


def test_a_sensor_that_publishes_only_empty_frames_stops_the_robot(driving):
    driving.world.scans = lambda name, frames=driving.world.scans: (
        frames(name)[0],
        {0: lambda: frames(name)[1][0]() | ({"ranges": [0.0] * 360} if name == "r4" else {})},
    )
    assert driving.run(1.0).is_still(["r4"])
    assert driving.notes("blind")


def test_time_that_jumps_back_stops_the_robot_and_the_fleet_forms_again(driving):
    driving.fleet.step_clock("r4", -2.0)
    assert driving.run(0.1).is_still(["r4"])
    assert driving.notes("clock")
    assert driving.forms(40.0)


def test_odometry_that_is_reset_is_not_taken_for_motion(driving):
    driving.world.bases["r4"]._odometry = 0j
    driving.world.bases["r4"]._odometry_yaw = 0.0
    assert driving.forms(40.0)
    assert driving.notes("odometry")


def test_a_base_wired_backwards_does_not_run_away():
    trial = Trial(example("hexagon"))
    base, before = trial.world.bases["r1"], trial.centres()["r1"]
    base.drive = lambda x, y, turn, time, drive=base.drive: drive(-x, -y, turn, time)
    trial.run(20.0)
    assert "does not follow its commands" in trial.status("r1").reason
    assert {trial.status(name).state for name in trial.mission.names} == {"stopped"}
    assert abs(trial.centres()["r1"] - before) < 0.6


@pytest.mark.slow
def test_decisions_do_not_depend_on_how_a_process_hashes_names():
    code = "from support.faults import run_with_faults; print(run_with_faults(65, ['carry', 'restart']))"
    paths = os.pathsep.join(map(str, (CONFIG.parent, CONFIG.parent / "test")))
    environments = [os.environ | {"PYTHONHASHSEED": seed, "PYTHONPATH": paths} for seed in "12"]
    one, other = (subprocess.check_output([sys.executable, "-c", code], env=env) for env in environments)
    assert b"halting the fleet" in one
    assert one == other


def test_without_the_heartbeat_the_fleet_holds():
    trial = Trial(example("hexagon", safety={"heartbeat": 0.5}))
    trial.fleet.every(0.1, lambda: trial.fleet.broadcast(events.Heartbeat()), 0.0, until=3.0)
    assert not trial.run(3.0).is_still()
    assert trial.run(0.7).is_still()
    assert "heartbeat" in trial.status("r1").reason


def test_the_fence_latches_a_stop():
    trial = Trial(example("hexagon", safety={"fence": 0.15}))
    before = trial.centres()
    trial.run(10.0)
    assert max(abs(at - before[name]) for name, at in trial.centres().items()) < 0.22
    assert {trial.status(name).state for name in trial.mission.names} == {"stopped"}
    assert any("fence" in text for text in trial.notes("stopped"))


@pytest.mark.slow
@pytest.mark.parametrize("cleanly", [True, False])
def test_a_restarted_burger_recovers_its_heading_and_rejoins(cleanly):
    trial = Trial(burgers(21), 21).run(5.0)
    trial.fleet.end("r4", cleanly=cleanly)
    trial.run(10.0)
    assert trial.status("r1").reason == "without r4"
    trial.fleet.boot("r4")
    assert trial.forms(90.0), trial.story()
    assert (trial.world.contacts, trial.swaps) == (0, [])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "by", "turn"), [("r1", 0.3, 0.0), ("r5", 0.3j, 0.0), ("r2", 0.1, 0.4), ("r6", -0.3, 3.0)]
)
def test_a_burger_that_is_moved_unnoticed_is_found_again(name, by, turn):
    trial = Trial(burgers(22), 22).run(25.0)
    trial.world.carry(name, by, turn)
    trial.run(12.0)
    assert trial.forms(78.0), trial.story()
    assert trial.world.contacts == 0


def test_saturation_is_counted_and_the_fleet_zooms_out():
    robots = {"a": {"start": [0.1, 0.0], "slot": [0.0, 0.0]}, "b": {"start": [1.0, 0.0], "slot": [1.0, 0.0]}}
    trial = Trial(mission_of({"platform": "ideal", "robots": robots, "edges": [["a", "b"]]})).run(3.0)
    trial.world.carry("a", -0.8)
    trial.run(5.0)
    first, second = trial.of_kind(actions.Started, "a")[:2]
    assert sum(sample.saturations for sample in trial.of_kind(actions.Sampled)) >= 1
    assert trial.notes("uncertified")
    assert second.initial_range > 0.8 > first.initial_range
    assert trial.until(trial.is_formed, 20.0)


def test_if_a_loss_splits_the_graph_the_others_hold():
    trial = Trial(starter(4, "line", "tof_omni"), 1).run(2.5)
    trial.fleet.hosts["r2"].sensor_works = False
    assert trial.run(1.2).is_still()
    before = trial.centres()
    trial.run(10.0)
    assert max(abs(at - before[name]) for name, at in trial.centres().items()) < 1e-3
    assert "the fleet may be split" in trial.status("r4").reason
    trial.fleet.hosts["r2"].sensor_works = True
    assert trial.forms(60.0), trial.story()


@pytest.mark.slow
def test_the_fleet_forms_on_a_bad_radio_and_after_a_partition(driving):
    radio = driving.fleet.radio
    radio.loss, radio.delay, radio.jitter, radio.repeats = 0.2, 0.1, 0.15, 0.3
    radio.apart = frozenset({"r1", "r2", "r4"})
    assert driving.run(10.0).is_still()
    radio.apart = frozenset()
    assert driving.forms(60.0), driving.story()


def test_messages_of_an_earlier_run_change_no_decision():
    clean, haunted = Trial(burgers(0), 5), Trial(burgers(0), 5)
    for place, event in enumerate(earlier_run()):
        hearer = haunted.mission.neighbours[event.neighbour][0]
        haunted.fleet.at(
            3.0 + 0.03 * place, lambda hearer=hearer, event=event: haunted.fleet.deliver(hearer, event)
        )
    samples = [
        [(s.time, s.index) for s in trial.run(15.0).of_kind(actions.Sampled)] for trial in (clean, haunted)
    ]
    assert samples[0] == samples[1]


def test_bad_indices_are_dropped_and_counted_with_one_warning(driving):
    epoch_id = driving.of_kind(actions.Started)[0].epoch_id
    bad = [
        (),
        (1, 2, 3),
        (2, epoch_id, 9, 10**6, 0, 0),
        IndexMessage(epoch_id, 9, 2.2, (10**9, 0)).pack(),
        IndexMessage(epoch_id, 9, 1e9, (0, 0)).pack(),
        IndexMessage(epoch_id, -1, -5.0, (0, 0)).pack(),
    ]
    due = driving.status("r1").next_sample
    for data in bad:
        driving.fleet.deliver("r1", events.IndexHeard("r2", data))
    assert driving.status("r1").counts["dropped"] == len(bad)
    assert driving.status("r1").next_sample == due
    assert len(driving.notes("dropped")) == 1


def swapping(guard):
    robots = {
        "a": {"start": [-0.5, 0.0], "slot": [0.4, 0.0]},
        "b": {"start": [0.5, 0.0], "slot": [-0.4, 0.0]},
    }
    content = {
        "platform": {"start_error": 0.01},
        "robots": robots,
        "edges": [["a", "b"]],
        "safety": {"guard": guard},
    }
    return Trial(mission_of(content))


def test_the_guard_takes_two_robots_round_each_other():
    trial = swapping(guard=True)
    assert trial.forms(90.0), trial.story()
    assert trial.world.contacts == 0
    assert swapping(guard=False).run(15.0).world.contacts > 0


def test_a_deadlock_is_reported():
    robots = {"a": {"start": [-0.5], "slot": [0.4]}, "b": {"start": [0.5], "slot": [-0.4]}}
    walls = [[-3.0, side, 3.0, side] for side in (-0.15, 0.15)]
    content = {
        "platform": {"start_error": 0.0},
        "robots": robots,
        "edges": [["a", "b"]],
        "world": {"walls": walls},
    }
    trial = Trial(mission_of(content))
    assert trial.until(lambda: trial.notes("deadlock"), 60.0), trial.story()
    assert trial.run(2.0).is_still()
    assert trial.world.contacts == 0


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(5000, 5010))
def test_a_slice_of_the_fault_campaign(seed):
    result = run_with_faults(seed)
    assert (result.contacts, result.runaway) == (0, False), result.story
    assert result.formed if result.connected else result.explained, result.story


@pytest.mark.slow
def test_a_robot_whose_heading_alone_is_off_does_not_drag_its_neighbours_along():
    result = run_with_faults(771, Saboteur.KINDS, posts=False)
    assert (result.formed, result.contacts, result.runaway) == (True, 0, False), result.story
