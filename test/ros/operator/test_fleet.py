"""`stcq fleet` and `Operator`, against real agents."""

import json
import signal
import time

import pytest

from stcq_ros.errors import InputError, RunError
from support.live import (
    LIVE,
    PATIENCE,
    TRAVEL,
    Domain,
    LiveFleet,
    start_stcq,
    stcq,
    write_mission,
    write_planned_mission,
)

pytestmark = LIVE


def order(*words):
    return stcq("fleet", *words, "--timeout", PATIENCE)


def test_a_stop_latches_reaches_a_late_robot_and_is_lifted_by_reset(tmp_path):
    with LiveFleet(write_mission(tmp_path, route=TRAVEL)) as fleet:
        fleet.start(autostart=False)
        fleet.until(lambda: fleet.all_say("idle: ready"))
        started = order("start", "--json")
        assert started.returncode == 0, started.stderr
        running = {"state": "running", "reason": "", "shape": "home"}
        running |= {"formed": False, "verified_error": None}
        assert json.loads(started.stdout) == {"robots": {"a": running, "b": running}}
        fleet.until(lambda: fleet.is_driven("a") and fleet.is_driven("b"))

        assert order("stop").stdout.count("stopped") == 2
        fleet.until(lambda: not fleet.is_driven("a") and not fleet.is_driven("b"))
        refused = order("start")
        assert refused.returncode == 1
        assert "a, b: a stop is latched" in refused.stderr
        waited = order("wait")
        assert waited.returncode == 1
        assert "a stopped fleet cannot form" in waited.stderr

        fleet.group.end(["b_agent"])
        fleet.start("b")
        fleet.until(lambda: "stopped: a stop passed on by a" in fleet.says("b"))
        assert not fleet.is_driven("b")

        assert order("reset").stdout.count("idle") == 2
        assert order("start").returncode == 0
        fleet.until(lambda: fleet.is_driven("a") and fleet.is_driven("b"))


def test_a_robot_that_does_not_answer_is_named(tmp_path):
    from stcq_ros.ros.operator.client import Operator

    with LiveFleet(write_mission(tmp_path)) as fleet, Operator(timeout=2.0) as operator:
        with pytest.raises(RunError, match="no agent answers"):
            operator.stop()
        with pytest.raises(RunError, match="no agent answers"):
            operator.wait(0.5)
        fleet.start("a")
        fleet.until(lambda: fleet.says("a") and operator._console.fleet_status.statuses())
        with pytest.raises(RunError, match=r"has not formed in 2 s:\n  a: waiting.*\n  b: silent"):
            operator.wait()
        with pytest.raises(RunError, match=r"not confirmed by all:\n  b: silent"):
            operator.stop()
        with pytest.raises(RunError, match="not running"):
            operator.steer(0.1, 0.0, 1.0)
        with pytest.raises(InputError, match="finite"):
            operator.steer(float("nan"), 0.0, 1.0)
        status = stcq("fleet", "status", "--json", "--timeout", 6)
        assert status.returncode == 1
        states = {name: robot["state"] for name, robot in json.loads(status.stdout)["robots"].items()}
        assert states == {"a": "stopped", "b": "silent"}


def test_the_operator_steers_the_fleet_and_changes_its_shape(tmp_path):
    from stcq_ros.ros.operator.client import Operator

    mission = write_mission(tmp_path, apart=0.65, formations={"wide": {"a": [0, 0], "b": [0.9, 0]}})
    with LiveFleet(mission) as fleet, Operator(timeout=PATIENCE) as operator:
        fleet.start()
        fleet.until(fleet.is_formed)
        before = sum(fleet.centres()) / 2
        operator.steer(0.0, -0.1, 3.0)
        fleet.until(lambda: not fleet.is_driven("a") and not fleet.is_driven("b"))
        assert sum(fleet.centres()) / 2 - before == pytest.approx(-0.3j, abs=0.15)

        with pytest.raises(RunError, match="a, b: the mission's formations are home, wide"):
            operator.shape("narrow")
        assert {robot.shape for robot in operator.shape("wide").values()} == {"wide"}
        fleet.until(lambda: fleet.is_formed("wide"))


@pytest.mark.parametrize("sim_time", [False, True])
def test_a_wait_ends_only_once_the_last_order_or_velocity_has_been_carried_out(tmp_path, sim_time):
    from stcq_ros.ros.operator.client import Operator

    def check(statuses, shape):
        assert not fleet.is_driven("a")
        assert not fleet.is_driven("b")
        for robot in statuses.values():
            assert (robot.formed, robot.shape) == (True, shape)
            assert fleet.error(shape) <= robot.verified_error <= fleet.mission.tolerance

    mission = write_mission(tmp_path, apart=0.7, formations={"wide": {"a": [0, 0], "b": [0.8, 0]}})
    with LiveFleet(mission, sim_time=sim_time) as fleet, Operator(timeout=PATIENCE) as operator:
        fleet.start()
        check(operator.wait(), "home")
        operator.shape("wide")
        check(operator.wait(), "wide")
        operator.steer(0.0, 0.1, 0.3)
        check(operator.wait(), "wide")
        waited = order("wait")
        assert waited.returncode == 0, waited.stderr
        assert waited.stdout.count("running; formed, verified error 0.0") == 2


def test_the_fleet_moves_only_while_the_heartbeat_comes(tmp_path):
    with LiveFleet(write_mission(tmp_path, route=TRAVEL, safety={"heartbeat": 1.0})) as fleet:
        fleet.start()
        fleet.until(lambda: fleet.all_say("no heartbeat"))
        with start_stcq("fleet", "heartbeat") as heartbeat:
            try:
                fleet.until(lambda: fleet.is_driven("a") and fleet.is_driven("b"))
                heartbeat.send_signal(signal.SIGINT)
                assert heartbeat.wait(PATIENCE) == 0
            finally:
                heartbeat.kill()
        fleet.until(lambda: fleet.all_say("no heartbeat"))
        fleet.until(lambda: not fleet.is_driven("a") and not fleet.is_driven("b"))


@pytest.mark.parametrize(
    ("words", "complaint"),
    [
        (["shape"], "needs the name"),
        (["start", "r1"], "whole fleet"),
        (["stop", "--timeout", "nan"], "time-out"),
        (["wait", "--timeout", "0"], "time-out"),
        (["wait", "rows"], "takes no name"),
    ],
)
def test_a_bad_order_is_explained(tmp_path, capsys, words, complaint):
    from stcq_ros.cli.main import main

    with Domain(tmp_path):
        assert main(["fleet", *words]) == 2
    assert complaint in capsys.readouterr().err


def test_a_bad_domain_is_explained(tmp_path):
    with Domain(tmp_path, {"ROS_DOMAIN_ID": "9" * 30}):
        done = stcq("fleet", "status")
    assert done.returncode == 2
    assert "ROS_DOMAIN_ID" in done.stderr
    assert "Traceback" not in done.stderr


def test_a_planned_fleet_turns_as_it_is_steered(tmp_path):
    from stcq_ros.ros.operator.client import Operator

    with LiveFleet(write_planned_mission(tmp_path)) as fleet, Operator(timeout=PATIENCE) as operator:
        with pytest.raises(InputError, match="nan rad/s"):
            operator.steer(0.0, 0.0, 1.0, turn_rate=float("nan"))
        fleet.start()
        assert fleet.time_to_form() is not None
        assert [fleet.says(robot, "neighbours") for robot in "abc"] == ["b c", "a c", "a b"]
        before = fleet.centres()
        while fleet.goal.angle(time.time()) < 0.4:  # a busy machine may halt the fleet for a part of the time
            fleet.until(lambda: fleet.all_say("running"))
            angle = fleet.goal.angle(time.time())
            operator.steer(0.0, 0.0, 3.0, turn_rate=0.2)
            fleet.until(lambda angle=angle: fleet.goal.angle(time.time()) > angle)
        assert fleet.time_to_form(hold=1.0) is not None
        assert fleet.turn_since(before) == pytest.approx(fleet.goal.angle(time.time()), abs=0.1)
        assert fleet.turn_since(before) > 0.3
