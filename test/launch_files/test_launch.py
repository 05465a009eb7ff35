"""The launch files under the real `ros2 launch`. They need this package built with colcon, and sourced."""

import os
import signal
from pathlib import Path

import pytest

from stcq_ros.analysis.bag import Bag
from stcq_ros.mission.load import load_mission
from support.launches import Judge, Launch, has_gazebo, has_package
from support.live import LIVE, PATIENCE, ROOT, Domain, LiveFleet, stcq, wait_for, write_mission

pytestmark = [
    *LIVE,
    pytest.mark.skipif(
        not has_package("stcq_ros"), reason="needs launch_ros, and this package built and sourced"
    ),
]

FILES = sorted(path.name.split(".")[0] for path in (ROOT / "launch").glob("*.launch.py"))


def refusal(folder, file, **arguments):
    with Domain(folder), Launch(folder, file, **arguments) as launch:
        assert launch.process.wait(PATIENCE) == 1
    assert "process started" not in launch.output()
    assert "Traceback" not in launch.output()
    return launch.output()


@pytest.mark.parametrize("file", FILES)
def test_every_argument_is_described(tmp_path, file):
    with Launch(tmp_path, file, "--show-args") as launch:
        assert launch.process.wait(PATIENCE) == 0
    assert "':\n" in launch.output()
    assert "no description given" not in launch.output()


@pytest.mark.parametrize(
    ("file", "arguments", "words"),
    [
        ("sim", {"mission": "nothing.yaml"}, "no such file"),
        ("sim", {"autostart": "maybe", "recrod": "true"}, "Did you mean `record`?"),
        ("sim", {"record": "."}, "never overwritten"),
        ("robot", {"mission": ROOT / "config" / "hexagon.yaml", "robot": "r9"}, "choose one of r1"),
        ("fleet", {"mission": "nothing.yaml"}, "no such file"),
        ("gazebo", {"mission": ROOT / "config" / "paper.yaml"}, "cannot simulate the platform `ideal`"),
        ("gazebo", {"place": "1,2"}, "give `world` too"),
        ("replay", {"bag": "nothing"}, "nothing"),
        ("replay", {"bag": "nothing", "rate": "nan"}, "rate:=nan is not a number above zero"),
    ],
)
def test_a_bad_argument_is_refused_before_anything_starts(tmp_path, file, arguments, words):
    assert words in refusal(tmp_path, file, **arguments)


@pytest.mark.skipif(has_package("rviz2"), reason="RViz is installed")
def test_a_missing_package_comes_with_its_command(tmp_path):
    assert "-rviz2`" in refusal(tmp_path, "sim", rviz="true")


@pytest.mark.skipif(has_gazebo(), reason="Gazebo is installed")
def test_a_missing_gazebo_comes_with_its_command(tmp_path):
    assert "sudo apt install ros-" in refusal(tmp_path, "gazebo", gui="false")


@pytest.mark.parametrize("namespace", ["", "/lab"])
def test_a_simulation_forms_and_its_bag_plays(tmp_path, namespace):
    from visualization_msgs.msg import MarkerArray

    path = write_mission(tmp_path, namespace=namespace or "/")
    judge = Judge(load_mission(path))
    with Domain(tmp_path) as domain:
        node = domain.spin(judge.node)
        with Launch(tmp_path, "sim", mission=path, record="bag", use_sim_time="true") as launch:
            wait_for(judge.has_held, explain=launch.output)
            assert launch.interrupt() == 0
            assert not launch.members()
        assert {f"{namespace}/{topic}" for topic in ("a/stcq/index", "b/cmd_vel", "a/scan")} <= {
            record.topic for record in Bag([tmp_path / "bag"]).messages()
        }

        captions = [""]
        node.create_subscription(
            MarkerArray,
            f"{namespace}/fleet/markers",
            lambda message: captions.extend(
                marker.text for marker in message.markers if marker.ns == "caption"
            ),
            10,
        )
        with Launch(tmp_path, "replay", bag="bag", rviz="false", rate=4) as launch:
            wait_for(lambda: "the bag has ended" in launch.output(), explain=launch.output)
            wait_for(lambda: "ground truth" in captions[-1] and float(captions[-1].split()[1]) <= 0.03)


@pytest.mark.parametrize("namespace", ["/", "/lab"])
def test_a_robots_launch_ends_with_the_reason_and_a_base_at_rest_when_its_agent_dies(tmp_path, namespace):
    path = write_mission(tmp_path, apart=2.0, namespace=namespace)
    with (
        LiveFleet(path) as fleet,
        Launch(tmp_path, "robot", mission=path, robot="a", autostart="true") as launch,
    ):
        fleet.start("b")
        fleet.until(lambda: fleet.is_driven("a") and "watching" in launch.output())
        (agent,) = (number for number, words in launch.members().items() if "stcq_agent" in words)
        variables = Path(f"/proc/{agent}/environ").read_text().split("\0")
        (profile,) = (text for text in variables if "_DEFAULT_PROFILES_FILE=" in text)
        assert Path(profile.partition("=")[2]).read_text() == (ROOT / "config/fastdds.xml").read_text()
        assert "XMLPARSER" not in launch.output()
        os.kill(agent, signal.SIGKILL)
        assert launch.process.wait(PATIENCE) == 1
        assert "a_agent ended with status -9" in launch.output()
        assert not launch.members()
        fleet.until(lambda: not fleet.is_driven("a"))


def test_a_fleet_joins_a_running_simulation_and_forms_when_ordered(tmp_path):
    path = write_mission(tmp_path, namespace="/lab")
    with (
        LiveFleet(path, sim_time=True) as fleet,
        Launch(tmp_path, "fleet", mission=path, record="bag") as launch,
    ):
        wait_for(lambda: fleet.all_say("idle: ready"), explain=launch.output)
        assert [fleet.says(robot, "use_sim_time") for robot in "ab"] == ["True", "True"]
        assert stcq("fleet", "start", "--namespace", "/lab", "--timeout", PATIENCE).returncode == 0
        wait_for(fleet.is_formed, explain=launch.output)
        assert all(f"watching /lab/{robot}/cmd_vel" in launch.output() for robot in "ab")
        assert not [alarm for alarm in ("reports a fault", "check both") if alarm in launch.output()]
        assert launch.output().count("process started") == 5  # two agents, two watchdogs and the recorder
        assert launch.interrupt() == 0
        assert "process has died" not in launch.output()
        assert not launch.members()
        fleet.until(lambda: not fleet.is_driven("a") and not fleet.is_driven("b"))
    assert "/lab/b/stcq/index" in Bag([tmp_path / "bag"]).topics


def write_outer(folder, pushed):
    """A user's launch file that includes ours under a namespace."""
    (folder / "outer.launch.py").write_text(f"""
from ament_index_python.packages import get_package_share_directory
from launch import LaunchDescription
from launch.actions import GroupAction, IncludeLaunchDescription
from launch_ros.actions import PushRosNamespace

def generate_launch_description():
    file = get_package_share_directory("stcq_ros") + "/launch/robot.launch.py"
    ours = IncludeLaunchDescription(file, launch_arguments=[("mission", "mission.yaml"), ("robot", "a")])
    return LaunchDescription([GroupAction([PushRosNamespace({pushed!r}), ours])])
""")


@pytest.mark.parametrize(("namespace", "is_warned"), [("/lab", False), ("/", True)])
def test_under_a_pushed_namespace_the_watchdog_guards_the_agents_topic(tmp_path, namespace, is_warned):
    write_outer(tmp_path, "lab")
    path = write_mission(tmp_path, namespace=namespace)
    with LiveFleet(path) as fleet, Launch(tmp_path, "outer") as launch:
        topic = f"{fleet.mission.namespace}/a/cmd_vel"
        wait_for(lambda: f"watching {topic}" in launch.output(), explain=launch.output)
        assert ("`namespace: /lab`" in launch.output()) == is_warned


def test_a_pushed_namespace_that_is_not_the_missions_is_refused(tmp_path):
    write_outer(tmp_path, "hall")
    write_mission(tmp_path, namespace="/lab")
    assert "is included in /hall" in refusal(tmp_path, "outer")


@pytest.mark.parametrize("file", ["sim", "gazebo"])
def test_a_killed_launch_leaves_no_process(tmp_path, file):
    if file == "gazebo" and not has_gazebo():
        pytest.skip("needs Gazebo and ros_gz_bridge")
    arguments = {"mission": write_mission(tmp_path), "gui": "false", "autostart": "false"}
    with Domain(tmp_path), Launch(tmp_path, file, **arguments) as launch:
        wait_for(lambda: launch.output().count("ready for") >= 2, explain=launch.output)
        launch.process.kill()
        wait_for(lambda: not launch.members(), explain=launch.members)
