"""How the process of a node ends."""

import signal
import sys
import time

import pytest

from stcq_ros.ros.bringup.processes import Process
from support.live import LIVE, PATIENCE, TRAVEL, Domain, LiveFleet, wait_for, write_mission

pytestmark = LIVE

# Put before a node's command, this makes one of its methods hang in C, with the GIL and deaf to signals.
HANGING = """
import ctypes, importlib, sys
from stcq_ros.ros.runtime import exit_deadlines

def hang(*_):
    while True:
        ctypes.PyDLL(None).pause()

_, owner, method, _, _, name, *sys.argv[1:] = sys.argv
module = importlib.import_module(name)
if method == "close":
    exit_deadlines.EXIT_DEADLINE = 2.0
setattr(getattr(module, owner), method, hang)
module.main()
"""


@pytest.mark.parametrize(("method", "status"), [("close", -signal.SIGALRM), ("destroy_node", 0)])
def test_an_agent_that_hangs_as_it_exits_is_ended_after_its_zero_command(tmp_path, method, status):
    with LiveFleet(write_mission(tmp_path, route=TRAVEL)) as fleet:
        fleet.start("a", prefix=[sys.executable, "-c", HANGING, "AgentNode", method])
        fleet.start("b")
        fleet.until(lambda: fleet.all_say("running") and fleet.is_driven("a"))
        fleet.agent("a").send_signal(signal.SIGINT)
        assert fleet.agent("a").wait(PATIENCE) == status
        fleet.until(lambda: not fleet.is_driven("a"))
        assert (" in hang" in fleet.log("a_agent")) == bool(status)


def start_watchdog(domain, prefix=()):
    """Its process, once it spins."""
    from geometry_msgs.msg import Twist
    from rclpy.node import Node

    commands = domain.spin(lambda **options: Node("agent", **options)).create_publisher(Twist, "/cmd_vel", 1)
    domain.group.start(Process("watchdog"), prefix)
    wait_for(lambda: commands.publish(Twist()) or "watching" in domain.log("watchdog"))
    return domain.group.children["watchdog"]


def test_any_node_that_hangs_after_closing_ends_without_an_error(tmp_path):
    with Domain(tmp_path) as domain:
        process = start_watchdog(domain, [sys.executable, "-c", HANGING, "WatchdogNode", "destroy_node"])
        process.send_signal(signal.SIGINT)
        assert process.wait(PATIENCE) == 0


def test_further_sigints_do_not_cut_the_exit_short(tmp_path):
    """`ros2 launch` sends one of its own after Ctrl-C, which may come at any moment of the exit."""
    with Domain(tmp_path) as domain:
        process, deadline = start_watchdog(domain), time.monotonic() + PATIENCE
        while process.poll() is None and time.monotonic() < deadline:
            process.send_signal(signal.SIGINT)
            time.sleep(0.001)
        assert process.returncode == 0
        assert "Traceback" not in domain.log("watchdog")
