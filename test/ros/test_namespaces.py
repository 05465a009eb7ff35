"""Fleets that share a ROS domain, each under its namespace."""

import os
import subprocess
import sys

import pytest
import yaml

from stcq_ros.cli.main import main
from stcq_ros.errors import InputError
from stcq_ros.mission.load import load_mission
from stcq_ros.ros.bringup.processes import recorder, viewer
from stcq_ros.ros.runtime.placement import identify
from support.live import NEEDS_ROS, PATIENCE, ROOT, LiveFleet, stcq, write_mission


@NEEDS_ROS
@pytest.mark.live
def test_two_fleets_with_the_same_names_form_and_stop_independently(tmp_path):
    from stcq_ros import Operator

    def mission(name, **keys):
        (tmp_path / name).mkdir()
        return write_mission(tmp_path / name, **keys)

    def states(operator):
        return {name: robot.state for name, robot in operator.status().items()}

    with (
        LiveFleet(mission("east", namespace="/east")) as east,
        LiveFleet(
            mission("west", namespace="/lab/west", gap=0.8),
            environment={"ROS_DOMAIN_ID": os.environ["ROS_DOMAIN_ID"]},
        ) as west,
        Operator(namespace="east", timeout=PATIENCE) as of_east,
        Operator(namespace="/lab/west", timeout=PATIENCE) as of_west,
    ):
        east.start(autostart=False, watchdog=True)
        west.start(autostart=False)
        east.group.start(recorder(str(east.path), str(tmp_path / "bag"), namespace="/east"))
        east.group.start(viewer(str(east.path), namespace="/east"))
        east.until(lambda: east.all_say("ready") and west.all_say("ready"))

        of_east.start()
        assert states(of_west) == {"a": "idle", "b": "idle"}
        of_west.start()
        east.until(east.is_formed)
        west.until(west.is_formed)

        stopped = stcq("fleet", "stop", "--namespace", "/east", "--timeout", PATIENCE)
        assert stopped.stdout.count("stopped") == 2, stopped.stderr
        before = east.centres(), west.centres()
        of_west.steer(0.0, 0.05, seconds=2.0)
        assert east.centres() == pytest.approx(before[0], abs=0.005)
        assert all((now - then).imag > 0.03 for now, then in zip(west.centres(), before[1], strict=True))
        assert states(of_east) == {"a": "stopped", "b": "stopped"}
        assert "stopped" not in states(of_west).values()

        names = dict(east.node.get_topic_names_and_types())
        assert {"/east/fleet/markers", "/lab/west/diagnostics"} <= names.keys()
        outside = {name for name in names if not name.startswith(("/east/", "/lab/west/"))}
        assert outside <= {"/rosout", "/parameter_events"}

        lost = stcq("fleet", "stop", "--timeout", 3)
        assert lost.returncode == 1
        assert "agents run in /east, /lab/west" in lost.stderr
        assert "stopped" not in states(of_west).values()


@pytest.mark.parametrize(
    ("namespace", "robot", "runs_in"),
    [("/", "", "/a"), ("/", "a", "/"), ("/lab", "", "/lab/a"), ("/lab", "a", "/lab"), ("/lab", "a", "/")],
)
def test_an_agent_knows_its_robot(tmp_path, namespace, robot, runs_in):
    mission = load_mission(write_mission(tmp_path, namespace=namespace))
    assert identify(mission, robot, runs_in, str) == ("a", "")


@pytest.mark.parametrize(
    ("namespace", "robot", "runs_in", "cure"),
    [
        ("/", "", "/lab/a", "Start it in /a, or give the mission `namespace: /lab`"),
        ("/lab", "", "/a", "Start it in /lab/a, or give the mission `namespace: /`"),
        ("/lab", "a", "/hall/a", "`namespace: /hall`"),
        ("/lab", "a", "/lab/b", "Start it in /lab/a$"),
        ("/lab", "", "/lab/c", "has no robot 'c'"),
    ],
)
def test_an_agent_in_another_namespace_is_refused(tmp_path, namespace, robot, runs_in, cure):
    with pytest.raises(InputError, match=cure):
        identify(load_mission(write_mission(tmp_path, namespace=namespace)), robot, runs_in, str)


def test_an_agent_whose_drivers_are_remapped_to_its_namespace_is_not_warned(tmp_path):
    assert identify(load_mission(write_mission(tmp_path)), "a", "/lab/a", "/lab{}".format) == ("a", "")


@NEEDS_ROS
@pytest.mark.live
def test_a_named_agent_in_another_namespace_runs_as_released_and_says_so(tmp_path):
    path = write_mission(tmp_path)
    words = ["--ros-args", "-r", "__ns:=/lab/a", "-p", f"mission:={path}", "-p", "robot:=a"]
    with (
        LiveFleet(path) as fleet,
        subprocess.Popen([sys.executable, "-m", "stcq_ros.ros.nodes.agent", *words], cwd=ROOT) as agent,
    ):
        try:
            fleet.until(lambda: "`namespace: /lab`" in fleet.says("a", "warning"))
        finally:
            agent.kill()


@pytest.mark.slow
def test_the_gazebo_export_has_the_namespace_everywhere(tmp_path):
    out = tmp_path / "out"
    path = write_mission(tmp_path, namespace="/lab", platform="turtlebot3_burger")
    assert main(["export", str(path), "--out", str(out), "--gazebo", "harmonic"]) == 0
    bridged = {entry["ros_topic_name"] for entry in yaml.safe_load((out / "bridge.yaml").read_text())}
    assert {name for name in bridged if not name.startswith(("/lab/a/", "/lab/b/"))} == {"/clock"}
    assert "/lab/a/scan" in bridged
    assert "/lab/fleet/markers" in (out / "fleet.rviz").read_text()
    assert load_mission(out / "agents.yaml").namespace == "/lab"
