"""Two Burger agents on real DDS are steered at a post while a driver misbehaves."""

import time
from collections import deque

import pytest

from support.live import LIVE, LiveFleet, write_mission

pytestmark = LIVE


def delay_scans(drivers):
    publisher, held = drivers._scans[0], deque()

    def publish_late(message):
        held.append((time.monotonic() + 2.0, message))

    def release(publish=publisher.publish):
        while held and held[0][0] <= time.monotonic():
            publish(held.popleft()[1])

    publisher.publish = publish_late
    drivers._node.create_timer(0.01, release)


def inflate_odometry(drivers):
    def publish_huge(message, publish=drivers._odometry.publish):
        message.pose.pose.position.y = 3e18
        publish(message)

    drivers._odometry.publish = publish_huge


@pytest.mark.parametrize(
    ("fault", "words"),
    [(delay_scans, "the scans on `scan` are 2.0 s late"), (inflate_odometry, "`odom` reports y = 3e+18")],
)
def test_the_robot_stands_and_names_the_driver(tmp_path, fault, words):
    from geometry_msgs.msg import TwistStamped

    mission = write_mission(tmp_path, apart=0.7, gap=0.7, platform="turtlebot3_burger")
    with LiveFleet(mission) as fleet:
        steering, command = fleet.node.create_publisher(TwistStamped, "/fleet/cmd_vel", 1), TwistStamped()
        fleet.node.create_timer(0.1, lambda: steering.publish(command))
        fleet.start()
        command.twist.linear.y = 0.1
        fleet.until(lambda: fleet.world.bases["a"].velocity and fleet.all_say("running"))
        before = fleet.centres()[0]
        fleet.world.put_up(before + 1.3j, 0.05)
        fault(fleet.node.drivers["a"])
        fleet.until(lambda: words in fleet.says("a"))
        time.sleep(12.0)  # long enough to reach the post, were the fault forgotten
        assert abs(fleet.centres()[0] - before) < 0.25
        assert words[:20] in fleet.says("a")
        assert not fleet.is_driven("a")
        assert fleet.world.contacts == 0
