"""The agent as a process on real DDS."""

import signal
import subprocess
import sys

import pytest

from support.live import LIVE, ROOT, TRAVEL, Domain, LiveFleet, write_mission

pytestmark = LIVE


def test_robots_come_up_in_any_order_and_say_whom_they_wait_for(tmp_path):
    with LiveFleet(write_mission(tmp_path, robots=3)) as fleet:
        put_down = fleet.centres()
        fleet.start("c")
        fleet.until(lambda: "waiting for b (not heard yet)" in fleet.says("c"))
        fleet.start("b")
        fleet.until(lambda: fleet.says("b") == "waiting: waiting for a (not heard yet)")
        fleet.until(lambda: "waiting for b to be ready" in fleet.says("c"))
        assert fleet.centres() == put_down
        fleet.start("a")
        fleet.until(fleet.is_formed)
        assert "waiting for b" in fleet.log("c_agent")


def test_an_agent_logs_the_warnings_of_its_mission(tmp_path):
    with LiveFleet(write_mission(tmp_path, platform={"base": {"max_turn": 90}})) as fleet:
        fleet.start("a")
        fleet.until(lambda: "platform.base.max_turn: 90 looks like degrees" in fleet.log("a_agent"))


def test_an_arriving_index_moves_the_timer(tmp_path):
    from rclpy.parameter import Parameter

    from stcq_ros.robot.events import IndexHeard
    from stcq_ros.ros.nodes.agent import AgentNode

    moves = []

    class Observed(AgentNode):
        def due(self):
            left = self.sample_timer.time_until_next_call()
            return None if left is None else self._now() + left * 1e-9

        def _handle(self, event):
            before, samples = self.due(), self.robot.status().counts["samples"]
            super()._handle(event)
            after, status = self.due(), self.robot.status()
            if isinstance(event, IndexHeard) and before and after and status.counts["samples"] == samples:
                moves.append((after - before, after - status.next_sample))

    # Pinned so that `a` samples midway between the triggers of `b`. Robots that sample together hardly move a timer.
    protocol = {"gain": 0.05, "threshold": 0.2, "max_interval": {"a": 1.0, "b": 6.0}}
    mission = write_mission(tmp_path, apart=2.0, platform="ideal", protocol=protocol)
    parameters = {"mission": str(mission), "robot": "b", "autostart": True}
    with LiveFleet(mission) as fleet:
        overrides = [Parameter(name, value=value) for name, value in parameters.items()]
        fleet.spin(lambda **options: Observed(parameter_overrides=overrides, **options))
        fleet.start("a")
        # The ROS timer itself has moved, and to the very time that the planner now wants.
        fleet.until(lambda: any(abs(moved) > 0.02 and abs(off) < 0.002 for moved, off in moves))


def test_sigint_and_sigterm_leave_a_zero_command(tmp_path):
    with LiveFleet(write_mission(tmp_path, route=TRAVEL)) as fleet:
        fleet.start()
        fleet.until(lambda: fleet.all_say("running") and fleet.is_driven("a") and fleet.is_driven("b"))
        fleet.agent("a").send_signal(signal.SIGINT)
        fleet.agent("b").send_signal(signal.SIGTERM)
        for robot in "ab":
            assert fleet.agent(robot).wait(60) == 0
            assert "Traceback" not in fleet.log(f"{robot}_agent")
        fleet.until(lambda: not fleet.is_driven("a") and not fleet.is_driven("b"))


def test_the_agent_follows_simulated_time(tmp_path):
    with LiveFleet(write_mission(tmp_path), sim_time=True) as fleet:
        fleet.start()
        fleet.until(fleet.is_formed)
        assert (
            float(fleet.until(lambda: fleet.says("a", "next_sample").strip("None"))) < fleet.world.time + 60
        )


@pytest.mark.parametrize(
    ("node", "parameters", "words"),
    [
        ("agent", [], "no mission"),
        ("agent", ["mission:=nowhere.yaml"], "nowhere.yaml"),
        ("agent", ["mission:=config/hexagon.yaml", "robot:=r9"], "one of r1, r2"),
        ("agent", ["mission:=config/hexagon.yaml", "robot:=r1", "autostart:=3"], "`autostart` must be"),
        ("agent", ["mission:=config/hexagon.yaml", "robot:=r1", "use_sim_time:=3"], "use_sim_time"),
        ("agent", ["mission"], "NAME:=VALUE"),
        ("watchdog", ["timeout:=0.0"], "`timeout`"),
        ("watchdog", ["topic:=no topic"], "`topic`"),
        ("world", ["mission:=config/hexagon.yaml", "seed:=-1"], "`seed`"),
    ],
)
def test_a_bad_parameter_is_explained(tmp_path, node, parameters, words):
    arguments = [word for parameter in parameters for word in ("-p", parameter)]
    with Domain(tmp_path):
        done = subprocess.run(
            [sys.executable, "-m", f"stcq_ros.ros.nodes.{node}", "--ros-args", *arguments],
            cwd=ROOT,
            capture_output=True,
            text=True,
            timeout=90,
        )
    assert done.returncode == 2, done.stderr
    assert words in done.stderr
    assert "Traceback" not in done.stderr
