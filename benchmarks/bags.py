"""Analysis and replay of a one-hour bag of six robots, of a tenth of it, and of a few seconds for the fixed costs.

The fleet of `config/hexagon.yaml` is simulated without ROS, and steered for half of every minute, since a robot
that moves reads every scan. Making the long bag takes minutes, so `--keep DIR` keeps the bags for the next time.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from cmath import rect
from math import pi
from pathlib import Path

from stcq_ros.mission.load import load_mission
from stcq_ros.robot.events import Steer
from support.bags import RecordedFleet

ROOT = Path(__file__).resolve().parents[1]


def record(path, seconds):
    with RecordedFleet(load_mission(ROOT / "config/hexagon.yaml"), path) as fleet:

        def steer():
            minute, second = divmod(fleet.time, 60.0)
            if second >= 30.0:
                velocity = rect(0.03, minute * pi / 2.0)
                fleet.broadcast(Steer(velocity.real, velocity.imag))

        fleet.every(0.2, steer, 0.0)
        fleet.run(seconds)


def measure(*words):
    """The result of a command, its processor time, and its peak memory in MB."""
    command = [sys.executable, "-m", "stcq_ros", *map(str, words), "--json"]
    child = subprocess.Popen(command, stdout=subprocess.PIPE, cwd=ROOT)
    result = json.loads(child.stdout.read())
    usage = os.wait4(child.pid, 0)[2]
    return result, usage.ru_utime + usage.ru_stime, usage.ru_maxrss * 1024 / 1e6


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=3600.0)
    parser.add_argument("--keep", type=Path, metavar="DIR")
    arguments = parser.parse_args()
    rows = []
    with tempfile.TemporaryDirectory() as scratch:
        for seconds in (6.0, arguments.seconds / 10.0, arguments.seconds):
            bag = (arguments.keep or Path(scratch)).resolve() / f"hexagon_{seconds:g}"
            if not bag.exists():
                record(bag, seconds)
            size = sum(file.stat().st_size for file in bag.iterdir()) / 1e6
            analysed, *analysis = measure("analyze", bag, "--out", Path(scratch) / f"{bag.name}.html")
            replayed, *replay = measure("replay", bag)
            costs = [
                f"{time:.1f} s, {seconds / time:.0f}×, {peak:.0f} MB" for time, peak in (analysis, replay)
            ]
            rows.append(
                f"| {seconds:g} s, {size:.0f} MB | {analysed['messages_read']:,} | {costs[0]} | {costs[1]} "
                f"| {replayed['decisions']:,} | {replayed['mismatches'] + len(replayed['not_replayed'])} |"
            )
    print("| Bag | Messages | `analyze` | `replay` | Decisions | Mismatches |\n|---|---|---|---|---|---|")
    print("\n".join(rows))


if __name__ == "__main__":
    main()
