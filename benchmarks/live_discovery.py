"""Six Burgers as plain clients of a Fast DDS discovery server: they form, are recorded whole, and are stopped."""

import argparse
import json
import time
from collections import Counter
from threading import Thread

from stcq_ros.analysis.bag import Bag
from stcq_ros.ros.bringup.processes import recorder
from stcq_ros.ros.operator.client import Operator
from support.discovery import served_fleet, time_to_zero_after_kill
from support.live import shipped_mission, stcq


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    path = shipped_mission("burgers")
    folder, checks = path.parent / "bag", []

    def row(label, result, good):
        print(f"| {label} | {result} |", flush=True)
        checks.append(good)

    def order(word):
        began = time.monotonic()
        done = stcq("fleet", word, "--timeout", 60)
        row(
            f"`stcq fleet {word}`, until all confirm",
            f"{time.monotonic() - began:.1f} s",
            not done.returncode,
        )

    print("| Step | Result |\n|---|---|")
    with served_fleet(path, seed=arguments.seed) as fleet:
        names = fleet.mission.names
        fleet.group.start(recorder(str(path), str(folder)))
        fleet.start(autostart=False, watchdog=True)
        fleet.until(lambda: fleet.all_say("idle: ready"), 180.0)
        findings = json.loads(stcq("doctor", path, "--json").stdout)["findings"]
        row("Faults that `stcq doctor` finds", [found["problem"] for found in findings] or 0, not findings)
        order("start")
        took = fleet.time_to_form()
        row("From the start to the formation", "never" if took is None else f"{took:.1f} s", took is not None)
        order("stop")
        checks.append(not any(map(fleet.is_driven, names)))
        time.sleep(2.0)  # for the last of each trace
        samples = sum(int(fleet.says(name, "samples")) for name in names)
        fleet.group.end(["recorder"])

        with Operator(timeout=60.0) as operator:
            operator.reset()
            operator.start()
            steering = Thread(target=operator.steer, args=(0.05, 0.0, 8.0))
            steering.start()
            time.sleep(4.0)
            took = time_to_zero_after_kill(fleet, names[0])
            steering.join()
        row("From SIGKILL in mid-drive to a zero", f"{took:.2f} s", took <= 0.7)
        row("Contacts", fleet.world.contacts, not fleet.world.contacts)

    counts = Counter(record.topic for record in Bag([folder]).messages())
    replayed = json.loads(stcq("replay", folder, "--json").stdout)
    indices = sum(counts[f"/{name}/stcq/index"] for name in names)
    row("Indices in the bag", f"{indices} of {samples}", indices == samples)
    commanded = sum(counts[f"/{name}/cmd_vel"] > 0 for name in names)
    row("Robots whose commands are in the bag", commanded, commanded == len(names))
    row(
        "Decisions replayed; mismatches; boots not replayed",
        f"{replayed['decisions']:,}; {replayed['mismatches']}; {len(replayed['not_replayed'])}",
        replayed["decisions"] and not replayed["mismatches"] and not replayed["not_replayed"],
    )
    return 0 if all(checks) else 1


if __name__ == "__main__":
    raise SystemExit(main())
