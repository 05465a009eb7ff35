"""The designer's CPU time and memory, each fleet in a fresh process: `python -m benchmarks.designer [WORD]`.

With a WORD, only the fleets whose names hold it.
"""

import multiprocessing
import random
import resource
import sys
from dataclasses import replace
from time import process_time

from stcq_ros.cli.output import Progress
from stcq_ros.mission.designer import design_mission, redesign
from stcq_ros.mission.load import load_mission
from stcq_ros.mission.model import Mission, RobotEntry
from support.fleets import CONFIG, LADDER, grid, path, point_mission, random_graph, robot_mission


def robots_in_rows(rows: int, columns: int) -> Mission:
    """`tof_omni` robots on a grid, 0.6 m apart."""
    mission = robot_mission("tof_omni", grid(rows, columns))
    slots = [(0.6 * column, 0.6 * row) for row in range(rows) for column in range(columns)]
    robots = {name: RobotEntry(slot, slot) for name, slot in zip(mission.names, slots, strict=True)}
    return replace(mission, robots=robots)


FLEETS = {
    "6 points, ladder": lambda: point_mission(LADDER),
    "6 Burgers, ladder": lambda: load_mission(CONFIG / "burgers.yaml"),
    "100 points, grid": lambda: point_mission(grid(10, 10)),
    "100 points, 200 random edges": lambda: point_mission(random_graph(random.Random(1), 100, 101)),
    "100 `tof_omni`, grid": lambda: robots_in_rows(10, 10),
    "1,000 `tof_omni`, grid": lambda: robots_in_rows(25, 40),
    "1,000 points, grid": lambda: point_mission(grid(25, 40)),
    "1,000 points, path": lambda: point_mission(path(1000)),
    "1,000 points, 3,000 random edges": lambda: point_mission(random_graph(random.Random(1), 1000, 2001)),
    "1,000 points, 20,000 random edges": lambda: point_mission(random_graph(random.Random(1), 1000, 19_001)),
}


def measure(name: str) -> None:
    mission = FLEETS[name]()
    begun = process_time()
    with Progress(name) as progress:
        design_mission(mission, progress)
    tuned = process_time()
    restart = ""
    if len(mission.names) <= 100:
        redesign(
            mission, mission.names, mission.edges[:-1] if len(mission.names) == 6 else mission.edges, 1.0, 1.0
        )
        restart = f"{process_time() - tuned:.3f}"
    memory = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    print(f"| {name} | {tuned - begun:.2f} | {restart} | {memory:.0f} |", flush=True)


def main(word: str = "") -> int:
    print("| Fleet | Design, s | New start, s | Peak memory, MB |\n|---|---|---|---|", flush=True)
    for name in filter(lambda name: word in name, FLEETS):
        process = multiprocessing.get_context("spawn").Process(target=measure, args=(name,))
        process.start()
        process.join()
        if process.exitcode:
            return 1
    return 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
