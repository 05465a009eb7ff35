"""Which statuses show that a fleet is formed now."""

import pytest

from support.live import NEEDS_ROS

pytestmark = NEEDS_ROS


@pytest.mark.parametrize(
    ("story", "counts"),
    [
        pytest.param([(9, 50.0, True), (9.9, 55.0, True)], False, id="all before the wait"),
        pytest.param([(9, 50.0, True), (11, 55.0, True)], False, id="it may not have acted yet"),
        pytest.param([(11, 55.0, True), (11.6, 55.6, True)], True, id="confirmed"),
        pytest.param([(11, 55.0, True), (11.6, 55.6, False)], False, id="withdrawn"),
        pytest.param([(11, 55.0, False), (16, 60.0, True)], True, id="formed later"),
        pytest.param([(11, 55.0, True), (16, 55.3, True)], False, id="slow clock"),
        pytest.param([(11, 0.0, True), (12, 55.0, True)], False, id="late clock"),
        pytest.param([(11, 55.0, True), (12, 1.0, False), (13, 2.0, True)], True, id="reset clock"),
    ],
)
def test_formed_counts_only_after_the_robot_has_had_time_to_act(story, counts):
    from stcq_ros.ros.operator.fleet_status import RobotStatus
    from stcq_ros.ros.operator.formed import FormedCheck

    check = FormedCheck(began=10.0)
    for heard, stamp, formed in story:
        robot = RobotStatus("running", formed=formed, stamp=stamp, heard=heard)
        doubts = check.doubts({"a": robot, "b": RobotStatus("silent", "gone")})
    assert doubts.pop("b") == "silent: gone"
    assert (not doubts) == counts
