"""The cost of a replan and of the exact simulator, as ratios of CPU time: `python -m benchmarks.speed`."""

import random
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from time import process_time

import numpy as np
from scipy.special import lambertw

from stcq_ros.design.graph import Graph
from stcq_ros.design.result import Design
from stcq_ros.design.seminorm import gamma_inf
from stcq_ros.mission import designer
from stcq_ros.mission.designer import design_mission
from stcq_ros.mission.problems import graph_of
from stcq_ros.protocol.agent import Agent
from stcq_ros.sim.exact import simulate_exact
from support.fleets import LADDER, laplacian, paper, point_mission, random_starts, ring


def least(work: Callable[[], object], repeats: int = 5) -> float:
    """The least CPU time of several runs."""
    times = []
    for _ in range(repeats):
        begun = process_time()
        work()
        times.append(process_time() - begun)
    return min(times)


def replan(axes: int, count: int = 500) -> tuple[float, float]:
    """One `Agent.receive` that decodes an index and solves for the trigger, and one `lambertw`."""
    rng, parameters = random.Random(1), design_mission(paper()).parameters("r1")
    indices = [(level,) + (rng.randint(-9, 9),) * (axes - 1) for level in rng.choices(range(1, 10), k=count)]

    def ready() -> Agent:
        agent = Agent(parameters, {"a": (0.0,) * axes, "b": (0.0,) * axes})
        agent.sample(0.0, {"a": (1.0,) * axes, "b": (0.5,) * axes})
        return agent

    def receive_all(agents: list[Agent]) -> None:
        for agent, index in zip(agents, indices, strict=True):
            agent.receive("a", 0.01, index, 0.01)

    batches = ([ready() for _ in range(count)] for _ in range(100))
    arguments = [rng.uniform(0.001, 0.1) for _ in range(count)]
    turns = [
        (least(partial(receive_all, batch), 1), least(lambda: [lambertw(x) for x in arguments], 1))
        for batch in batches
    ]
    return min(turn[0] for turn in turns) / count, min(turn[1] for turn in turns) / count


def fleet_run(size: int, design: Design) -> Callable[[], int]:
    """A whole `simulate_exact` on a ring with one random chord at each robot. It returns its samples."""
    rng = random.Random(size)
    while True:
        order = rng.sample(range(size), size)
        edges = Graph(size, (*ring(size), *zip(order[::2], order[1::2], strict=True))).edges
        if len(set(edges)) == len(edges):
            break
    mission = point_mission(edges, random_starts(rng, size), duration=40.0)
    each = {
        name: dict.fromkeys(mission.names, getattr(design, name)["r1"])
        for name in ("threshold", "max_interval")
    }
    design = replace(design, decay=0.05, **each)
    assert simulate_exact(mission, design).summary()["converged"]
    return lambda: len(simulate_exact(mission, design).events)


def sample_costs(design: Design) -> tuple[float, float]:
    """One large fleet against ten small ones, in turns, so that both meet the same load on the machine."""
    large, small = fleet_run(1000, design), fleet_run(100, design)
    turns = [(least(large, 1), least(lambda: [small() for _ in range(10)], 1)) for _ in range(3)]
    return min(turn[0] for turn in turns) / large(), min(turn[1] for turn in turns) / (10 * small())


def stepped(design: Design) -> int:
    """The paper's example at its time step of 1e-4 s, with NumPy. Return the samples."""
    matrix, schedule, step = laplacian(LADDER), design.schedule, 1e-4
    thresholds, longest = (np.array(list(each.values())) for each in (design.threshold, design.max_interval))
    state, inputs, errors, due, samples = (
        np.sin(np.arange(1.0, 7.0)),
        np.zeros(6),
        np.zeros(6),
        np.zeros(6),
        0,
    )
    for time in np.arange(0.0, 16.0, step).tolist():
        span = schedule.at(time)
        sampling = (np.abs(errors) >= thresholds * span) | (time >= due)
        if sampling.any():
            unit = 2 * span / design.levels
            sums = (np.round((state[:, None] - state) / unit) * (matrix < 0)).sum(axis=1)
            inputs[sampling], errors[sampling] = -unit * sums[sampling], 0.0
            due[sampling] = time + longest[sampling]
            moves, changes = step * inputs, step * matrix @ inputs
            samples += int(sampling.sum())
        state += moves
        errors += changes
    return samples


def main() -> None:
    mission = paper()
    design = design_mission(mission)
    assert abs(stepped(design) - 158) < 25, "the stepped run is not the same protocol"

    def design_and_simulate() -> None:
        designer._designs.clear()
        graph_of.cache_clear()
        gamma_inf.cache_clear()
        simulate_exact(mission, design_mission(mission)).summary()

    tuned = design_mission(point_mission(LADDER, initial_bound=1.0))
    rows = {
        "one replan on a line, over one `lambertw`": replan(1),
        "one replan in the plane, over one `lambertw`": replan(2),
        "a sample with 1,000 robots, over one with 100": sample_costs(tuned),
        "the paper's example stepped, over designed and simulated": (
            least(lambda: stepped(design), 2),
            least(design_and_simulate),
        ),
    }
    print("| What | Ratio | CPU times, µs |\n|---|---|---|")
    for name, (own, other) in rows.items():
        print(f"| {name} | {own / other:.3g} | {own * 1e6:,.1f} and {other * 1e6:,.1f} |")


if __name__ == "__main__":
    main()
