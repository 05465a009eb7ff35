"""Reading positions and velocities off a plan."""

import pytest

from stcq_ros.mission.planning.plan import Plan

PLAN = Plan(
    waypoints=((0j, 5j), (1 + 0j, 5j), (1 + 2j, 4j)),
    schedule=((0.0, 0.0), (2.0, 0.25), (3.0, 1.0), (7.0, 2.0)),
    slots=(0, 1),
    edges=((0, 1),),
    is_final=True,
)


@pytest.mark.parametrize(
    ("time", "position", "velocity"),
    [
        (-1, 0, 0),
        (0, 0, 0.125),
        (1, 0.125, 0.125),
        (2, 0.25, 0.75),
        (3, 1, 0.5j),
        (5, 1 + 1j, 0.5j),
        (7, 1 + 2j, 0),
        (99, 1 + 2j, 0),
    ],
)
def test_a_robot_moves_steadily_between_knots_and_stands_outside_them(time, position, velocity):
    assert PLAN.position(0, time) == pytest.approx(position)
    assert PLAN.velocity(0, time) == pytest.approx(velocity)


def test_each_robot_has_its_own_path_and_all_end_together():
    assert [PLAN.position(1, time) for time in (3.0, 5.0, PLAN.duration)] == [5j, 4.5j, 4j]
    assert PLAN.duration == 7.0
