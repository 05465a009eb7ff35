"""`stcq doctor`, against a live world with faults put into it."""

import json
from dataclasses import replace
from itertools import pairwise
from math import inf, nan, pi

import pytest

from stcq_ros.mission.load import load_mission
from stcq_ros.ros.bringup.processes import on_board
from support.driver_bags import OWN_POSTS, UNLIKE_ANY_PRESET, faults_of, write_hexagon
from support.live import LIVE, LiveFleet, start_stcq, stcq, write_mission

pytestmark = LIVE


def result_of(mission, timeout, *words):
    done = stcq("doctor", mission, "--json", "--timeout", timeout, *words)
    result = json.loads(done.stdout or pytest.fail(done.stderr))
    assert done.returncode == (0 if result["healthy"] else 1)
    return result


def doctor(mission, timeout=6):
    result = result_of(mission, timeout)
    return faults_of(result), result["robots"]


def start_agent(fleet, robot, path, sim_time):
    """Start an agent on a kind of time that is not its world's."""
    for process in on_board(
        fleet.mission, str(path), robot, autostart=False, watchdog=False, sim_time=sim_time
    ):
        fleet.group.start(process)


def add_node(fleet, name):
    """Another node in the fleet's domain."""
    from rclpy.node import Node

    return fleet.spin(lambda **options: Node(name, **options))


def test_the_doctor_outwaits_a_quiet_robot():
    from stcq_ros.robot.coordination import peers
    from stcq_ros.ros.doctor import listener

    assert listener._BEACON_PATIENCE > peers._QUIET_PERIOD + listener._DISCOVERY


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
        # The robots are no longer at their starts, and their beacons are seldom.
        fleet.until(lambda: all(fleet.says(robot, "formed") == "True" for robot in "ab"))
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


def test_it_names_a_silent_sensor_a_clock_offset_a_missing_clock_another_mission_and_a_neighbour_out_of_sight(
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
        start_agent(fleet, "c", write_mission(tmp_path, "other.yaml", robots=3, gap=0.7), sim_time=True)
        fleet.until(lambda: fleet.says("c"))
        with start_stcq("fleet", "status", "--timeout", 6) as status:
            faults, robots = doctor(mission)
            assert "`use_sim_time` is set, but nobody publishes /clock" in status.communicate()[0]
        fleet.until(lambda: "nobody publishes /clock" in fleet.log("c_agent"))
    kinds = {"a": "silent", "b": "clock sight", "c": "sight mission clock"}
    assert set(faults) == {(robot, kind) for robot in kinds for kind in kinds[robot].split()}
    assert "nobody publishes /clock, so its time stands still" in faults["c", "clock"]
    assert "/a/scan has a publisher, but is silent: check the device's power" in faults["a", "silent"]
    assert "behind this computer's" in faults["b", "clock"]
    assert "chrony" in faults["b", "clock"]
    assert robots["b"]["clock_offset"] == pytest.approx(-96 * 86400.0, abs=1.0)
    assert "copy this file to the robot" in faults["c", "mission"]
    assert "c is out of sight: put both within 0.15 m of their `start`" in faults["b", "sight"]
    assert robots["b"]["sees"] == ["a"]


def test_it_names_each_robots_own_fault_of_its_drivers(tmp_path, monkeypatch):
    from geometry_msgs.msg import TwistStamped
    from nav_msgs.msg import Odometry
    from sensor_msgs.msg import LaserScan

    from stcq_ros.ros.io.messages import latched

    names = ["noisy", "rays", "posts", "nans", "odometries", "lidars", "mirrored", "turned", "reversed"]
    places = {name: [0.9 * at, 0.7 * (at % 2)] for at, name in enumerate(names)}  # a zigzag
    mission = tmp_path / "mission.yaml"
    platform = {"sensor": {"rate": 5}, "base": {"twist": "stamped", "odometry_rate": 5}}
    robots = {name: {"start": place, "slot": place} for name, place in places.items()}
    robots["mirrored"]["heading"] = 0.4  # along the zigzag, a mirror would look like a half turn
    edges = [*pairwise(names), ("lidars", "turned"), ("mirrored", "reversed")]
    mission.write_text(json.dumps({"platform": platform, "robots": robots, "edges": edges, "tolerance": 0.3}))
    with LiveFleet(mission) as fleet:
        sensors, others = fleet.world.sensors, add_node(fleet, "teleop")
        sensors["noisy"] = replace(sensors["noisy"], noise=0.009)
        fleet.world.carry("noisy", 0j, 0.16)
        others.create_subscription(TwistStamped, "/noisy/cmd_vel", lambda _: None, latched())
        sensors["rays"] = replace(sensors["rays"], rays=228)
        fleet.world.own_posts["posts"] = [(0.0, 0.14, 0.005), (-0.14, 0.0, 0.005)]
        sensors["mirrored"] = replace(sensors["mirrored"], upside_down=True)
        sensors["turned"] = replace(sensors["turned"], mount=(0.0, 0.0, pi / 2))
        sensors["reversed"] = replace(sensors["reversed"], mount=(0.0, 0.0, pi))
        monkeypatch.setattr(fleet.world.bases["nans"], "_odometry", complex(nan, 0.0))
        others.create_publisher(Odometry, "/odometries/odom", 1)
        others.create_publisher(TwistStamped, "/rays/cmd_vel", 1)
        second = others.create_publisher(LaserScan, "/lidars/scan", 1)
        scan = LaserScan(angle_min=-pi, angle_increment=pi / 180, range_max=4.0, ranges=[1.0] * 360)
        others.create_timer(0.2, lambda: second.publish(scan))
        faults, robots = doctor(mission, 60)
    expected = {
        ("noisy", "noise"): "times as noisy as the mission says: clean it",
        ("noisy", "sight"): "turn both to their `heading`",
        ("noisy", "qos"): "teleop cannot hear the agent on /noisy/cmd_vel",
        ("rays", "rays"): "228 rays, where the platform says 360: set `platform.sensor.rays` to 228",
        ("rays", "publisher"): "/rays/cmd_vel is also published by teleop",
        ("posts", "posts"): "set `platform.sensor.blind_sectors` to [[",
        ("nans", "odometry"): "/nans/odom has the position (NaN, 0)",
        ("odometries", "publisher"): "/odometries/odom has 2 publishers (stcq_world, teleop)",
        ("lidars", "publisher"): "would take two sensors for one",
        ("mirrored", "mount"): "only if the sensor is mirrored",
        ("turned", "mount"): "only if the sensor is turned by 90°",
        ("reversed", "mount"): "only if the sensor is turned by 180°",
    }
    assert set(faults) == set(expected), faults
    assert {key: faults[key] for key, words in expected.items() if words not in faults[key]} == {}
    assert "0.13" in faults["posts", "posts"]
    assert robots["noisy"]["noise_ratio"] == pytest.approx(3.0, rel=0.2)


def test_it_waits_for_a_slow_simulation_and_names_an_agent_on_wall_time(tmp_path):
    mission = write_mission(tmp_path, platform={"sensor": {"rate": 2}})
    with LiveFleet(mission, sim_time=True) as fleet:
        start_agent(fleet, "a", mission, sim_time=False)
        fleet.until(lambda: fleet.says("a"))
        fleet.node.timer.timer_period_ns *= 2
        result = result_of(mission, 4)
    faults = faults_of(result)
    assert set(faults) == {("a", "clock")}
    assert (
        "/clock is published, but its agent is on wall time: start the agent with `use_sim_time:=true`"
        in faults["a", "clock"]
    )
    assert result["robots"]["b"]["sees"] == ["a"]
    assert result["robots"]["b"]["sensor_rate"] == pytest.approx(2.0, rel=0.05)
    assert abs(result["robots"]["a"]["clock_offset"]) < 1.0


def test_it_finds_and_measures_six_robots_unlike_any_preset_under_a_prefix(tmp_path):
    posts = {"own_posts": OWN_POSTS}
    world = write_hexagon(
        tmp_path / "world.yaml", platform=UNLIKE_ANY_PRESET, world=posts, namespace="/fleet"
    )
    mission, written = (
        write_hexagon(tmp_path / "mission.yaml", world=posts, tolerance=0.06),
        tmp_path / "new.yaml",
    )
    with LiveFleet(mission, world=world) as fleet:
        put_down = fleet.centres()
        with start_stcq("doctor", mission, "--json", "--timeout", 6) as plain:
            result = result_of(mission, 60, "--write", written)
            faults = faults_of(json.loads(plain.communicate()[0]))
        assert fleet.centres() == put_down
    assert "set `namespace: /fleet` in the mission" in faults["r1", "topic"]
    assert "there is one on /fleet/r1/lidar/points" in faults["r1", "topic"]
    assert "ROS_DOMAIN_ID" not in faults["r1", "topic"]
    assert {kind for _, kind in faults_of(result)} <= {"sight"}  # a neighbour may stand behind a post

    true, measured = load_mission(world), load_mission(written)
    assert measured.namespace == "/fleet"
    for section, keys in {
        "sensor": "topic rays mount upside_down min_range max_range",
        "base": "twist command_topic odometry_topic",
    }.items():
        for key in keys.split():
            assert getattr(getattr(measured.platform, section), key) == getattr(
                getattr(true.platform, section), key
            )
    assert measured.platform.sensor.noise == pytest.approx(0.006, rel=0.2)
    assert measured.platform.body.visible_radius == pytest.approx(0.05, abs=0.005)
    assert len(measured.platform.sensor.blind_sectors) == 4
