"""Steering, shapes and routes."""

import pytest
import yaml

from stcq_ros.errors import InputError
from stcq_ros.robot import actions, events
from support.trial import CONFIG, Trial, burgers, example

ROWS = yaml.safe_load((CONFIG / "tour.yaml").read_text("utf-8"))["formations"]["rows"]


def formed(**changes):
    trial = Trial(example("tour", **{"route": [], "world": {"margin": 3.0}} | changes), 2)
    assert trial.forms(30.0)
    return trial


@pytest.mark.slow
@pytest.mark.parametrize("velocity", [0.05, -0.03 + 0.04j])
def test_burgers_follow_the_operator_in_formation(velocity):
    trial = Trial(burgers(3), 3).run(30.0)
    before = trial.middle()
    trial.steer(complex(velocity), 20.0)
    assert max(trial.run(0.5).error() for _ in range(44)) < 0.15
    assert abs(trial.middle() - before - 20.0 * velocity) < 0.2


@pytest.mark.slow
def test_steering_ends_half_a_second_after_the_last_message():
    trial = formed().run(8.0)
    before = trial.middle()
    trial.fleet.broadcast(events.Steer(0.1, 0.0))
    assert min(abs(base.command[0]) for base in trial.run(0.45).world.bases.values()) > 0.09
    assert max(abs(base.command[0]) for base in trial.run(0.3).world.bases.values()) < 0.03
    assert trial.middle() - before == pytest.approx(0.05, abs=0.012)


def test_too_fast_a_command_is_scaled_alike_for_all():
    trial = formed()
    before = trial.middle()
    trial.steer(3.0 + 4.0j, 4.0)
    assert max(trial.run(0.5).error() for _ in range(8)) < 0.05
    moved = trial.middle() - before
    assert 0.3 < abs(moved) <= 0.5 * 0.5 * 4.0 + 0.02
    assert moved / abs(moved) == pytest.approx(0.6 + 0.8j, abs=0.03)


@pytest.mark.slow
@pytest.mark.parametrize("command", [events.Steer(0.0, 0.0, 1.0), events.Steer(float("nan"), 0.1)])
def test_a_turn_or_a_nan_moves_nothing_and_is_explained(command):
    trial = formed().run(5.0)
    trial.fleet.broadcast(command)
    assert trial.run(0.3).is_still()
    assert len(trial.notes("steering")) == 6


@pytest.mark.slow
def test_a_moving_fleet_sends_no_more_indices_than_the_protocol_does_at_rest():
    trial = Trial(example("hexagon", protocol={"rest_interval": 0})).run(25.0)
    counts = []
    for velocity in (0j, 0.1 + 0j):
        before = len(trial.of_kind(actions.SendIndex))
        trial.steer(velocity, 15.0)
        counts.append(len(trial.run(15.0).of_kind(actions.SendIndex)) - before)
    assert counts[1] <= 1.5 * counts[0]


@pytest.mark.slow
def test_gyros_that_creep_apart_do_not_keep_a_travelled_fleet_from_resting():
    trial = formed()
    for place, base in enumerate(trial.world.bases.values()):
        base._creep = 3e-4 * (-1) ** (place // 2)  # about a degree a minute
    trial.steer(0.015 + 0j, 100.0)
    before = trial.run(110.0).middle()
    assert abs(trial.run(20.0).middle() - before) < 0.005
    assert trial.is_formed()
    assert len(trial.of_kind(actions.Started)) == 6


@pytest.mark.slow
@pytest.mark.parametrize(
    "route", [[], [{"duration": 25}, {"duration": 4, "move": [0.6, 0.0]}]], ids=["steered", "route"]
)
def test_a_resting_sensor_is_woken_before_the_fleet_moves(route):
    # With no drift or delay, travel is within the certificate's assumptions.
    sensor, base = {"standby": "motor", "warm_up": 0.6}, {"odometry_drift": 0}
    platform = {"sensor": sensor, "base": base, "heading_error": 0, "delay": 0}
    trial = Trial(example("hexagon", platform=platform, route=route)).run(25.0)
    before = trial.middle()
    if not route:
        assert any(not switch.on for switch in trial.of_kind(actions.SensorPower))
        trial.steer(0.15 + 0j, 5.0)
    assert (trial.run(6.0).middle() - before).real > 0.5
    assert not trial.notes("uncertified")


def test_a_route_with_an_unsafe_change_is_refused_before_anything_moves():
    crossed = {name: [x, -y] for name, (x, y) in ROWS.items()}
    with pytest.raises(InputError, match="paths do not cross"):
        Trial(example("tour", formations={"rows": crossed}))


@pytest.mark.slow
def test_the_fleet_waits_for_a_robot_that_is_held_up():
    trial = formed(world={"margin": 3.0, "walls": [[1.2, 0.15, 1.2, 0.5]]})
    trial.steer(0.1 + 0j, 25.0)
    assert max(trial.run(0.5).error() for _ in range(48)) < 0.2
    assert "held up" in trial.status("r3").reason
    assert trial.is_still()
    assert trial.middle().real < 0.9
    assert trial.world.contacts == 0
    trial.run(1.5).steer(-0.1 + 0j, 10.0)
    assert trial.run(10.0).middle().real < 0.2


def test_the_operator_changes_the_shape_through_any_one_robot():
    trial = formed()
    trial.fleet.deliver("r5", events.Order("shape rows"))
    trial.run(3.0)
    assert {trial.status(name).shape for name in trial.mission.names} == {"rows"}
    assert trial.forms(30.0)
    assert abs(trial.centres()["r1"] - trial.centres()["r6"]) == pytest.approx(0.4, abs=0.05)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("order", "why"),
    [("shape crossed", "paths do not cross"), ("shape square", "home, crossed"), ("go", "start")],
)
def test_an_unsafe_or_unknown_order_is_refused(order, why):
    trial = formed(formations={"crossed": {name: [x, -y] for name, (x, y) in ROWS.items()}})
    trial.order(order)
    trial.run(3.0)
    assert why in trial.notes("refused")[0]
    assert len(trial.of_kind(actions.Started)) == 6


@pytest.mark.slow
def test_the_tour_passes_the_gap():
    trial = Trial(example("tour"), 500)
    assert trial.until(lambda: trial.referee.has_held(trial.time), 70.0), trial.story()
    assert [started.shape for started in trial.of_kind(actions.Started, "r1")] == ["home", "rows", "home"]
    assert min(at.real for at in trial.centres().values()) > 2.3
    assert trial.world.contacts == 0


@pytest.mark.slow
def test_a_route_pauses_while_the_fleet_is_stopped():
    trial = Trial(example("hexagon", route=[{"duration": 20, "move": [1.0, 0.0]}]), 1)
    before = trial.middle()
    trial.run(10.0).order("stop")
    trial.run(15.0).order("reset")
    trial.order("start")
    assert trial.until(lambda: trial.referee.has_held(trial.time), 40.0)
    assert abs(trial.middle() - before - 1.0) < 0.1


def test_an_agent_that_is_restarted_does_not_make_the_fleet_repeat_its_route():
    trial = Trial(example("hexagon", route=[{"duration": 10}, {"duration": 10, "move": [1.0, 0.0]}]))
    before = trial.middle()
    trial.run(16.0).fleet.boot("r4")
    assert trial.run(30.0).forms(30.0), trial.story()
    assert trial.middle() - before == pytest.approx(1.0, abs=0.1)
