"""The robots say that they are formed only while that is true, and correct a formation that they cannot verify."""

import random
from dataclasses import replace

import pytest

from stcq_ros.robot import actions, events
from stcq_ros.robot.formats.radio import Beacon, MalformedError
from stcq_ros.robot.formats.surveys import Pool, Survey
from support import bad_drivers as bad
from support.trial import Trial, at_rest, burgers, example, mission_of, starter
from support.verification import run_verification, time_to_notice_a_push, watch_excess

pytestmark = pytest.mark.slow


def triangle(**keys):
    return starter(3, "circle", "tof_omni", **keys)


def claims(trial):
    return {(trial.status(name).formed, trial.status(name).verified_error) for name in trial.mission.names}


@pytest.mark.parametrize(("mission", "tolerance"), [("hexagon", 0.03), ("burgers", 0.08)])
def test_the_released_missions_verify_their_tolerance_with_each_bias_at_its_limit(mission, tolerance):
    result = run_verification(mission, 3)
    assert result.error < result.verified <= tolerance
    assert result.excess < 0.0
    assert result.noticed <= 6.0
    assert result.messages <= 0.4
    assert not result.saturated


@pytest.mark.parametrize("motion", ["consensus", "planned"])
def test_all_robots_derive_the_same_error_and_put_it_on_record(motion):
    trial = Trial(triangle(motion=motion))
    assert claims(trial.run(2.0)) == {(False, None)}
    ((formed, error),) = claims(at_rest(trial))
    assert formed
    assert trial.error() < error == trial.referee.outcome(0).summary()["verified_error"]


def test_the_papers_points_verify_their_error_though_they_never_quite_rest():
    trial = at_rest(Trial(example("paper")))
    assert trial.error() < trial.referee.verified_error <= trial.mission.tolerance


@pytest.mark.parametrize(
    ("sensor", "loss"), [({}, 0.3), ({"standby": "motor", "warm_up": 0.6}, 0.0)], ids=["lossy", "resting"]
)
def test_a_push_is_noticed_by_all_and_mended(sensor, loss):
    trial = at_rest(Trial(example("hexagon", platform={"sensor": sensor}))).run(7.0)
    trial.fleet.radio.loss = loss
    assert time_to_notice_a_push(trial, random.Random(1)) <= 6.0
    excesses = watch_excess(trial)
    assert at_rest(trial).run(1.0).error() <= trial.mission.tolerance
    assert max(excesses) < 0.0


def test_a_push_of_the_tolerance_is_noticed_too():
    trial = at_rest(Trial(triangle()))
    trial.world.carry("r2", trial.mission.tolerance)
    assert trial.until(lambda: claims(trial) == {(False, None)}, 3.0)


def test_a_fleet_that_is_left_alone_stays_formed():
    trial = at_rest(Trial(burgers(4), 4))
    records = len(trial.of_kind(actions.Verified))
    assert len(trial.run(60.0).of_kind(actions.Verified)) == records


@pytest.mark.parametrize("event", [events.Steer(0.05, 0.0), events.Order("shape wide"), events.Order("stop")])
def test_the_operators_word_withdraws_it_before_anything_moves(event):
    wide = {"shape": "circle", "spacing": 0.8}
    trial = at_rest(Trial(triangle(motion="planned", formations={"wide": wide})))
    trial.fleet.broadcast(event)
    assert claims(trial) == {(False, None)}


def test_a_fleet_is_not_formed_until_its_route_is_done():
    trial = at_rest(Trial(triangle(route=[{"duration": 30}, {"duration": 2, "move": [0.1, 0.0]}])))
    assert trial.time > 32.0


def test_a_fleet_that_lacks_a_robot_is_not_formed():
    trial = at_rest(Trial(example("hexagon")))
    trial.fleet.end("r2", cleanly=False)
    others = [name for name in trial.mission.names if name != "r2"]
    trial.run(7.0)
    assert not trial.until(lambda: any(trial.status(name).formed for name in others), 20.0)
    assert trial.is_formed(others)


def test_a_fleet_that_rests_outside_its_tolerance_is_corrected():
    def needs_it(trial):
        trial.until(lambda: trial.notes("correction") or trial.is_verified(), 60.0)
        return trial.notes("correction")

    trial = next(filter(needs_it, (Trial(burgers(seed), seed) for seed in range(10, 40))))  # few fleets do
    before = trial.error()
    first, last = (at_rest(trial).of_kind(actions.Started, "r1")[at] for at in (0, -1))
    assert last.dead_band == pytest.approx(first.dead_band / 2.0, rel=0.01)
    assert trial.error() < before


def test_it_is_corrected_three_times_at_most_and_then_says_what_it_found():
    robots = {"a": {"start": [0, 0], "slot": [0, 0]}, "b": {"start": [0.8, 0], "slot": [0.7, 0]}}
    keys = {"platform": {"start_error": 0.01}, "protocol": {"dead_band": 0.4}}
    trial = Trial(mission_of({"robots": robots, "edges": [["a", "b"]], **keys})).run(45.0)
    assert len(trial.of_kind(actions.Started, "a")) == 4
    status = trial.status("b")
    assert (status.state, status.formed) == ("running", False)
    assert trial.error() < status.verified_error
    assert "the tolerance is 0.03 m" in status.reason


def test_surveys_that_contradict_the_stated_bias_verify_nothing():
    trial = Trial(triangle(protocol={"dead_band": 0.1}))

    def stretched(frame, deliver):
        scan = frame.message()
        scan.ranges = scan.ranges + 0.03
        deliver(replace(frame, message=lambda: scan))

    bad.intercept(trial.fleet, "r1", events.Frame, stretched)
    assert trial.until(lambda: any("disagree by more" in text for text in trial.notes("correction")), 40.0)
    assert not trial.of_kind(actions.Verified)


@pytest.mark.parametrize(
    "pool",
    [
        Pool(10**9, {}),
        Pool(0, {7: Survey(500, (0j, 0j), (0.0, 0.0))}),
        Pool(0, {1: Survey(500, (0j,) * 5, (0.0,) * 5)}),
    ],
    ids=["future", "stranger", "edges"],
)
def test_surveys_that_do_not_fit_the_epoch_are_dropped(pool):
    trial = at_rest(Trial(triangle()))
    last = Beacon.unpack(trial.of_kind(actions.SendBeacon, "r2")[-1].data, 2)
    altered = replace(last, counter=last.counter + 1, pool=pool)
    trial.fleet.deliver("r1", events.BeaconHeard("r2", altered.pack()))
    assert (trial.status("r1").counts["dropped"], trial.status("r1").formed) == (1, True)


def test_surveys_travel_to_eleven_bits_and_nonsense_is_refused():
    survey = Survey(12_400, (0.0123 - 0.5j, 2e-4j), (0.002, 0.0))
    last = Beacon.unpack(Trial(triangle()).run(2.0).of_kind(actions.SendBeacon)[-1].data, 2)
    heard = Beacon.unpack(replace(last, pool=Pool(12_000, {2: survey}), quiet=True).pack(), 2)
    assert (heard.quiet, heard.pool.stirred, heard.pool.surveys[2].began) == (True, 12_000, 12_400)
    assert heard.pool.surveys[2].errors == pytest.approx(survey.errors, rel=2**-11)
    with pytest.raises(MalformedError):
        Beacon.unpack(replace(last, pool=Pool(0, {0: Survey(500, (complex("nan"),), (0.0,))})).pack(), 2)
