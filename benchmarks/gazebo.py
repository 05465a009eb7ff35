"""Missions in Gazebo through gazebo.launch.py, judged by Gazebo's own poses. Needs the workspace sourced."""

import sys
import tempfile
import time
from argparse import ArgumentParser
from pathlib import Path

from stcq_ros.mission.load import load_mission
from support.launches import Judge, Launch, has_gazebo
from support.live import ROOT, Domain

_HEADER = """\
| Mission | Seed | Formed after, s | Final error, cm | Closest gap, cm | Samples | Saturations | Warnings | Passed |
|---|---|---|---|---|---|---|---|---|"""


def run(path, seed, folder):
    """Print one row. A run passes if the formation holds, nothing touches, and Ctrl-C leaves no process."""
    mission = load_mission(path)
    judge = Judge(mission)
    referee = judge.referee
    with Domain(folder) as domain, Launch(folder, "gazebo", mission=path, seed=seed, gui="false") as launch:
        domain.spin(judge.node)
        give_up = time.monotonic() + 60.0
        while not judge.has_held() and launch.process.poll() is None:
            if referee.first_start is None or judge.watch.time is None:
                if time.monotonic() > give_up:
                    break
            elif judge.watch.time - referee.first_start > mission.duration:
                break
            time.sleep(0.1)
        held, referee.closed = judge.has_held(), True
        clean = launch.interrupt() == 0 and not launch.members()
    if referee.first_start is None or judge.watch.time is None:
        print(f"| {path.name} | {seed} | did not start | | | | | | no |\n{launch.output()[-3000:]}")
        return False
    outcome, passed = referee.outcome(0), held and clean and judge.closest > 0.0
    cells = (
        path.name,
        seed,
        "never" if outcome.settling_time is None else f"{outcome.settling_time:.1f}",
        f"{100 * referee.error:.1f}",
        f"{100 * judge.closest:.1f}",
        len(outcome.events),
        outcome.summary()["saturations"],
        len(referee.notes),
        "yes" if passed else "no",
    )
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)
    for note in referee.notes:
        print(note, file=sys.stderr)
    return passed


def main():
    parser = ArgumentParser(description=__doc__)
    examples = [ROOT / "config" / name for name in ("hexagon.yaml", "burgers.yaml")]
    parser.add_argument("missions", nargs="*", type=Path, default=examples)
    parser.add_argument("--seeds", nargs="+", type=int, default=range(5))
    parser.add_argument("--logs", type=Path, help="keep each run's output in this folder")
    arguments = parser.parse_args()
    if not has_gazebo():
        print("Skipped: this needs Gazebo, ros_gz_bridge, and this package built with colcon and sourced.")
        return 0
    print(_HEADER, flush=True)
    with tempfile.TemporaryDirectory() as scratch:
        logs = (arguments.logs or Path(scratch)).resolve()
        results = [
            run(path.resolve(), seed, logs / f"{path.stem}_{seed}")
            for path in arguments.missions
            for seed in arguments.seeds
        ]
    return int(not all(results))


if __name__ == "__main__":
    sys.exit(main())
