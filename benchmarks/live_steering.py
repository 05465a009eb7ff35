"""Six Burgers over DDS form, and then follow 0.05 m/s for 20 s in each of several directions.

With --turn they have `motion: planned`, and are told to turn at 0.1 rad/s for 15 s instead.
"""

import argparse
import time
from cmath import rect
from concurrent.futures import ThreadPoolExecutor
from math import radians

import yaml

from stcq_ros.ros.operator.client import Operator
from support.live import LiveFleet, shipped_mission

SPEED, SECONDS = 0.05, 20.0
TURN_RATE, TURN_SECONDS = 0.1, 15.0


def steer(fleet, operator, velocity, seconds, turn_rate=0.0):
    """Steer, and let the robots come to rest. Returns the largest formation error on the way."""
    worst = 0.0
    with ThreadPoolExecutor(1) as pool:
        steering = pool.submit(operator.steer, velocity.real, velocity.imag, seconds, turn_rate=turn_rate)
        while not steering.done():
            worst = max(worst, fleet.error())
            time.sleep(0.1)
        steering.result()
    time.sleep(2.0)
    return worst


def travel(fleet, operator, directions):
    print("| Direction | Farthest from a slot | Farthest from where the command leads | Contacts |")
    print("|---" * 4 + "|")
    good = True
    for direction in directions:
        velocity, before = rect(SPEED, radians(direction)), fleet.centres()
        worst = steer(fleet, operator, velocity, SECONDS)
        off = max(
            abs(now - then - velocity * SECONDS) for now, then in zip(fleet.centres(), before, strict=True)
        )
        print(f"| {direction:g}° | {worst:.3f} m | {off:.3f} m | {fleet.world.contacts} |", flush=True)
        good &= worst <= 0.15 and off <= 0.2 and not fleet.world.contacts
    return good


def turn(fleet, operator):
    before = fleet.centres()
    worst = steer(fleet, operator, 0j, TURN_SECONDS, TURN_RATE)
    angle, error = fleet.turn_since(before), fleet.error()
    print("| Turned | Farthest from a slot | At the end | Contacts |")
    print("|---" * 4 + "|")
    print(f"| {angle:.3f} rad | {worst:.3f} m | {error:.3f} m | {fleet.world.contacts} |")
    return abs(angle - TURN_RATE * TURN_SECONDS) <= 0.1 and fleet.is_formed() and not fleet.world.contacts


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--directions", type=float, nargs="+", default=[20, 140, 260], metavar="DEGREES")
    parser.add_argument("--turn", action="store_true")
    arguments = parser.parse_args()
    path = shipped_mission("burgers")
    if arguments.turn:
        path.write_text(
            yaml.safe_dump(yaml.safe_load(path.read_text()) | {"motion": "planned"}, sort_keys=False)
        )
    with LiveFleet(path, seed=arguments.seed) as fleet, Operator() as operator:
        fleet.start()
        fleet.until(lambda: fleet.all_say("running"))
        seconds = fleet.time_to_form()
        if seconds is None:
            raise SystemExit("The fleet did not form.")
        print(f"Formed {seconds:.1f} s after the start.\n")
        good = turn(fleet, operator) if arguments.turn else travel(fleet, operator, arguments.directions)
        return 0 if good else 1


if __name__ == "__main__":
    raise SystemExit(main())
