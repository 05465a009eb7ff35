"""Ways in which people put robots down, and walls as the robots report them. Points are x + iy."""

import cmath
import math
import random
from itertools import pairwise

import numpy as np

from stcq_ros.mission.shapes import SHAPES


def scattered(rng: random.Random, count: int, side: float, apart: float = 0.4):
    """Anywhere in a square, but not too close together."""
    points: list[complex] = []
    while len(points) < count:
        point = complex(rng.uniform(0.0, side), rng.uniform(0.0, side))
        if all(abs(point - other) >= apart for other in points):
            points.append(point)
    return np.array(points)


def shaken(rng: random.Random, points, error: float):
    """Each point moved by up to `error`."""
    return np.array(
        [point + cmath.rect(rng.uniform(0.0, error), rng.uniform(0.0, math.tau)) for point in points]
    )


def packed(rng: random.Random, shape: str, count: int):
    """A shape of spacing 0.3 m, to within a centimetre, turned any way and filled in any order."""
    points = SHAPES[shape](count) * cmath.rect(0.3, rng.uniform(0.0, math.tau))
    return shaken(rng, rng.sample(list(points), count), 0.01)


def walls(corners, step: float) -> list[complex]:
    """Points at most `step` apart along the lines from each corner to the next."""
    lines = (
        np.linspace(one, other, 1 + math.ceil(abs(other - one) / step)) for one, other in pairwise(corners)
    )
    return [complex(point) for line in lines for point in line]
