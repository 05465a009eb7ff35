"""Missions in Gazebo through gazebo.launch.py, judged by Gazebo's own poses. Needs the workspace sourced."""

import os
import signal
import subprocess
import sys
import tempfile
import time
from argparse import ArgumentParser
from contextlib import contextmanager, nullcontext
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


@contextmanager
def ros2_bag(folder):
    """A context in which `ros2 bag record -a` records, as in a second shell."""
    log = folder / "ros2_bag.log"
    with log.open("w") as file:
        recorder = subprocess.Popen(
            ["ros2", "bag", "record", "-a", "-o", folder / "bag"],
            stdin=subprocess.DEVNULL,
            stdout=file,
            stderr=subprocess.STDOUT,
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # a background job ignores it
        )
    try:
        yield
        if recorder.poll() is not None:
            sys.exit(f"`ros2 bag record` ended early:\n{log.read_text()}")
        recorder.send_signal(signal.SIGINT)
        recorder.wait(60.0)
    finally:
        recorder.kill()
        recorder.wait()


def is_replayed(folder):
    """Whether the run's bag is analysed, and replays to its end with no mismatch."""
    commands = [[sys.executable, "-m", "stcq_ros", verb, folder / "bag"] for verb in ("analyze", "replay")]
    commands[0] += ["--out", folder / "report.html"]
    return not any(subprocess.call(command, stdout=sys.stderr) for command in commands)


def run(path, seed, folder, choices, recorder):
    """Print one row. A run passes if the formation holds, nothing touches, and Ctrl-C ends all cleanly.

    If there is a `recorder`, "stcq" or "ros2", its bag must also replay.
    """
    mission = load_mission(path)
    world = World(mission, RELEASES["harmonic"], seed, setting_of(**choices), Sources(os.environ))
    judge = Judge(mission, world.obstacles if "world" in choices else None)
    record = "bag" if recorder == "stcq" else "false"
    words = {"mission": path, "seed": seed, "gui": "false", "record": record, **choices}
    referee = judge.referee
    with (
        Domain(folder) as domain,
        ros2_bag(folder) if recorder == "ros2" else nullcontext(),
        Launch(folder, "gazebo", **words) as launch,
    ):
        domain.spin(judge.node)
        give_up = time.monotonic() + 180.0
        while not judge.has_held() and launch.process.poll() is None:
            if any(why.startswith("stopped") for why in referee.waiting().values()):
                break  # a stop latches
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
    if recorder:
        passed &= is_replayed(folder)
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
    if outcome.times[0] > 0.2:  # two poses
        print(f"the poses of the first {outcome.times[0]:.1f} s were not heard", file=sys.stderr)
    for note in referee.notes:
        print(note, file=sys.stderr)
    return passed


def main():
    parser = ArgumentParser(description=__doc__)
    examples = [ROOT / "config" / name for name in ("hexagon.yaml", "burgers.yaml")]
    parser.add_argument("missions", nargs="*", type=Path, default=examples)
    parser.add_argument("--seeds", nargs="+", type=int, default=range(5))
    parser.add_argument("--logs", type=Path, help="keep each run's output in this folder")
    recording = parser.add_mutually_exclusive_group().add_argument
    recording(
        "--record", dest="recorder", action="store_const", const="stcq", help="and a bag, which must replay"
    )
    recording(
        "--ros2-bag",
        dest="recorder",
        action="store_const",
        const="ros2",
        help="the same, by `ros2 bag record -a`",
    )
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
            run(path.resolve(), seed, logs / f"{path.stem}_{seed}", choices, arguments.recorder)
            for path in arguments.missions
            for seed in arguments.seeds
        ]
    return int(not all(results))


if __name__ == "__main__":
    sys.exit(main())
