"""With `motion: planned`, fleets form from any placement, turn as one, and plan again after a fault."""

import random
from cmath import rect
from dataclasses import replace

import pytest

from stcq_ros.mission.presets import PRESETS
from stcq_ros.mission.shapes import SHAPES
from stcq_ros.robot import actions, events
from stcq_ros.robot.formats.radio import Beacon
from support.faults import run_with_faults
from support.joystick import pose_of, run_joystick, steer
from support.placements import planned, run_placement
from support.trial import Trial, example

ROW = [0.4 * place for place in range(6)]
TRIO = [0, 0.9, 0.3 + 0.8j]


def formed(mission, seed=0):
    trial = Trial(mission, seed)
    assert trial.forms(60.0), trial.story()
    assert (trial.world.contacts, trial.swaps) == (0, [])
    return trial


@pytest.mark.slow
@pytest.mark.parametrize("seed", [5000, 5001, 5002])
@pytest.mark.parametrize("shape", ["circle", "line", "two_rows"])
def test_a_slice_of_the_campaign_of_placements(shape, seed):
    result = run_placement(shape, seed)
    assert (result.is_quick, result.contacts) == (True, 0), result.story


@pytest.mark.slow
@pytest.mark.parametrize("shape", sorted(set(SHAPES) - {"circle", "line", "two_rows"}))
def test_a_row_takes_every_other_shape(shape):
    formed(planned(ROW, shape))


@pytest.mark.parametrize("preset", PRESETS)
def test_three_robots_of_every_preset_form_from_a_row(preset):
    spacing = 0.9 if PRESETS[preset].body.radius > 0.2 else 0.6
    formed(planned([0, 0.6, 1.2], platform=preset, spacing=spacing))


def test_robots_on_one_axis_stay_on_it():
    robots = {"a": {"start": [0.0]}, "b": {"start": [1.2]}, "c": {"start": [1.7]}}
    line = {"shape": "line", "spacing": 0.6}
    trial = formed(
        example("hexagon", robots=robots, edges=[["a", "b"], ["b", "c"]], motion="planned", formation=line)
    )
    assert max(abs(at.imag) for at in trial.centres().values()) < 0.02


@pytest.mark.slow
def test_twenty_robots_form_a_grid_from_two_rows():
    formed(planned([complex(0.5 * (n // 2), 0.5 * (n % 2)) for n in range(20)], "grid", platform="tof_omni"))


def test_all_robots_have_the_same_layout_and_it_is_the_true_one():
    trial = Trial(planned(ROW))
    before, middle = trial.centres(), trial.middle()
    records = trial.run(2.0).of_kind(actions.Started)
    assert len(records) == 6
    assert all(record.paths == records[0].paths for record in records)
    assert max(abs(complex(*records[0].paths[name][0]) - (at - middle)) for name, at in before.items()) < 0.04


def test_the_protocol_holds_a_robot_on_its_moving_slot():
    def inputs_on_the_way(push):
        trial = Trial(planned([0, 1.8, 0.9 + 1.5j], protocol={"max_interval": 0.5})).run(2.5)
        trial.world.carry("r1", push)
        samples = trial.run(1.5).of_kind(actions.Sampled, "r1")
        assert trial.world.bases["r1"].velocity
        return sum(complex(*sample.index) for sample in samples[-2:])

    assert inputs_on_the_way(0.1j).imag > inputs_on_the_way(0j).imag


@pytest.mark.parametrize("side", [-1, 1])
def test_a_row_along_a_wall_forms_in_front_of_it(side):
    trial = formed(planned(ROW, world={"walls": [[-2, 0.3 * side, 4, 0.3 * side]]}))
    assert all(side * at.imag < 0.3 - 0.105 for at in trial.centres().values())
    assert not trial.notes("blocked")


def test_a_fleet_that_has_no_room_does_not_move_and_says_what_to_change():
    trial = Trial(planned(ROW, world={"walls": [[-1.5, y, 3.5, y] for y in (-0.35, 0.35)]}))
    before = trial.centres()
    assert trial.run(8.0).centres() == before
    assert "there is no plan" in trial.status("r1").reason
    assert "obstacles" in trial.status("r1").reason
    assert "the plan of r1" in trial.status("r4").reason


@pytest.mark.slow
def test_slots_that_are_tied_to_the_opposite_robots_are_reached():
    robots = {
        name: {"start": list(robot.slot), "slot": [-x for x in robot.slot]}
        for name, robot in example("burgers").robots.items()
    }
    formed(example("burgers", robots=robots, motion="planned"))


def test_an_edge_that_drops_out_is_replaced():
    trial = formed(planned([0, 0.7, 0.7j, 0.7 + 0.7j], "grid", platform="tof_omni"))
    (one, other), centres = trial.of_kind(actions.Started)[-1].edges[0], trial.centres()
    middle, across = (centres[one] + centres[other]) / 2, 0.2j * (centres[other] - centres[one])
    trial.world.walls.append((middle - across, middle + across))
    assert trial.run(8.0).forms(20.0), trial.story()
    last = trial.of_kind(actions.Started)[-1]
    assert (len(last.members), (one, other) in last.edges) == (4, False)


def test_a_change_of_shape_is_planned_too():
    trial = formed(planned(TRIO, formations={"file": {"shape": "column", "spacing": 0.6}}))
    trial.order("shape file")
    assert trial.run(3.0).forms(20.0), trial.story()
    assert trial.referee.shape == "file"
    assert max(abs((at - trial.middle()).imag) for at in trial.centres().values()) < 0.08


def test_a_twist_turns_the_formation_and_then_drives_it_along_its_own_axes():
    trial = formed(planned(TRIO))
    before, facing, _ = pose_of(trial)
    centre, angle, error = pose_of(steer(trial, 0j, 0.1, 15.0).run(2.0))
    assert (angle - facing, abs(centre - before) < 0.05, error < 0.08) == (
        pytest.approx(1.5, abs=0.1),
        True,
        True,
    )
    assert trial.is_formed()
    assert pose_of(steer(trial, 0.1, 0.0, 5.0).run(2.0))[0] - centre == pytest.approx(
        rect(0.54, angle), abs=0.06
    )


def test_without_a_plan_the_fleet_does_not_turn_and_says_why():
    trial = Trial(example("hexagon")).run(14.0)
    before = trial.centres()
    assert max(abs(at - before[name]) for name, at in steer(trial, 0j, 0.3, 3.0).centres().items()) < 0.03
    assert "`motion: planned`" in trial.notes("steering")[0]


def test_a_route_turns_and_its_angle_outlasts_a_halt_and_the_restart_of_the_leader():
    route = [{"duration": 12, "turn": 1.0, "move": [0.3, 0.0]}]
    trial = Trial(planned([0, 0.9, 0.3 + 0.8j, 1.1 + 1j], "wedge", route=route), 2).run(14.0)
    trial.fleet.boot("r1")
    assert trial.run(20.0).forms(40.0), trial.story()
    assert pose_of(trial)[1] == pytest.approx(1.0, abs=0.08)


def test_a_robot_that_missed_part_of_a_turn_is_put_right():
    trial = formed(planned(TRIO))
    for name in ("r2", "r3"):
        trial.fleet.every(
            0.1, lambda n=name: trial.fleet.deliver(n, events.Steer(0, 0, 0.1)), trial.time, trial.time + 1
        )
    assert trial.run(6.0).forms(20.0), trial.story()
    assert "different angles" in trial.story()
    assert pose_of(trial)[1] == pytest.approx(trial.of_kind(actions.Started)[-1].angle, abs=0.04)
    assert trial.of_kind(actions.Started)[-1].angle > 0.03  # the two outvote the one


def test_a_damaged_plan_or_report_never_crashes_a_robot():
    sent = [
        (name, a.data)
        for _, name, a in Trial(planned(TRIO)).run(2.0).log
        if isinstance(a, actions.SendBeacon)
    ]
    parts = [(name, data) for name, data in sent if data[1] & 192 and name == "r1"]
    assert any(Beacon.unpack(data, 2).briefing for _, data in parts)
    rng = random.Random(0)
    for _ in range(25):
        trial = Trial(planned(TRIO)).run(rng.uniform(0.2, 0.6))
        for counter in range(1000, 1020):
            name, data = rng.choice(parts[-3:])
            damaged = bytearray(replace(Beacon.unpack(data, 2), counter=counter).pack())
            damaged[rng.randrange(35, len(damaged))] = rng.randrange(256)
            trial.fleet.deliver(
                "r2", events.BeaconHeard(name, bytes(damaged[: rng.choice((-1, None, None))]))
            )
        assert trial.run(1.5).world.contacts == 0


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(5000, 5006))
def test_a_slice_of_the_fault_campaign(seed):
    result = run_with_faults(seed, motion="planned")
    assert (result.contacts, result.runaway) == (0, False), result.story
    assert result.formed if result.connected else result.explained, result.story


@pytest.mark.slow
def test_a_minute_of_the_joystick():
    result = run_joystick(5003, 60.0)
    assert (result.running, result.contacts, result.largest < 0.15, result.error < 0.08) == (
        True,
        0,
        True,
        True,
    )
    assert (result.drift < 0.1, result.turn_drift < 0.1) == (True, True)
