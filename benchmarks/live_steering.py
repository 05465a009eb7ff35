"""Six Burgers over DDS form, and then follow 0.05 m/s for 20 s in each of several directions."""

import argparse
import time
from cmath import rect
from concurrent.futures import ThreadPoolExecutor
from math import radians

from stcq_ros.ros.operator.client import Operator
from support.live import LiveFleet, shipped_mission

SPEED, SECONDS = 0.05, 20.0


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--directions", type=float, nargs="+", default=[20, 140, 260], metavar="DEGREES")
    arguments = parser.parse_args()
    with (
        LiveFleet(shipped_mission("burgers"), seed=arguments.seed) as fleet,
        Operator() as operator,
        ThreadPoolExecutor(1) as pool,
    ):
        fleet.start()
        fleet.until(lambda: fleet.all_say("running"))
        seconds = fleet.time_to_form()
        if seconds is None:
            raise SystemExit("The fleet did not form.")
        print(f"Formed {seconds:.1f} s after the start.\n")
        print(
            "| Direction | Farthest from a slot | Farthest from where the command leads | Contacts |\n"
            + "|---" * 4
            + "|"
        )
        good = True
        for direction in arguments.directions:
            velocity, before, worst = rect(SPEED, radians(direction)), fleet.centres(), 0.0
            steering = pool.submit(operator.steer, velocity.real, velocity.imag, SECONDS)
            while not steering.done():
                worst = max(worst, fleet.error())
                time.sleep(0.1)
            steering.result()
            time.sleep(2.0)
            off = max(
                abs(now - then - velocity * SECONDS)
                for now, then in zip(fleet.centres(), before, strict=True)
            )
            print(f"| {direction:g}° | {worst:.3f} m | {off:.3f} m | {fleet.world.contacts} |", flush=True)
            good &= worst <= 0.15 and off <= 0.2 and not fleet.world.contacts
        return 0 if good else 1


if __name__ == "__main__":
    raise SystemExit(main())
