"""Whether the agents' memory stays flat over a simulated day, with a new start every hour. It needs no ROS."""

import argparse
import gc
import sys
import tempfile
from pathlib import Path

from stcq_ros.mission.designer import design_mission
from stcq_ros.mission.load import load_mission
from stcq_ros.sim.fleet import Fleet
from support.live import write_mission


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--hours", type=int, default=24)
    hours = parser.parse_args().hours
    with tempfile.TemporaryDirectory() as folder:
        mission = load_mission(write_mission(Path(folder)))
    fleet = Fleet(mission, design_mission(mission))
    print(
        "| Hour | Resident set | Python's allocated blocks | Samples of one robot | State |\n"
        + "|---" * 5
        + "|"
    )
    for hour in range(1, hours + 1):
        fleet.world.carry("a", 0.25j * (-1) ** hour if hour > 1 else 0j)
        fleet.run(3600.0 * hour)
        if hour in (1, 2, hours) or hour % 6 == 0:
            gc.collect()
            resident = int(Path("/proc/self/status").read_text().split("VmRSS:")[1].split()[0]) / 1024
            status = fleet.hosts["a"].robot.status()
            cells = (
                hour,
                f"{resident:.1f} MiB",
                sys.getallocatedblocks(),
                status.counts["samples"],
                status.state,
            )
            print(f"| {' | '.join(map(str, cells))} |", flush=True)


if __name__ == "__main__":
    main()
