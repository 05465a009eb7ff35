"""Real agents on a `/clock` that does what Gazebo's does: it pauses, runs slowly, and is reset."""

import threading
import time

import pytest

from stcq_ros.sim.world import World
from support.live import LIVE, PATIENCE, LiveFleet, write_mission

pytestmark = LIVE


@pytest.fixture
def fleet(tmp_path):
    """Two robots that have just set off."""
    with LiveFleet(write_mission(tmp_path, apart=1.6), sim_time=True) as fleet:
        fleet.start()
        fleet.until(lambda: fleet.is_driven("a") and fleet.is_driven("b") and fleet.all_say("running"))
        yield fleet


def between_steps(fleet, change):
    """Call `change` in the world's own thread."""
    done = threading.Event()

    def call():
        change()
        done.set()

    fleet.node.create_guard_condition(call).trigger()
    assert done.wait(PATIENCE)


def rewind(fleet):
    fleet.node.world.time, fleet.node._due = 0.0, [0.0, 0.0, 0.0]
    fleet.node.world.carry("a", 0j)  # which makes the world look for contacts again


def starts(fleet):
    return [int(fleet.says(robot, "starts") or 0) for robot in "ab"]


def test_a_pause_and_a_slow_clock_go_unnoticed(fleet):
    timer = fleet.node.timer
    between_steps(fleet, timer.cancel)
    paused = fleet.world.time
    time.sleep(4.0)  # longer than any time-out of an agent
    assert fleet.world.time == paused
    assert fleet.error() > 3 * fleet.mission.tolerance

    step = timer.timer_period_ns
    timer.timer_period_ns = 5 * step
    between_steps(fleet, timer.reset)
    fleet.until(lambda: fleet.world.time > paused + 1.0)
    timer.timer_period_ns = step
    fleet.until(fleet.is_formed)
    assert starts(fleet) == [1, 1]
    assert fleet.world.contacts == 0


def test_a_start_order_waits_for_a_slow_clock(tmp_path):
    from stcq_ros.ros.operator.client import Operator

    with LiveFleet(write_mission(tmp_path), sim_time=True) as fleet, Operator(timeout=6.0) as operator:
        fleet.start(autostart=False)
        fleet.until(lambda: fleet.all_say("idle: ready"))
        timer, step = fleet.node.timer, fleet.node.timer.timer_period_ns
        timer.timer_period_ns = 50 * step
        speed_up = threading.Timer(7.0, setattr, (timer, "timer_period_ns", step))
        began = time.monotonic()
        speed_up.start()
        try:
            assert {robot.state for robot in operator.start().values()} == {"running"}
            assert time.monotonic() - began > 6.0
        finally:
            speed_up.join()


def test_the_fleet_forms_after_its_clock_and_then_its_whole_world_were_reset(fleet):
    # Fortress only rewinds the clock.
    between_steps(fleet, lambda: rewind(fleet))
    fleet.until(lambda: min(starts(fleet)) >= 2 and fleet.is_formed())
    assert all("time jumped back" in fleet.log(f"{robot}_agent") for robot in "ab")
    assert fleet.world.contacts == 0

    # Later releases also put the robots back, and their odometry.
    def reset():
        fleet.world = fleet.node.world = World(fleet.mission, 0)
        rewind(fleet)

    between_steps(fleet, reset)
    assert fleet.error() > 3 * fleet.mission.tolerance
    fleet.until(lambda: min(starts(fleet)) >= 3 and fleet.is_formed())
    assert all("starting afresh" in fleet.log(f"{robot}_agent") for robot in "ab")
    assert fleet.world.contacts == 0
