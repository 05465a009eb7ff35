"""What an agent sends while it is still finding out which twists its base takes."""

import time

from support.live import LIVE, Domain, wait_for, write_mission

pytestmark = LIVE


def test_a_nameless_subscriber_may_be_a_recorder_so_it_gets_no_zeros_before_a_real_command(tmp_path):
    from rclpy.node import Node

    from stcq_ros.mission.load import load_mission
    from stcq_ros.ros.io.base_commands import BaseCommands
    from stcq_ros.ros.io.twist import TWISTS, twist_of, usual_kind

    mission, heard = load_mission(write_mission(tmp_path)), []
    with Domain(tmp_path) as domain:
        nameless = domain.spin(lambda **options: Node("_NODE_NAME_UNKNOWN_", **options))
        nameless.create_subscription(
            TWISTS[usual_kind()], "/a/cmd_vel", lambda message: heard.append(twist_of(message).linear.x), 10
        )
        agent = domain.spin(lambda **options: Node("stcq_agent", **options))
        wait_for(lambda: agent.count_subscribers("/a/cmd_vel"))
        commands = BaseCommands(agent, mission, "a", expect_watchdog=False)
        commands.check()
        wait_for(lambda: nameless.count_publishers("/a/cmd_vel"))
        for _ in range(5):
            commands.publish(0.0, 0.0, 0.0)
            time.sleep(0.05)
        wait_for(lambda: commands.publish(0.1, 0.0, 0.0) or heard)
        assert heard[0] == 0.1
        wait_for(lambda: commands.publish(0.0, 0.0, 0.0) or heard[-1] == 0.0)
