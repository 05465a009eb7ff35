"""Graphs and missions for the tests and benchmarks of the designer."""

import math
import random
from itertools import combinations
from pathlib import Path

import numpy as np

from stcq_ros.mission.load import load_mission
from stcq_ros.mission.model import Mission, Protocol, RobotEntry
from stcq_ros.mission.presets import PRESETS, TOLERANCES

CONFIG = Path(__file__).parents[2] / "config"
LADDER = ((0, 1), (0, 2), (0, 5), (1, 3), (2, 4), (3, 5), (4, 5))
"""The paper's graph."""


def paper():
    return load_mission(CONFIG / "paper.yaml")


def path(size):
    return tuple((robot, robot + 1) for robot in range(size - 1))


def ring(size):
    return (*path(size), (0, size - 1))


def star(size):
    return tuple((0, robot) for robot in range(1, size))


def complete(size):
    return tuple(combinations(range(size), 2))


def grid(rows, columns):
    along = [(r * columns + c, r * columns + c + 1) for r in range(rows) for c in range(columns - 1)]
    return (*along, *((robot, robot + columns) for robot in range((rows - 1) * columns)))


def random_graph(rng, size, extra=None):
    """A random tree and `extra` more edges, by default up to `size`."""
    edges = {(rng.randrange(robot), robot) for robot in range(1, size)}
    spare = [pair for pair in combinations(range(size), 2) if pair not in edges]
    extra = rng.randint(0, size) if extra is None else extra
    return tuple(sorted([*edges, *rng.sample(spare, min(extra, len(spare)))]))


def size_of(edges):
    return 1 + max(map(max, edges))


def laplacian(edges):
    matrix = np.zeros((size_of(edges),) * 2)
    for one, other in edges:
        matrix[[one, other, one, other], [one, other, other, one]] += (1, 1, -1, -1)
    return matrix


def random_starts(rng, size, axes=1):
    """Uniform starts with their mean removed, shrunk if need be to lie within E0 = 1."""
    starts = np.array([[rng.uniform(-1, 1) for _ in range(axes)] for _ in range(size)])
    starts -= starts.mean(axis=0)
    return starts / max(1.0, np.abs(starts).max())


def point_mission(edges, starts=None, *, duration=16.0, tolerance=0.02, **protocol):
    """A rendezvous on the platform `ideal`."""
    starts = random_starts(random.Random(0), size_of(edges)) if starts is None else starts
    robots = {
        f"r{number + 1}": RobotEntry(tuple(map(float, start)), (0.0,) * len(start))
        for number, start in enumerate(starts)
    }
    return Mission(
        robots,
        _named(edges),
        platform=PRESETS["ideal"],
        duration=duration,
        tolerance=tolerance,
        protocol=Protocol(**protocol),
    )


def robot_mission(preset, edges, **protocol):
    """Robots whose slots lie on a circle, 0.7 m apart, and who start a little outside it."""
    size = size_of(edges)
    radius = 0.35 / math.sin(math.pi / size)
    robots = {}
    for number in range(size):
        x, y = math.cos(2 * math.pi * number / size), math.sin(2 * math.pi * number / size)
        out = radius + 0.1 * (number % 3)
        robots[f"r{number + 1}"] = RobotEntry((out * x, out * y), (radius * x, radius * y))
    return Mission(
        robots,
        _named(edges),
        platform=PRESETS[preset],
        tolerance=TOLERANCES[preset],
        protocol=Protocol(**protocol),
    )


def _named(edges):
    return tuple((f"r{one + 1}", f"r{other + 1}") for one, other in edges)
