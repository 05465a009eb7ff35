"""Missions in Gazebo through gazebo.launch.py, judged by Gazebo's own poses. Needs the workspace sourced."""

import os
import sys
import tempfile
import time
from argparse import ArgumentParser
from pathlib import Path

from stcq_ros.mission.load import load_mission
from stcq_ros.ros.gazebo.release import RELEASES
from stcq_ros.ros.gazebo.setting import HELP, setting_of
from stcq_ros.ros.gazebo.sources import Sources
from stcq_ros.ros.gazebo.world import World
from support.launches import Judge, Launch, has_gazebo
from support.live import ROOT, Domain

_HEADER = """\
| Mission | Seed | Formed after, s | Final error, cm | Closest gap, cm | Samples | Saturations | Warnings | Passed |
|---|---|---|---|---|---|---|---|---|"""


def run(path, seed, folder, choices, record):
    """Print one row. A run passes if the formation holds, nothing touches, and Ctrl-C ends all cleanly."""
    mission = load_mission(path)
    world = World(mission, RELEASES["harmonic"], seed, setting_of(**choices), Sources(os.environ))
    judge = Judge(mission, world.obstacles if "world" in choices else None)
    words = {"mission": path, "seed": seed, "gui": "false", "record": "bag" if record else "false", **choices}
    referee = judge.referee
    with Domain(folder) as domain, Launch(folder, "gazebo", **words) as launch:
        domain.spin(judge.node)
        give_up = time.monotonic() + 180.0
        while not judge.has_held() and launch.process.poll() is None:
            if referee.first_start is None or judge.watch.time is None:
                if time.monotonic() > give_up:
                    break
            elif judge.watch.time - referee.first_start > mission.duration:
                break
            time.sleep(0.1)
        held, referee.closed = judge.has_held(), True
        clean = launch.interrupt() == 0 and not launch.members() and "[ERROR]" not in launch.output()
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
    parser.add_argument("--record", action="store_true", help="and a bag of it")
    for name in ("world", "model"):
        parser.add_argument(f"--{name}", type=os.path.abspath, help=HELP[name])
    for name in ("place", "step"):
        parser.add_argument(f"--{name}", help=HELP[name])
    parser.add_argument("--marker", action="store_true", help=HELP["marker"])
    arguments = parser.parse_args()
    choices = {name: value for name in HELP if (value := getattr(arguments, name))}
    if not has_gazebo():
        print("Skipped: this needs Gazebo, ros_gz_bridge, and this package built with colcon and sourced.")
        return 0
    print(_HEADER, flush=True)
    with tempfile.TemporaryDirectory() as scratch:
        logs = (arguments.logs or Path(scratch)).resolve()
        results = [
            run(path.resolve(), seed, logs / f"{path.stem}_{seed}", choices, arguments.record)
            for path in arguments.missions
            for seed in arguments.seeds
        ]
    return int(not all(results))


if __name__ == "__main__":
    sys.exit(main())
