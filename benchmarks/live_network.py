"""Six robots, each in its own network namespace, under loss, delay and a partition. Needs root."""

import argparse
import time

from stcq_ros.mission.load import load_mission
from support.live import LiveFleet, shipped_mission
from support.radio import ENVIRONMENT, Radio, enter_own_namespace, on


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--mission", default="burgers", help="the name of a file in config/")
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    enter_own_namespace()
    path = shipped_mission(arguments.mission)
    names = load_mission(path).names
    with (
        Radio(names, arguments.seed) as radio,
        LiveFleet(path, seed=arguments.seed, environment=ENVIRONMENT) as fleet,
    ):

        def row(label, seconds):
            starts = max(int(fleet.says(name, "starts") or 0) for name in names)
            took = "never" if seconds is None else f"{seconds:.1f} s"
            print(
                f"| {label} | {took} | {fleet.error():.3f} m | {starts} | {fleet.world.contacts} |",
                flush=True,
            )
            return seconds is not None

        radio.loss, radio.delay = 0.2, 0.1
        print(
            "| Under 20% loss and 100 ms each way | Took | Error | Starts so far | Contacts |\n"
            + "|---" * 5
            + "|"
        )
        began = time.monotonic()
        for name in names:
            fleet.start(name, prefix=on(name))
        fleet.until(lambda: fleet.all_say("running"), 180.0)
        row("From launch to the start, discovery included", time.monotonic() - began)
        formed = row("From the start to the formation", fleet.time_to_form(120.0))

        radio.apart = frozenset(names[:3])
        time.sleep(5.0)
        held, states = fleet.centres(), {fleet.says(name, "state") for name in names}
        time.sleep(5.0)
        moved = max(abs(now - then) for now, then in zip(fleet.centres(), held, strict=True))
        radio.apart = frozenset()
        formed &= row("From the end of a 10 s partition to the formation", fleet.time_to_form(120.0))
        print(
            f"\nIn the partition's second half the robots were {' or '.join(sorted(states))}, and moved {moved:.3f} m."
        )
        print(f"The radio lost {radio.lost / (radio.lost + radio.delivered):.1%} of the frames.")
        return 0 if formed and not fleet.world.contacts else 1


if __name__ == "__main__":
    raise SystemExit(main())
