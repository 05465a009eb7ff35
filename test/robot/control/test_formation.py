"""The on-board code forms a fleet in the world with bodies, on every platform."""

from itertools import pairwise

import pytest

from stcq_ros.mission.presets import PRESETS, TOLERANCES
from stcq_ros.robot import actions, events
from support.trial import Trial, burgers, example

HEXAGON = example("hexagon").robots


def scaled(factor):
    return {
        name: {
            "start": [factor * x for x in robot.start],
            "slot": [factor * x for x in robot.slot],
            "heading": place,
        }
        for place, (name, robot) in enumerate(HEXAGON.items())
    }


@pytest.mark.slow
@pytest.mark.parametrize("preset", PRESETS)
def test_every_preset_forms(preset):
    mission = example(
        "hexagon",
        platform=preset,
        tolerance=TOLERANCES[preset],
        robots=scaled(1.25 if PRESETS[preset].body.radius > 0.2 else 1.0),
    )
    trial = Trial(mission, seed=1)
    assert trial.error() > trial.mission.tolerance
    assert trial.forms(60.0), trial.story()
    assert (trial.world.contacts, trial.swaps) == (0, [])


@pytest.mark.slow
@pytest.mark.parametrize(
    "platform",
    [
        {"sensor": {"kind": "poses", "noise": 0.01}},
        {"sensor": {"clockwise": True, "no_return": "nan", "rays": 455, "first_angle": 0.0}},
        {"sensor": {"mount": [0.04, -0.03, 2.0], "no_return": "beyond"}},
        {"base": {"kind": "differential", "max_speed": 0.3, "timeout": 0.25, "tracking_error": 0.05}},
        {"base": {"command_step": 0.01, "odometry_rate": 100}},
    ],
    ids=["identified poses", "clockwise NaN", "mounted askew", "centred on its axle", "truncating"],
)
def test_overridden_platforms_form(platform):
    trial = Trial(example("hexagon", platform=platform, tolerance=0.05), seed=2)
    assert trial.forms(60.0), trial.story()
    assert (trial.world.contacts, trial.swaps) == (0, [])


@pytest.mark.slow
@pytest.mark.parametrize("seed", [1000, 1001, 1002])
def test_burgers_with_any_headings_form_without_swaps(seed):
    trial = Trial(burgers(seed), seed)
    assert trial.forms(60.0), trial.story()
    assert (trial.world.contacts, trial.swaps) == (0, [])


@pytest.mark.slow
def test_a_formed_fleet_stands_still():
    trial = Trial(burgers(7), 7).run(45.0)
    before = trial.centres()
    trial.run(90.0)
    assert max(abs(at - before[name]) for name, at in trial.centres().items()) < 0.03
    assert trial.is_formed()


@pytest.mark.slow
def test_without_a_dead_band_it_would_not():
    trial = Trial(example("hexagon", protocol={"dead_band": 0.0}), 7).run(25.0)
    assert sum(trial.run(0.5).is_still() for _ in range(20)) < 10


def test_frames_are_read_for_the_protocol_only_when_a_sample_is_due():
    trial = Trial(example("hexagon", safety={"guard": False})).run(2.0)
    seen = []
    trial.fleet.observers.append(lambda _name, _time, event, done: seen.append((event, done)))
    trial.run(20.0)
    looks = [
        event
        for event, done in seen
        if any(isinstance(action, actions.Looked) and action.purpose != "survey" for action in done)
    ]
    samples = [event for event, done in seen if any(isinstance(action, actions.Sampled) for action in done)]
    assert 0 < len(looks) <= len(samples) < 0.1 * sum(isinstance(event, events.Frame) for event, _ in seen)
    assert all(isinstance(event, events.Timer) for event in looks + samples)


def test_the_command_is_piecewise_constant():
    trial = Trial(example("hexagon")).run(3.0)
    commands = []
    trial.fleet.observers.append(
        lambda name, *row: commands.extend(a for a in row[2] if name == "r2" and isinstance(a, actions.Drive))
    )
    trial.run(8.0)
    speeds = [abs(complex(command.x, command.y)) for command in commands]
    assert len(speeds) > 70
    assert sum(abs(a - b) > 1e-9 for a, b in pairwise(speeds)) < 0.3 * len(speeds)


def test_the_safety_rules_change_no_decision_without_a_fault():
    guarded, bare = (
        Trial(example("hexagon", safety={"guard": guard}), 3).run(20.0) for guard in (True, False)
    )
    decisions = [[(s.time, s.index) for s in trial.of_kind(actions.Sampled)] for trial in (guarded, bare)]
    assert decisions[0] == decisions[1] != []
    assert guarded.status("r1").counts["guard_frames"] > 0 == bare.status("r1").counts["guard_frames"]


def test_the_error_stays_inside_the_certified_bound():
    trial = Trial(example("hexagon"), 4).run(25.0)
    outcome = trial.referee.outcome(0)
    assert not trial.notes("uncertified")
    assert all(
        e <= trial.fleet.design.error_bound(t) for t, e in zip(outcome.times, outcome.errors, strict=True)
    )


def test_clocks_months_apart_change_nothing():
    trial = Trial(example("hexagon"), 5)
    for place, host in enumerate(trial.fleet.hosts.values()):
        host.clock_offset = 1.7e9 * (place % 2) + 8e6 * place
    assert trial.forms(30.0)
    assert len(trial.of_kind(actions.Started)) == 6
    assert not trial.notes("uncertified")


def test_robots_may_come_up_in_any_order_and_say_whom_they_wait_for():
    trial = Trial(example("hexagon"))
    trial.fleet.end("r4", cleanly=False)
    before = trial.centres()
    trial.run(12.0)
    assert trial.centres() == before
    assert "r4 (not heard yet)" in trial.status("r2").reason
    assert "waiting for r2, r6" in trial.status("r1").reason
    trial.fleet.boot("r4")
    assert trial.forms(30.0)
    assert len({started.epoch_id for started in trial.of_kind(actions.Started)}) == 1


def test_a_robot_with_another_mission_keeps_the_fleet_from_starting():
    trial = Trial(example("hexagon"))
    trial.fleet.hosts["r4"].robot = Trial(example("hexagon", tolerance=0.04)).fleet.hosts["r4"].robot
    trial.run(10.0)
    assert not trial.of_kind(actions.Started)
    assert "r4 (it has a different mission or design" in trial.status("r2").reason


def test_a_switched_sensor_rests_between_samples_and_wakes_in_time():
    trial = Trial(example("hexagon", platform={"sensor": {"standby": "motor", "warm_up": 0.2}})).run(22.0)
    frames = []
    trial.fleet.observers.append(lambda name, _t, event, _d: frames.append((name, type(event))))
    trial.run(10.0)
    assert frames.count(("r2", events.Frame)) < 50
    assert frames.count(("r2", events.Timer)) >= 3
    assert trial.is_formed()
    assert not trial.notes("uncertified")


@pytest.mark.parametrize("motion", ["consensus", "planned"])
def test_a_sound_fleet_says_nothing_of_faults_as_it_starts(motion):
    story = Trial(example("burgers", motion=motion)).run(3.0).story()
    assert "running" in story
    assert [words for words in ("fault", "shut down", "disagree") if words in story] == []
