"""The slots of a formation that is steered along a route, against small steps of its twist."""

from cmath import rect

import pytest

from stcq_ros.mission.planning.plan import Plan
from stcq_ros.robot.control.slots import PlannedSlots
from support.placements import planned

NAMES = ("r1", "r2", "r3")
ENDS = (0.1 + 0.5j, 0.7 + 0.5j, 0.1 + 1.4j)
ROUTE = [{"duration": 3, "move": [0.1, 0.05], "turn": 0.2}, {"duration": 1}, {"duration": 4, "turn": -0.4}]
MISSION = planned([0, 1, 1j], route=ROUTE)


def slots(is_final=True, progress=0.0):
    plan = Plan(((0j, 1 + 0j, 1j), ENDS), ((0.0, 0.0), (2.0, 1.0)), (0, 1, 2), ((0, 1), (0, 2)), is_final)
    return PlannedSlots(MISSION, NAMES, plan, 0.5, 10.0, progress)


def test_a_slots_velocity_adds_up_to_its_position_through_plan_route_and_steering():
    moving, step = slots(), 1e-3
    at = {name: moving.position(name, 9.0) for name in NAMES}
    for tick in range(14000):
        time = 9.0 + tick * step
        if tick % 1500 == 0:
            moving.steer(time, rect(0.02, tick), 0.03 * (-1) ** (tick // 1500), 1.0)
        at = {name: here + step * moving.velocity(name, time + step / 2) for name, here in at.items()}
    assert at == pytest.approx({name: moving.position(name, 23.0) for name in NAMES}, abs=1e-5)
    assert abs(at["r2"] - at["r1"]) == pytest.approx(0.6, abs=1e-5)


def test_the_route_waits_for_the_plan_and_goes_on_from_where_it_was():
    assert [slots(progress=1.5).progress(time) for time in (11.9, 13.0, 99.0)] == [1.5, 2.5, 8.0]
    assert slots(progress=1.5).attitude(99.0) == pytest.approx((0.5 + 0.1 - 0.4, 0.0))
    assert (slots(is_final=False).progress(99.0), slots(is_final=False).attitude(99.0)) == (0.0, (0.5, 0.0))


def test_the_whole_twist_is_scaled_to_what_the_fastest_slot_may_do():
    moving = slots(progress=8.0)
    moving.steer(20.0, 0.5, 1.0, 0.11)
    velocities = [moving.velocity(name, 20.0) for name in NAMES]
    assert max(map(abs, velocities)) == pytest.approx(0.11)
    assert sum(velocities) / 3 == pytest.approx(rect(0.5 * moving.attitude(20.0)[1], 0.5))
