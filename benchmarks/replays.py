"""Live runs over real DDS, each recorded and then replayed. Needs ROS, and about half a minute a run."""

import argparse
import json
import signal
import tempfile
import time
from pathlib import Path

from stcq_ros.ros.bringup.processes import recorder
from support.live import ROOT, LiveFleet, stcq


def plain_run(folder, example, seed):
    stcq("run", ROOT / "config" / example, "--out", folder, "--seed", seed)


def run_with_faults(folder, example, seed):
    """The recorder joins late; an agent is killed, another frozen, a robot carried, and a sensor silenced."""
    folder.mkdir()
    path = folder / example
    path.write_text((ROOT / "config" / example).read_text("utf-8"), "utf-8")
    with LiveFleet(path, seed=seed) as fleet:
        fleet.start()
        fleet.until(lambda: fleet.all_say("running"))
        recording = recorder(str(path), str(folder / "bag"))
        fleet.group.start(recording)
        fleet.until(lambda: "recording to" in fleet.log(recording.label))
        time.sleep(4.0)
        fleet.agent("r4").kill()
        fleet.agent("r4").wait()
        time.sleep(2.0)
        fleet.start("r4")
        fleet.until(fleet.is_formed)
        fleet.agent("r2").send_signal(signal.SIGSTOP)
        time.sleep(2.0)
        fleet.agent("r2").send_signal(signal.SIGCONT)
        fleet.world.carry("r3", 0.25 - 0.2j)
        fleet.node.drivers["r5"].sensor_ready = fleet.world.time + 3.0
        time.sleep(4.0)
        fleet.until(fleet.is_formed)
        time.sleep(2.0)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("seeds", type=int, nargs="*", default=range(10))
    parser.add_argument("--keep", type=Path, metavar="DIR", help="keep the runs here")
    arguments = parser.parse_args()
    print("| Seed | Mission | Faults | Starts | Formed | Decisions | Mismatches | Not replayed |")
    print("|---|---|---|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as scratch:
        for seed in arguments.seeds:
            folder, faults = (arguments.keep or Path(scratch)).resolve() / f"run{seed}", seed % 10 == 0
            example = "burgers.yaml" if seed % 4 == 3 else "hexagon.yaml"
            if not folder.exists():
                (run_with_faults if faults else plain_run)(folder, example, seed)
            report = Path(scratch) / f"{seed}.html"
            analysed = json.loads(stcq("analyze", folder, "--out", report, "--json").stdout)
            replayed = json.loads(stcq("replay", folder, "--json").stdout)
            cells = (
                seed,
                example,
                faults,
                len(analysed["legs"]),
                analysed["converged"],
                replayed["decisions"],
            )
            troubles = (replayed["mismatches"], len(replayed["not_replayed"]))
            print(f"| {' | '.join(map(str, (*cells, *troubles)))} |", flush=True)


if __name__ == "__main__":
    main()
