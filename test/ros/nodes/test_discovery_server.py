"""Every process as a plain client of a discovery server, which tells it only of endpoints that match its own."""

import json

import pytest

from stcq_ros.analysis.bag import Bag, decode
from stcq_ros.ros.bringup.processes import on_board, recorder, viewer
from support.discovery import NEEDS_SERVER, discovery_server, served_fleet, time_to_zero_after_kill
from support.live import LIVE, TRAVEL, Domain, stcq, wait_for, write_mission

pytestmark = [*LIVE, NEEDS_SERVER]
TYPES = {"plain": "geometry_msgs/msg/Twist", "stamped": "geometry_msgs/msg/TwistStamped"}


def missions(folder, twist, **keys):
    """The agents' mission, which leaves the type of twist open, and the hardware's."""
    hardware = write_mission(folder, "world.yaml", platform={"base": {"twist": twist}}, **keys)
    return write_mission(folder, **keys), hardware


@pytest.mark.parametrize("twist", TYPES)
def test_a_base_gets_a_zero_within_0_7_s_of_its_agent_being_killed(tmp_path, twist):
    mission, hardware = missions(tmp_path, twist, route=TRAVEL)
    with served_fleet(mission, world=hardware) as fleet:
        fleet.start(watchdog=True)
        fleet.until(lambda: f"watching /a/cmd_vel for {twist} twists" in fleet.log("a_watchdog"))
        assert time_to_zero_after_kill(fleet, "a") <= 0.7
        fleet.until(lambda: "stopped the base" in fleet.log("a_watchdog"))
        # The world has no subscription here, so only a plain client is left unaware of the publisher.
        assert not fleet.node.count_publishers("/b/stcq/beacon")


def test_a_fleet_is_checked_started_drawn_recorded_whole_and_stopped(tmp_path):
    from visualization_msgs.msg import MarkerArray

    mission, hardware = missions(tmp_path, "plain")
    with served_fleet(mission, world=hardware) as fleet:
        fleet.group.start(recorder(str(mission), str(tmp_path / "bag")))
        fleet.group.start(viewer(str(mission)))
        fleet.start(autostart=False)
        fleet.until(lambda: fleet.all_say("idle"))
        checked = json.loads(stcq("doctor", mission, "--json").stdout)
        assert [robot["twist"] for robot in checked["robots"].values()] == ["plain", "plain"]
        assert [found for found in checked["findings"] if found["kind"] in ("topic", "twist")] == []

        markers = fleet.listen(MarkerArray, "/fleet/markers")
        assert stcq("fleet", "start", "--timeout", 60).returncode == 0
        fleet.until(fleet.is_formed)
        fleet.until(lambda: any(one.ns == "samples" for array in markers for one in array.markers))
        stopped = stcq("fleet", "stop", "--timeout", 60)
        assert (stopped.returncode, stopped.stderr) == (0, "")  # no watchdog was expected, so none is missed
        fleet.until(lambda: not fleet.is_driven("a") and not fleet.is_driven("b"))
        fleet.group.end(["a_agent", "b_agent"])

    bag = Bag([tmp_path / "bag"])
    for robot in "ab":
        assert bag.topics[f"/{robot}/cmd_vel"] == TYPES["plain"]
        assert any(decode(record).linear.x for record in bag.messages([f"/{robot}/cmd_vel"]))
        assert len(list(bag.messages([f"/{robot}/stcq/index"]))) == int(fleet.says(robot, "samples"))
    replayed = json.loads(stcq("replay", tmp_path / "bag", "--json").stdout)
    assert (replayed["mismatches"], replayed["not_replayed"]) == (0, [])
    assert replayed["decisions"] > 50


def test_a_base_that_comes_last_or_is_replaced_is_followed_and_what_is_missing_is_said(tmp_path):
    from rclpy.node import Node

    from stcq_ros.mission.load import load_mission
    from stcq_ros.ros.io.twist import TWISTS, usual_kind
    from stcq_ros.ros.operator.client import Operator
    from stcq_ros.ros.runtime.background import Background

    path, guess = write_mission(tmp_path), usual_kind()
    (other,) = TYPES.keys() - {guess}
    agent, watchdog = on_board(load_mission(path), str(path), "a", autostart=False)
    heard = {kind: [] for kind in TYPES}

    def base(kind):
        driver = Background(lambda **options: Node("base", **options))
        driver.node.create_subscription(
            TWISTS[kind], "/a/cmd_vel", lambda twist: heard[kind].append(twist), 1
        )
        return driver

    with (
        discovery_server(tmp_path) as address,
        Domain(tmp_path, {"ROS_DISCOVERY_SERVER": address, "ROS_SUPER_CLIENT": "FALSE"}) as domain,
        Operator() as operator,
    ):

        def warning():
            status = operator._console.fleet_status.statuses().get("a")
            return status.values.get("warning", "") if status else "no status"

        domain.group.start(recorder(str(path), str(tmp_path / "bag")))
        wait_for(lambda: "recording to" in domain.log("recorder"))
        domain.group.start(agent)
        wait_for(lambda: f"no base takes {guess} twists on /a/cmd_vel" in warning())
        with base(other):
            wait_for(lambda: heard[other] and "no watchdog guards /a/cmd_vel" in warning())
            assert "no watchdog guards /a/cmd_vel" in domain.log("a_agent")
            assert "warning: a: no watchdog guards" in stcq("fleet", "status", "--timeout", 3).stderr
            domain.group.start(watchdog)
            wait_for(lambda: f"for {other} twists" in domain.log("a_watchdog") and not warning())
            sent = len(heard[other])
        with base(guess):
            wait_for(lambda: heard[guess] and domain.log("a_watchdog").endswith(f"for {guess} twists\n"))
        domain.group.check()

    bag = Bag([tmp_path / "bag"])
    assert len([decode(record) for record in bag.messages(["/a/cmd_vel"])]) >= sent - 5 > 5


def test_a_base_with_a_time_out_needs_no_watchdog(tmp_path, monkeypatch):
    from rclpy.node import Node

    from stcq_ros.mission.load import load_mission
    from stcq_ros.ros.io import base_commands

    monkeypatch.setattr(base_commands, "_WATCHDOG_PATIENCE", 0.0)
    with Domain(tmp_path) as domain:
        node = domain.spin(lambda **options: Node("agent", **options))
        for timeout in (None, 0.5):
            mission = load_mission(write_mission(tmp_path, platform={"base": {"timeout": timeout}}))
            commands = base_commands.BaseCommands(node, mission, "a", expect_watchdog=True)
            commands.check()
            assert ("no watchdog" in commands.warning) == (timeout is None)
