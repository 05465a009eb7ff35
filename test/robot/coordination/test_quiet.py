"""A fleet that stands says little, and loses none of its care once it moves."""

import pytest

from stcq_ros.robot import actions
from support.trial import Trial, at_rest, example, starter
from support.verification import message_rate

pytestmark = pytest.mark.slow


def quiet(motion="consensus", **keys):
    return at_rest(Trial(starter(4, "circle", "tof_omni", motion=motion, **keys))).run(3.0)


@pytest.mark.parametrize("motion", ["consensus", "planned"])
def test_a_robot_at_rest_sends_an_index_every_four_seconds_and_few_beacons(motion):
    trial = quiet(motion)
    assert 0.25 <= message_rate(trial, 40.0) <= 0.33
    assert trial.is_verified()
    assert not trial.notes("uncertified")


def test_a_pinned_interval_holds_at_rest_too():
    trial = quiet(protocol={"max_interval": 1.0})
    before = len(trial.of_kind(actions.Sampled, "r1"))
    assert len(trial.run(20.0).of_kind(actions.Sampled, "r1")) - before == pytest.approx(20, abs=1)


def test_beacons_fill_in_for_indices_that_are_too_far_apart():
    trial = quiet(protocol={"rest_interval": 30.0})
    epochs = len(trial.of_kind(actions.Started))
    assert message_rate(trial, 40.0) <= 0.3
    assert len(trial.of_kind(actions.Started)) == epochs


def test_a_stopped_fleet_is_quiet_too_and_starts_again():
    trial = quiet()
    trial.order("stop")
    assert message_rate(trial.run(10.0), 20.0) <= 0.3
    trial.order("reset")
    trial.run(0.5).order("start")
    assert trial.until(trial.is_formed, 3.0)


def test_lost_messages_do_not_look_like_death():
    trial = quiet()
    trial.fleet.radio.loss, epochs = 0.15, len(trial.of_kind(actions.Started))
    assert len(trial.run(60.0).of_kind(actions.Started)) == epochs


def test_a_robot_that_dies_at_rest_is_missed_within_seven_seconds():
    trial = quiet()
    trial.fleet.end("r2", cleanly=False)
    assert trial.until(lambda: any("lost r2: silent" in text for text in trial.notes("neighbour")), 7.0)


@pytest.mark.parametrize("motion", ["consensus", "planned"])
def test_nobody_moves_off_before_it_has_heard_its_neighbours(motion):
    trial = quiet(motion)
    sent = len(trial.of_kind(actions.SendIndex, "r2"))
    assert trial.until(lambda: len(trial.of_kind(actions.SendIndex, "r2")) > sent, 5.0)
    trial.fleet.end("r2", cleanly=False)
    before, neighbour = trial.run(1.6).centres(), trial.mission.neighbours["r2"][0]
    trial.steer(0.1 + 0j, 5.0)
    assert trial.until(lambda: trial.status(neighbour).state == "holding", 2.0)
    assert abs(trial.centres()[neighbour] - before[neighbour]) < 1e-4


def test_the_others_go_on_without_a_robot_that_died_quiet():
    trial = at_rest(Trial(example("hexagon"))).run(3.0)
    trial.fleet.end("r2", cleanly=False)
    before = trial.run(15.0).centres()["r1"]
    trial.steer(0.05 + 0j, 4.0)
    assert (trial.run(4.0).centres()["r1"] - before).real > 0.15


def test_a_quiet_fleet_follows_the_operator_at_once():
    trial = quiet().run(2.0)
    before = trial.middle()
    trial.steer(0.1 + 0j, 2.0)
    assert (trial.run(1.0).middle() - before).real > 0.085


def test_in_motion_a_dead_neighbour_is_missed_within_three_seconds():
    trial = at_rest(Trial(example("hexagon"))).run(3.0)
    trial.steer(0.03 + 0j, 10.0)
    trial.run(2.0).fleet.end("r2", cleanly=False)
    assert trial.until(lambda: any("lost r2: silent" in text for text in trial.notes("neighbour")), 3.25)


def test_an_agent_that_restarts_among_quiet_ones_is_believed_at_once():
    trial = quiet()
    trial.fleet.end("r2", cleanly=False)
    trial.fleet.boot("r2")
    assert trial.until(lambda: trial.status("r1").state == "holding", 2.5)
    at_rest(trial)


def test_a_beacon_repeats_an_index_whose_loss_would_matter_and_no_other():
    trial = Trial(example("hexagon")).run(4.0)
    log = [(time, action) for time, name, action in trial.log if name == "r1"]
    first = next(time for time, action in log if isinstance(action, actions.SendIndex))
    beacons = [
        time - first for time, action in log if isinstance(action, actions.SendBeacon) and time > first
    ]
    assert beacons[0] == pytest.approx(0.2, abs=0.06)
    indices = {action.index for action in trial.of_kind(actions.Sampled, "r1")}
    assert len(beacons) < len(indices) / 2
