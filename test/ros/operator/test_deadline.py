"""When the operator gives up on an order."""

import pytest

from support.live import NEEDS_ROS

pytestmark = NEEDS_ROS


@pytest.mark.parametrize(
    ("simulated", "clock", "seconds"),
    [
        pytest.param(False, lambda t: 50 + t / 4, 10, id="hardware"),
        pytest.param(True, lambda t: 50 + t / 4, 40, id="slow"),
        pytest.param(True, lambda t: 50 + t * 4, 10, id="fast"),
        pytest.param(True, lambda t: 50, 10, id="paused"),
        pytest.param(True, lambda t: 50 + min(t, 12) / 4, 22, id="paused later"),
        pytest.param(True, lambda t: 0 if t < 2 else 50 + t / 4, 42, id="late clock"),
        pytest.param(True, lambda t: 50 + t / 4 if t < 20 else t / 4, 41, id="reset"),
    ],
)
def test_the_time_out_counts_on_the_slower_clock_while_that_runs(simulated, clock, seconds):
    from stcq_ros.ros.operator.deadline import Deadline
    from stcq_ros.ros.operator.fleet_status import RobotStatus

    deadline = Deadline(10.0, 0.0)
    for now in range(100):
        robot = RobotStatus("waiting", stamp=clock(now), values={"use_sim_time": str(simulated)})
        deadline.follow({"a": robot, "b": RobotStatus("silent")}, now)
        if deadline.has_passed(now):
            break
    assert now == seconds
