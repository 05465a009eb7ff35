"""How long after each kind of stop or failure a moving Burger's base gets a zero command, in a fleet of six."""

import argparse
import random
import signal
import time
from cmath import rect
from math import inf
from statistics import median

from geometry_msgs.msg import TwistStamped

from stcq_ros.robot.formats import topics
from stcq_ros.ros.operator.client import Operator
from support.live import LiveFleet, shipped_mission, stcq


class Trials:
    """Keeps the fleet driving in a circle, and notes when each base's command last turned zero."""

    def __init__(self, fleet, operator):
        self._fleet, self._operator = fleet, operator
        self._zeroed = dict.fromkeys(fleet.mission.names, inf)
        for name, base in fleet.world.bases.items():
            base.drive = self._noting(name, base.drive)
        self._velocities = fleet.node.create_publisher(TwistStamped, topics.STEER, 1)
        fleet.node.create_timer(0.1, self._steer)

    def order(self, _):
        took = self._time(self._fleet.mission.names, self._operator.stop)
        self._resume()
        return took

    def command(self, _):
        took = self._time(self._fleet.mission.names, lambda: stcq("fleet", "stop"))
        self._resume()
        return took

    def signal(self, robot, number):
        fleet = self._fleet
        took = self._time([robot], lambda: fleet.agent(robot).send_signal(number))
        if number == signal.SIGSTOP:
            fleet.agent(robot).send_signal(signal.SIGCONT)
        else:
            fleet.group.end([f"{robot}_agent"])
            fleet.start(robot)
        return took

    def dead_sensor(self, robot):
        drivers = self._fleet.node.drivers[robot]
        took = self._time([robot], lambda: setattr(drivers, "sensor_ready", inf))
        drivers.sensor_ready = 0.0
        return took

    def _time(self, robots, fault):
        fleet = self._fleet
        fleet.until(lambda: all(fleet.says(name) == "running" for name in fleet.mission.names))
        time.sleep(random.uniform(0.8, 1.2))  # at any phase of the robots' periods
        fleet.until(lambda: all(map(fleet.is_driven, robots)))
        began = time.monotonic()
        fault()
        time.sleep(max(began + 1.5 - time.monotonic(), 0.2))
        return max(self._zeroed[robot] for robot in robots) - began

    def _resume(self):
        self._operator.reset()
        self._operator.start()

    def _steer(self):
        velocity, message = rect(0.05, time.monotonic() / 6.0), TwistStamped()
        message.twist.linear.x, message.twist.linear.y = velocity.real, velocity.imag
        self._velocities.publish(message)

    def _noting(self, name, drive):
        def noted(x, y, turn, now):
            self._zeroed[name] = inf if x or y or turn else min(self._zeroed[name], time.monotonic())
            drive(x, y, turn, now)

        return noted


CAUSES = {
    "order": ("`Operator.stop()`, the last of six bases", 0.2, Trials.order),
    "command": ("`stcq fleet stop`, from launching Python", None, Trials.command),
    "sensor": ("Dead sensor", 1.0, Trials.dead_sensor),
    "freeze": ("Frozen agent (SIGSTOP)", 0.7, lambda trials, robot: trials.signal(robot, signal.SIGSTOP)),
    "sigint": ("SIGINT", 0.2, lambda trials, robot: trials.signal(robot, signal.SIGINT)),
    "sigterm": ("SIGTERM", 0.2, lambda trials, robot: trials.signal(robot, signal.SIGTERM)),
    "sigkill": ("SIGKILL", 0.7, lambda trials, robot: trials.signal(robot, signal.SIGKILL)),
}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trials", type=int, default=4)
    parser.add_argument("--causes", nargs="+", choices=CAUSES, default=list(CAUSES))
    arguments = parser.parse_args()
    with LiveFleet(shipped_mission("burgers")) as fleet, Operator(timeout=60.0) as operator:
        fleet.start(watchdog=True)
        trials, good = Trials(fleet, operator), True
        print(f"| Cause | Median | Worst of {arguments.trials} | Limit |\n|---|---|---|---|")
        for cause in arguments.causes:
            label, limit, trial = CAUSES[cause]
            times = [trial(trials, random.choice(fleet.mission.names)) for _ in range(arguments.trials)]
            print(
                f"| {label} | {median(times):.3f} s | {max(times):.3f} s | {f'{limit} s' if limit else ''} |",
                flush=True,
            )
            good &= max(times) <= (limit or inf)
        print(f"\nContacts: {fleet.world.contacts}.")
        return 0 if good else 1


if __name__ == "__main__":
    raise SystemExit(main())
