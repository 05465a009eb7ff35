"""The planner in geometry alone: `python -m benchmarks.planner [PLACEMENTS]`.

It prints how many placements of six Burgers can be planned and how many form in time, both as shares of those that
are in sight at the start, and the CPU time of a plan for 100. In time means within 2 s plus 1.5 times the least
travel time, with 2.5 s for each replanning. "Latest" is the worst placement's time less that allowance.
"""

import random
import sys
from statistics import median
from time import process_time

import numpy as np

from stcq_ros.mission.model import Safety
from stcq_ros.mission.planning.placement import assign
from stcq_ros.mission.planning.plan import PlanningError
from stcq_ros.mission.planning.planner import plan_motion, rehearse, visible_edges
from stcq_ros.mission.planning.search import REPLANNING
from stcq_ros.mission.presets import PRESETS
from stcq_ros.mission.shapes import SHAPES
from support.layouts import packed, scattered, walls

BURGER = PRESETS["turtlebot3_burger"]
SPACING = 0.6
LONGEST_PLANNING = 1.5


def time_to_form(plans) -> float:
    """Until the formation is reached. A last plan that only changes the graph does not count."""
    moving = [
        plan for plan in plans if np.abs(np.subtract(plan.waypoints[0], plan.waypoints[-1])).max() > 0.01
    ]
    return sum(plan.duration for plan in moving) + REPLANNING * (len(moving) - 1)


def time_allowed(layout, slots) -> float:
    moves = slots[assign(layout, slots)] - layout
    return 2.0 + 1.5 * np.abs(moves - moves.mean()).max() / BURGER.base.max_speed


def in_sight(layout) -> bool:
    reached, edges = {0}, visible_edges(BURGER, layout)
    for _ in layout:
        reached |= {robot for edge in edges if reached.intersection(edge) for robot in edge}
    return len(reached) == len(layout)


def six_robots(name: str, layouts, shape: str) -> None:
    slots = SPACING * SHAPES[shape](6)
    connected = [layout for layout in layouts if in_sight(layout)]
    times, spare, begun = [], [], process_time()
    for layout in connected:
        try:
            times.append(time_to_form(rehearse(BURGER, Safety.clearance, layout, slots, tied=False)))
        except PlanningError:
            continue
        spare.append(time_allowed(layout, slots) - times[-1])
    cost = (process_time() - begun) / len(connected)
    figures = f"{median(times):.1f} | {-min(spare):+.1f} | {cost:.3f}"
    shares = f"{len(times) / len(connected):.1%} | {sum(each >= 0.0 for each in spare) / len(connected):.1%}"
    print(
        f"| {name} | {shape} | {len(connected)} of {len(layouts)} | {shares} | {figures} |",
        flush=True,
    )


def hundred_robots() -> float:
    rng = random.Random(1)
    room = walls([-0.5 - 0.5j, 12.5 - 0.5j, 12.5 + 12.5j, -0.5 + 12.5j, -0.5 - 0.5j], 0.2)
    seen = [point + complex(rng.gauss(0, 0.01), rng.gauss(0, 0.01)) for point in rng.choices(room, k=3200)]
    block, open_floor = 0.3 * SHAPES["grid"](100), scattered(rng, 100, 9.0)
    cases = [(f"scattered to {shape}", open_floor, shape, False, ()) for shape in ("grid", "circle", "line")]
    cases += [
        ("scattered to grid, tied", open_floor, "grid", True, ()),
        ("block to triangle", block, "triangle", False, ()),
        ("scattered to grid, 3,200 points of walls", open_floor, "grid", False, seen),
        ("block in a corner to grid, 3,200 points of walls", block + 2.7j, "grid", False, seen),
    ]
    print("\n| 100 Burgers | CPU time of the first plan, s | Its duration, s |\n|---|---|---|")
    longest = 0.0
    for name, layout, shape, tied, obstacles in cases:
        slots, edges = SPACING * SHAPES[shape](100), visible_edges(BURGER, layout)
        begun = process_time()
        try:
            plan = plan_motion(
                BURGER, Safety.clearance, layout, slots, tied=tied, edges=edges, obstacles=obstacles
            )
            outcome = f"{plan.duration:.1f}"
        except PlanningError:
            outcome = "refused"
        longest = max(longest, cost := process_time() - begun)
        print(f"| {name} | {cost:.2f} | {outcome} |", flush=True)
    return longest


def main(placements: str = "300") -> int:
    rng, count = random.Random(1), int(placements)
    groups = {
        "scattered": [scattered(rng, 6, 3.0) for _ in range(count)],
        "row": [packed(rng, "line", 6) for _ in range(1 + count // 5)],
        "block": [packed(rng, "two_rows", 6) for _ in range(1 + count // 5)],
    }
    print("| From | To | In sight at the start | Planned | In time | Median, s | Latest, s | CPU time, s |")
    print("|---|---|---|---|---|---|---|---|")
    for name, layouts in groups.items():
        for shape in ("circle", "line", "two_rows"):
            six_robots(name, layouts, shape)
    return int(hundred_robots() > LONGEST_PLANNING)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
