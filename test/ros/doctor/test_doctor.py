"""`stcq doctor`, against a live world with faults put into it."""

import json
from math import inf

import pytest

from support.live import LIVE, LiveFleet, stcq, write_mission

pytestmark = LIVE


def doctor(mission, timeout=8):
    done = stcq("doctor", mission, "--json", "--timeout", timeout)
    result = json.loads(done.stdout or pytest.fail(done.stderr))
    assert done.returncode == (0 if result["healthy"] else 1)
    faults = {
        (found["robot"], found["kind"]): f"{found['problem']}: {found['cure']}"
        for found in result["findings"]
    }
    return faults, result["robots"]


def test_a_sound_fleet_passes_with_or_without_agents_and_nothing_moves(tmp_path):
    mission = write_mission(tmp_path, platform="turtlebot3_burger")
    with LiveFleet(mission) as fleet:
        put_down = fleet.centres()
        faults, robots = doctor(mission, 60)
        assert not faults
        assert fleet.centres() == put_down
        assert (robots["a"]["sees"], robots["b"]["sees"], robots["a"]["agent"]) == (["b"], ["a"], "")
        assert robots["a"]["sensor_rate"] == pytest.approx(5.0, rel=0.2)
        assert robots["a"]["noise_ratio"] == pytest.approx(1.0, abs=0.3)

        fleet.start()
        fleet.until(fleet.is_formed)  # the robots are no longer at their starts
        done = stcq("doctor", mission, "--timeout", 60)
        assert done.returncode == 0, done.stdout + done.stderr
        assert done.stdout.count("running") == 2


def test_it_names_a_wrong_topic_a_wrong_twist_type_and_a_wrong_rate(tmp_path):
    hardware = {"sensor": {"topic": "lidar/scan"}, "base": {"twist": "plain", "odometry_rate": 10}}
    mission = write_mission(tmp_path, platform={"base": {"twist": "stamped"}})
    with LiveFleet(mission, world=write_mission(tmp_path, "world.yaml", platform=hardware)):
        faults, _ = doctor(mission)
    assert set(faults) == {(robot, kind) for robot in "ab" for kind in ("topic", "twist", "rate")}
    assert (
        "nothing publishes /a/scan: set `platform.sensor.topic` to what the robot has: `lidar/scan`"
        in faults["a", "topic"]
    )
    assert "set `platform.base.twist` to `plain`" in faults["a", "twist"]
    assert "set `platform.base.odometry_rate` to" in faults["a", "rate"]


def test_it_names_a_silent_sensor_a_clock_offset_another_mission_and_a_neighbour_out_of_sight(
    tmp_path, monkeypatch
):
    mission = write_mission(tmp_path, robots=3)
    with LiveFleet(mission) as fleet:
        drivers = fleet.node.drivers
        drivers["a"].sensor_ready = inf
        publish = type(drivers["b"]).publish_odometry
        monkeypatch.setattr(
            type(drivers["b"]),
            "publish_odometry",
            lambda self, stamp: publish(self, stamp - 96 * 86400.0 * (self is drivers["b"])),
        )
        fleet.world.posts.append((1.0 + 0.5j, 0.25))  # between b and c
        fleet.start("c", autostart=False, path=write_mission(tmp_path, "other.yaml", robots=3, gap=0.7))
        fleet.until(lambda: fleet.says("c"))
        faults, robots = doctor(mission)
    assert set(faults) == {("a", "silent"), ("b", "clock"), ("b", "sight"), ("c", "sight"), ("c", "mission")}
    assert "/a/scan has a publisher, but is silent: check the device's power" in faults["a", "silent"]
    assert "behind this computer's" in faults["b", "clock"]
    assert "chrony" in faults["b", "clock"]
    assert robots["b"]["clock_offset"] == pytest.approx(-96 * 86400.0, abs=1.0)
    assert "copy this file to the robot" in faults["c", "mission"]
    assert "c is out of sight: put both within 0.15 m of their `start`" in faults["b", "sight"]
    assert robots["b"]["sees"] == ["a"]


def test_it_names_a_noisy_sensor_a_wrong_heading_and_a_base_that_cannot_hear(tmp_path):
    from geometry_msgs.msg import TwistStamped

    from stcq_ros.ros.io.messages import latched

    mission = write_mission(tmp_path, platform={"base": {"twist": "stamped"}})
    hardware = {"sensor": {"noise": 0.009}, "base": {"twist": "stamped"}}
    with LiveFleet(mission, world=write_mission(tmp_path, "world.yaml", platform=hardware)) as fleet:
        fleet.world.carry("b", 0j, 0.16)
        fleet.node.create_subscription(TwistStamped, "/b/cmd_vel", lambda _: None, latched())
        faults, robots = doctor(mission, 60)
    assert set(faults) == {("a", "noise"), ("b", "noise"), ("a", "sight"), ("b", "qos")}
    assert robots["a"]["noise_ratio"] == pytest.approx(3.0, rel=0.2)
    assert "turn both to their `heading`" in faults["a", "sight"]
