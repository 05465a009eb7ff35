"""The exported files, read as Gazebo and the bridge read them."""

import json
import math
import shutil
import subprocess
import sys
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest
import yaml

from stcq_ros.cli.main import main
from stcq_ros.mission.load import load_mission, parse_mission
from stcq_ros.mission.presets import PRESETS
from stcq_ros.ros.gazebo.adapt import for_gazebo
from stcq_ros.ros.gazebo.release import RELEASES
from stcq_ros.sim.world import World
from support.live import LIVE, ROOT, Domain, write_mission, write_planned_mission

BODIED = [name for name in PRESETS if name != "ideal"]
SCENERY = {"walls": [[-1.0, -0.5, -1.0, 0.5]], "posts": [[0.0, -1.0, 0.1]]}

# The pairs of ros_gz_bridge's mappings.py.
PAIRS = {
    "rosgraph_msgs/msg/Clock": "Clock",
    "geometry_msgs/msg/Twist": "Twist",
    "geometry_msgs/msg/TwistStamped": "Twist",
    "geometry_msgs/msg/PoseStamped": "Pose",
    "nav_msgs/msg/Odometry": "Odometry",
    "sensor_msgs/msg/LaserScan": "LaserScan",
    "sensor_msgs/msg/Range": "LaserScan",
    "sensor_msgs/msg/PointCloud2": "PointCloudPacked",
}


def export(folder, platform, *words):
    gap = 0.35 if platform in ("tof_ring", "tof_multizone") else 0.7  # these tell robots apart only nearby
    path = write_mission(folder, robots=3, apart=1.1 * gap, gap=gap, platform=platform, world=SCENERY)
    assert main(["export", str(path), "--out", str(folder / "out"), *words]) == 0
    return folder / "out"


def robots(out):
    models = ElementTree.parse(out / "world.sdf").findall("world/model")
    return {model.get("name"): model for model in models if model.find("static") is None}


def numbers(element, path):
    return [float(word) for word in element.findtext(path).split()]


def gazebo_topics(out):
    """What the world publishes and hears, by what each system does with its tags."""
    found = {"/clock": ("Clock", "GZ_TO_ROS")}
    for name, model in robots(out).items():
        for sensor in model.iter("sensor"):
            found[sensor.findtext("topic")] = ("LaserScan", "GZ_TO_ROS")
            found[sensor.findtext("topic") + "/points"] = ("PointCloudPacked", "GZ_TO_ROS")
        for plugin in model.iter("plugin"):
            system = plugin.get("name").split("::")[-1]
            if system in ("DiffDrive", "VelocityControl"):
                found[plugin.findtext("topic")] = ("Twist", "ROS_TO_GZ")
            if system in ("DiffDrive", "OdometryPublisher"):
                found[plugin.findtext("odom_topic")] = ("Odometry", "GZ_TO_ROS")
            if system == "PosePublisher":
                found[f"/model/{name}/pose"] = ("Pose", "GZ_TO_ROS")
    return found


@pytest.fixture(scope="module")
def sdformat(tmp_path_factory):
    """Runs libsdformat's check on a file."""
    empty = tmp_path_factory.mktemp("sdf") / "empty.sdf"
    empty.write_text('<sdf version="1.8"><world name="empty"/></sdf>')
    for program in filter(shutil.which, ("gz", "ign")):

        def check(path, program=program):
            return subprocess.run([program, "sdf", "-k", path], capture_output=True, text=True, check=False)

        if "Valid." in check(empty).stdout:
            return check
    pytest.skip("needs `gz sdf` or `ign sdf`")


@pytest.mark.parametrize("release", RELEASES)
@pytest.mark.parametrize("preset", BODIED)
def test_libsdformat_accepts_the_world_without_a_warning(tmp_path, sdformat, preset, release):
    answer = sdformat(export(tmp_path, preset, "--gazebo", release) / "world.sdf")
    assert answer.stdout.strip() == "Valid."
    assert not any(word in answer.stderr for word in ("Warning", "Error"))


def test_libsdformat_would_notice_a_broken_world(tmp_path, sdformat):
    path = export(tmp_path, "turtlebot3_burger") / "world.sdf"
    path.write_text(path.read_text().replace("<child>left_wheel", "<child>no_wheel"))
    assert "Valid." not in sdformat(path).stdout


@pytest.mark.slow
@pytest.mark.parametrize(("release", "package"), [("fortress", "ignition.msgs"), ("harmonic", "gz.msgs")])
@pytest.mark.parametrize("preset", BODIED)
def test_world_and_bridge_meet(tmp_path, preset, release, package):
    out = export(tmp_path, preset, "--gazebo", release)
    world, entries = gazebo_topics(out), yaml.safe_load((out / "bridge.yaml").read_text())
    if release == "harmonic":  # after a reset, the same poses come under the world's name
        prefix = f"/world/{ElementTree.parse(out / 'world.sdf').find('world').get('name')}"
        for entry in [entry for entry in entries if entry["ros_topic_name"].endswith("/ground_truth")][:3]:
            entries.remove(entry | {"gz_topic_name": prefix + entry["gz_topic_name"]})
    for entry in entries:
        kind, direction = world[entry["gz_topic_name"]]
        assert (entry["gz_type_name"], entry["direction"]) == (f"{package}.{kind}", direction)
        assert PAIRS[entry["ros_type_name"]] == kind
    bridged = sorted(entry["gz_topic_name"].removesuffix("/points") for entry in entries)
    assert bridged == sorted({topic.removesuffix("/points") for topic in world})
    assert len({entry["ros_topic_name"] for entry in entries}) == len(entries)


class TestWithRos:
    pytestmark = LIVE

    @pytest.mark.parametrize(
        ("platform", "release"),
        [
            ("tof_omni", "fortress"),
            ("tof_ring", "harmonic"),
            ("tof_multizone", "harmonic"),
            ({"preset": "turtlebot4", "base": {"twist": "plain", "command_topic": "go/now"}}, "harmonic"),
        ],
    )
    def test_bridge_and_agent_meet(self, tmp_path, platform, release):
        from rclpy.node import Node
        from rclpy.parameter import Parameter

        from stcq_ros.ros.io.messages import message_class
        from stcq_ros.ros.nodes.agent import AgentNode
        from support.live import wait_for

        out = export(tmp_path, platform, "--gazebo", release)
        entries = yaml.safe_load((out / "bridge.yaml").read_text())
        entries = [entry for entry in entries if not entry["ros_topic_name"].startswith(("/b/", "/c/"))]
        values = {"mission": str(out / "agents.yaml"), "robot": "a", "use_sim_time": True}
        overrides = [Parameter(name, value=value) for name, value in values.items()]

        def bridge_ends(**options):
            node = Node("bridge", **options)
            node.ends = {}
            for entry in entries:
                kind, topic = message_class(entry["ros_type_name"]), entry["ros_topic_name"]
                if entry["direction"] == "GZ_TO_ROS":
                    node.ends[topic] = node.create_publisher(kind, topic, 10)
                else:
                    node.command = (topic, [])
                    node.create_subscription(kind, topic, lambda twist: node.command[1].append(twist), 10)
            return node

        with Domain(tmp_path) as domain:
            bridge = domain.spin(bridge_ends)
            agent = domain.spin(lambda **options: AgentNode(parameter_overrides=overrides, **options))
            clock = message_class("rosgraph_msgs/msg/Clock")()

            def is_commanded():
                clock.clock.sec += 1
                bridge.ends["/clock"].publish(clock)
                return bridge.command[1]

            wait_for(is_commanded)
            wanted = bridge.ends.keys() - {"/a/ground_truth"}
            wait_for(lambda: all(bridge.ends[topic].get_subscription_count() for topic in wanted))
            heard = {subscription.topic_name for subscription in agent.subscriptions}
        assert {
            topic for topic in heard if "/stcq/" not in topic and not topic.startswith("/fleet/")
        } == wanted


@pytest.mark.parametrize("preset", BODIED)
def test_robots_stand_where_the_built_in_world_puts_them_each_in_its_colour(tmp_path, preset):
    models = robots(export(tmp_path, preset, "--seed", "7"))
    world = World(load_mission(tmp_path / "mission.yaml"), 7)
    assert list(models) == ["a", "b", "c"]
    for name, model in models.items():
        base = world.bases[name]
        assert numbers(model, "pose") == pytest.approx(
            [base.centre.real, base.centre.imag, 0, 0, 0, base.yaw]
        )
        assert numbers(model, "link[@name='base_link']/pose")[0] == -PRESETS[preset].body.centre
    assert len({model.findtext("link/visual/material/diffuse") for model in models.values()}) == 3


@pytest.mark.parametrize("preset", BODIED)
def test_masses_and_inertias_are_those_of_real_bodies(tmp_path, preset):
    model, radius = robots(export(tmp_path, preset))["a"], PRESETS[preset].body.radius
    for link in model.iter("link"):
        (mass,) = numbers(link, "inertial/mass")
        least, middle, most = sorted(numbers(link, f"inertial/inertia/i{axis}{axis}")[0] for axis in "xyz")
        assert 0.0 < least <= most <= least + middle
        assert most < mass * radius**2
    assert 0.1 < sum(float(mass.text) for mass in model.iter("mass")) < 15.0


@pytest.mark.parametrize("preset", BODIED)
def test_a_noisy_lidar_sees_the_neighbours_turrets_and_not_its_own(tmp_path, preset):
    out, body = export(tmp_path, preset), PRESETS[preset].body
    link = robots(out)["a"].find("link[@name='base_link']")
    sensors = link.findall("sensor")
    assert len(sensors) == PRESETS[preset].sensor.count
    for sensor in sensors:
        x, y, height, _, _, yaw = numbers(sensor, "pose")
        cut = [
            (numbers(visual, "pose")[0], *numbers(visual, "geometry/cylinder/radius"))
            for visual in link.findall("visual")
            if visual.find("geometry/cylinder") is not None
            and abs(numbers(visual, "pose")[2] - height) < numbers(visual, "geometry/cylinder/length")[0] / 2
        ]
        assert cut == [(body.centre, body.visible_radius)]
        # Whatever the renderer draws of a ray must lie outside the turret.
        fan = [numbers(sensor, f"lidar/scan/horizontal/{end}_angle")[0] for end in ("min", "max")]
        drawn = numbers(sensor, "lidar/range/min")[0] / math.sqrt(3.0) + np.linspace(0.0, 0.5, 200)
        points = complex(x, y) + drawn[:, None] * np.exp(1j * (yaw + np.linspace(*fan, 50)))
        assert np.abs(points - body.centre).min() > body.visible_radius
        assert numbers(sensor, "lidar/noise/stddev")[0] >= PRESETS[preset].sensor.noise > 0.0
        assert numbers(sensor, "lidar/range/min") == [
            load_mission(out / "agents.yaml").platform.sensor.min_range
        ]


def test_the_guard_stops_a_robot_before_its_lidar_goes_blind():
    mission = for_gazebo(load_mission(ROOT / "config" / "hexagon.yaml"))
    assert mission.platform.body.radius + mission.safety.clearance > mission.platform.sensor.min_range


def test_the_agents_mission_differs_only_in_what_gazebo_simulates_otherwise():
    text = """\
        platform: {preset: turtlebot3_burger, delay: 1e-1, base: {max_speed: 0.2}}
        robots: {a: &one {start: [0, 0], slot: [0, 0]}, b: {<<: *one, start: [9e-1, 0], slot: [6e-1, 0]}}
        edges: [[a, b]]
    """
    mission = parse_mission(text)
    sensor = replace(mission.platform.sensor, sweep="instant")
    assert for_gazebo(mission) == replace(mission, platform=replace(mission.platform, sensor=sensor))
    assert for_gazebo(for_gazebo(mission)).text == for_gazebo(mission).text


@pytest.mark.slow
def test_a_large_fleet_is_exported(tmp_path):
    names = [f"r{number}" for number in range(16)]
    entries = {name: {"start": [0.61 * number], "slot": [0.6 * number]} for number, name in enumerate(names)}
    edges = [names[number : number + 2] for number in range(15)]
    (tmp_path / "m.yaml").write_text(yaml.safe_dump({"robots": entries, "edges": edges}, sort_keys=False))
    assert main(["export", str(tmp_path / "m.yaml"), "--out", str(tmp_path)]) == 0
    assert list(robots(tmp_path)) == names


@pytest.mark.parametrize(
    ("platform", "cure"),
    [
        ("ideal", "sim.launch.py"),
        ({"sensor": {"kind": "poses", "topic": "tags/{}"}}, "sim.launch.py"),
        ({"body": {"centre": 0.07}}, "platform.body"),
    ],
)
def test_what_gazebo_cannot_simulate_is_refused(tmp_path, capsys, platform, cure):
    path = write_mission(tmp_path, platform=platform)
    assert main(["export", str(path), "--out", str(tmp_path / "out")]) == 2
    assert cure in capsys.readouterr().err
    assert not (tmp_path / "out").exists()


def test_an_edited_file_is_kept_and_nothing_is_written_beside_it(tmp_path, capsys):
    out = export(tmp_path, "tof_omni")
    export(tmp_path, "tof_omni")  # the same again does no harm
    (out / "fleet.rviz").write_text("mine")
    (out / "world.sdf").unlink()
    assert main(["export", str(tmp_path / "mission.yaml"), "--out", str(out)]) == 2
    assert "fleet.rviz: already exists" in capsys.readouterr().err
    assert (out / "fleet.rviz").read_text() == "mine"
    assert not (out / "world.sdf").exists()
    assert main(["export", str(tmp_path / "mission.yaml"), "--out", str(out / "fleet.rviz")]) == 2


@pytest.mark.parametrize(
    ("environment", "plugin"),
    [
        ({"ROS_DISTRO": "humble"}, "ignition-gazebo-user-commands-system"),
        ({"ROS_DISTRO": "humble", "GZ_VERSION": "harmonic"}, "gz-sim-user-commands-system"),
        ({"ROS_DISTRO": "jazzy"}, "gz-sim-user-commands-system"),
    ],
)
def test_the_release_follows_the_sourced_ros(tmp_path, monkeypatch, environment, plugin):
    monkeypatch.delenv("GZ_VERSION", raising=False)
    for name, value in environment.items():
        monkeypatch.setenv(name, value)
    assert f'filename="{plugin}"' in (export(tmp_path, "tof_omni") / "world.sdf").read_text()


@pytest.mark.slow
def test_export_imports_no_ros(tmp_path):
    words = ["export", "config/burgers.yaml", "--out", str(tmp_path), "--json"]
    code = f"import sys; from stcq_ros.cli.main import main; main({words}); sys.exit('rclpy' in sys.modules)"
    answer = subprocess.run(
        [sys.executable, "-c", code], cwd=ROOT, capture_output=True, text=True, check=True
    )
    assert json.loads(answer.stdout)["rviz"] == str(tmp_path / "fleet.rviz")


def test_a_planned_mission_needs_no_slots_and_no_edges(tmp_path):
    path = write_planned_mission(tmp_path, platform="turtlebot3_burger", route=[{"duration": 9, "turn": 0.6}])
    assert main(["export", str(path), "--out", str(tmp_path / "out")]) == 0
    given, exported = load_mission(path), load_mission(tmp_path / "out" / "agents.yaml")
    assert list(robots(tmp_path / "out")) == list("abc")
    assert (exported.motion, exported.formation, exported.route) == ("planned", given.formation, given.route)
