"""The agent and the watchdog against each kind of driver, over real DDS."""

import signal
import subprocess
import sys
import time
from math import inf

import pytest

from stcq_ros.mission.load import load_mission
from support.live import LIVE, ROOT, TRAVEL, Domain, LiveFleet, wait_for, write_mission

pytestmark = LIVE


@pytest.mark.parametrize(
    ("platform", "apart", "gap"),
    [
        pytest.param({"preset": "tof_ring"}, 0.5, 0.25, id="ranges, unsubscribe"),
        pytest.param({"preset": "tof_multizone"}, 0.8, 0.45, id="cloud, lifecycle"),
        pytest.param({"sensor": {"standby": "motor", "warm_up": 0.3}}, 0.8, 0.45, id="scan, motor"),
    ],
)
def test_a_sensor_forms_the_fleet_sleeps_between_samples_and_is_left_on(tmp_path, platform, apart, gap):
    from std_msgs.msg import Int64MultiArray

    from stcq_ros.robot.perception.sensors import sensor_topics

    # Intervals that are long enough to sleep in, and a dead band in which a coarse sensor comes to rest.
    protocol = {"max_interval": 2.0, "gain": 0.4, "dead_band": 0.1}
    keys = {"platform": platform | {"start_error": 0.02}, "protocol": protocol, "tolerance": 0.08}
    mission = write_mission(tmp_path, apart=apart, gap=gap, **keys)
    with LiveFleet(mission) as fleet:
        drivers, sensor = fleet.node.drivers["a"], fleet.mission.platform.sensor
        topic = f"/a/{sensor_topics(fleet.mission, 'a')[0]}"

        def is_asleep():
            if sensor.standby == "unsubscribe":
                return not fleet.node.count_subscribers(topic)
            return drivers.sensor_ready == inf

        indices = fleet.listen(Int64MultiArray, "/a/stcq/index")
        fleet.start()
        fleet.until(fleet.is_formed)
        for _ in range(2):
            fleet.until(is_asleep)
            indices.clear()
            fleet.until(lambda: not is_asleep())
            fleet.until(lambda: indices)
        assert fleet.until(fleet.is_formed)
        assert "halting the fleet: no fresh scan" not in fleet.log("a_agent")

        fleet.until(is_asleep)
        fleet.group.end(["a_agent"])
        fleet.until(lambda: drivers.sensor_ready < inf)


def test_a_real_lifecycle_driver_is_switched_and_survives_being_asked_twice(tmp_path):
    from rclpy.lifecycle import LifecycleNode, TransitionCallbackReturn
    from rclpy.node import Node

    from stcq_ros.ros.io.sensor_feed import SensorFeed

    done = []

    class Driver(LifecycleNode):
        def on_activate(self, _):
            done.append("on")
            return TransitionCallbackReturn.SUCCESS

        def on_cleanup(self, _):
            done.append("off")
            return TransitionCallbackReturn.SUCCESS

    mission = load_mission(write_mission(tmp_path, platform={"sensor": {"standby": "lifecycle"}}))
    with Domain(tmp_path) as domain:
        domain.spin(lambda **options: Driver("tof_imager", namespace="a", **options))
        feed = SensorFeed(domain.spin(lambda **options: Node("user", **options)), mission, "a", print, print)
        wait_for(lambda: feed.insist() or done)
        feed.insist()
        feed.switch(False)
        wait_for(lambda: done == ["on", "off"])
        feed.switch(True)
        wait_for(lambda: done == ["on", "off", "on"])


@pytest.mark.parametrize(("twist", "number"), [("plain", signal.SIGKILL), ("stamped", signal.SIGSTOP)])
def test_the_twist_type_is_detected_and_the_watchdog_stops_a_base_whose_agent_is_gone(
    tmp_path, twist, number
):
    from stcq_ros.ros.io.twist import TWISTS

    hardware = write_mission(tmp_path, "world.yaml", route=TRAVEL, platform={"base": {"twist": twist}})
    with LiveFleet(write_mission(tmp_path, route=TRAVEL), world=hardware) as fleet:
        fleet.start("a", watchdog=True)
        fleet.start("b")
        fleet.until(lambda: "watching /a/cmd_vel" in fleet.log("a_watchdog"))
        fleet.until(lambda: fleet.is_driven("a") and fleet.is_driven("b"))
        # The watchdog acts only on a command that it has heard. It subscribed before this listener does.
        commands = fleet.listen(TWISTS[twist], "/a/cmd_vel")
        fleet.until(lambda: len(commands) >= 20)
        try:
            fleet.agent("a").send_signal(number)
            fleet.agent("b").kill()
            fleet.until(lambda: not fleet.is_driven("a") and "stopped the base" in fleet.log("a_watchdog"))
            assert fleet.is_driven("b")  # it has no watchdog, and its base no time-out
        finally:
            fleet.agent("a").kill()


def test_a_dead_sensor_stops_the_fleet_until_it_is_back(tmp_path):
    with LiveFleet(write_mission(tmp_path, route=TRAVEL)) as fleet:
        fleet.start()
        fleet.until(lambda: fleet.is_driven("a"))
        fleet.node.drivers["a"].sensor_ready = inf
        fleet.until(lambda: "no fresh scan on `scan`" in fleet.says("a") and "holding" in fleet.says("b"))
        fleet.until(lambda: not fleet.is_driven("a") and not fleet.is_driven("b"))
        fleet.node.drivers["a"].sensor_ready = 0.0
        fleet.until(lambda: fleet.all_say("running") and fleet.is_driven("a"))


def test_the_agent_needs_neither_rosbags_nor_matplotlib(tmp_path):
    # An entry of None makes the import of that module fail.
    program = (
        "import sys; sys.modules.update(rosbags=None, matplotlib=None, mcap=None);"
        "import stcq_ros.ros.nodes.watchdog, stcq_ros.ros.nodes.agent; sys.exit(stcq_ros.ros.nodes.agent.main())"
    )
    mission = write_mission(tmp_path)
    arguments = ["--ros-args", "-r", "__ns:=/a", "-p", f"mission:={mission}", "-p", "autostart:=true"]
    with (
        LiveFleet(mission) as fleet,
        subprocess.Popen([sys.executable, "-c", program, *arguments], cwd=ROOT) as agent,
    ):
        try:
            fleet.start("b")
            fleet.until(lambda: fleet.all_say("running") or agent.poll() is not None)
            agent.terminate()
            assert agent.wait(60) == 0
        finally:
            agent.kill()


def test_a_watchdog_stops_the_base_though_it_last_heard_a_zero_and_then_keeps_quiet(tmp_path):
    from geometry_msgs.msg import TwistStamped

    def is_quiet_for_a_second():
        commands.clear()
        time.sleep(1.0)
        return not commands

    def miss_a_command():
        fleet.world.bases["a"].drive(0.01, 0.0, 0.0, fleet.world.time)

    with LiveFleet(write_mission(tmp_path)) as fleet:
        fleet.start("a", watchdog=True)
        commands = fleet.listen(TwistStamped, "/a/cmd_vel")
        fleet.until(lambda: "watching" in fleet.log("a_watchdog") and len(commands) > 8)
        fleet.agent("a").kill()
        fleet.until(lambda: any(not command.header.frame_id for command in commands))  # the watchdog's own

        fleet.until(is_quiet_for_a_second)
        miss_a_command()
        time.sleep(1.0)
        assert fleet.is_driven("a")
        fleet.group.end(["a_watchdog"])
        fleet.until(lambda: not fleet.is_driven("a"))
