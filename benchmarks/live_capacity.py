"""The largest fleet that `stcq run` holds in real time: ladders of `tof_omni` robots, larger until one fails.

A run holds if it forms from its first start, with no contact, and 95% of the odometry that is due reaches the bag.
"""

import argparse
import json
import random
import resource
import tempfile
import time
from pathlib import Path

import yaml

from stcq_ros.analysis.bag import Bag
from support.live import stcq


def ladder(size):
    """Two rows, each robot put down up to 10 cm from its slot on each axis."""
    chance, robots = random.Random(size), {}
    for number in range(size):
        slot = [0.7 * (number // 2), 0.7 * (number % 2)]
        robots[f"r{number}"] = {
            "start": [round(at + chance.uniform(-0.1, 0.1), 3) for at in slot],
            "slot": slot,
        }
    pairs = [(n, n + 2) for n in range(size - 2)] + [(n, n + 1) for n in range(0, size - 1, 2)]
    edges = [[f"r{one}", f"r{other}"] for one, other in pairs]
    return {"robots": robots, "edges": edges, "duration": 45, "tolerance": 0.06, "route": [{"duration": 10}]}


def delivered(bag, size):
    """The share of the odometry due between the first index and the last that the bag holds."""
    indices = [record.time_ns for record in bag.messages(f"/r{n}/stcq/index" for n in range(size))]
    odometry = bag.messages(f"/r{n}/odom" for n in range(size))
    count = sum(indices[0] <= record.time_ns <= indices[-1] for record in odometry)
    return count / (20.0 * size * (indices[-1] - indices[0]) * 1e-9)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sizes", type=int, nargs="+", default=[6, 12, 16, 20, 24, 30])
    print(
        "| Robots | Formed | Odometry delivered | Warnings | CPU time | Wall time | Holds |\n"
        + "|---" * 7
        + "|"
    )
    for size in parser.parse_args().sizes:
        with tempfile.TemporaryDirectory() as name:
            folder = Path(name)
            (folder / "mission.yaml").write_text(yaml.safe_dump(ladder(size), sort_keys=False))
            began, before = time.monotonic(), sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
            done = stcq("run", folder / "mission.yaml", "--out", folder / "run", "--json", patience=400)
            cpu, wall = (
                sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before,
                time.monotonic() - began,
            )
            if not done.stdout:
                print(f"\n{size} robots: {done.stderr.splitlines()[-1]}")
                return
            result, share = json.loads(done.stdout), delivered(Bag([folder / "run/bag"]), size)
        holds = (
            done.returncode == 0 and share >= 0.95 and not any("halting" in note for note in result["notes"])
        )
        cells = (
            size,
            result["converged"],
            f"{share:.1%}",
            len(result["notes"]),
            f"{cpu:.0f} s",
            f"{wall:.0f} s",
            holds,
        )
        print(f"| {' | '.join(map(str, cells))} |", flush=True)
        if not holds:
            print("", *result["notes"][:5], sep="\n")
            return


if __name__ == "__main__":
    main()
