"""Seeded runs of six Burgers with `motion: planned`, put down scattered, in a row or in a block."""

import math
import random
from cmath import rect
from dataclasses import dataclass

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.sparse.csgraph import connected_components

from stcq_ros.errors import InputError
from stcq_ros.robot import actions
from support.trial import Trial, mission_of

SHAPES = ("circle", "line", "two_rows")
PATIENCE = 90.0  # s


@dataclass(frozen=True)
class Result:
    seed: int
    refused: bool
    formed: bool = False
    seconds: float = math.inf  # from the start order until the fleet is within the tolerance for good
    least: float = 0.0  # the longest straight path over the speed limit, s
    contacts: int = 0
    epochs: int = 0
    story: str = ""

    @property
    def is_quick(self):
        return self.formed and self.seconds <= 4.0 + 1.5 * self.least


def placement(seed, count=6):
    """Eight seeds of ten give a scatter over 3 × 3 m, one a row and one a block, both at any angle."""
    rng = random.Random(seed)
    if seed % 10 < 2:
        columns, turn = (count, math.ceil(count / 2))[seed % 10], rect(1.0, rng.uniform(-3.14, 3.14))
        return [0.3 * complex(*divmod(place, columns)) * turn for place in range(count)]
    points = []
    while len(points) < count:
        point = complex(rng.uniform(0.0, 3.0), rng.uniform(0.0, 3.0))
        points += [point] * all(abs(point - other) >= 0.4 for other in points)
    return points


def is_joined(points, reach):
    """Whether edges shorter than `reach` connect these points."""
    return connected_components(np.abs(np.subtract.outer(points, points)) < reach)[0] == 1


def planned(points, shape="circle", *, seed=0, platform="turtlebot3_burger", spacing=0.6, **keys):
    """A mission whose robots stand at these points, facing any way, and may take any slot."""
    rng = random.Random(seed + 0.5)
    robots = {
        f"r{number}": {"start": [at.real, at.imag], "heading": rng.uniform(-3.14, 3.14)}
        for number, at in enumerate(map(complex, points), 1)
    }
    formation = {"shape": shape, "spacing": spacing}
    return mission_of(
        {"platform": platform, "motion": "planned", "robots": robots, "formation": formation, **keys}
    )


def least_travel_time(trial):
    """By the assignment of least squares, from where the robots truly stand."""
    points = np.array(list(trial.centres().values()))
    slots = np.array([complex(*slot) for slot in trial.mission.shapes["home"].values()])
    paths = np.abs((points - points.mean())[:, None] - (slots - slots.mean()))
    return paths[linear_sum_assignment(paths**2)].max() / trial.mission.platform.base.max_speed


def run_placement(shape, seed, **keys):
    try:
        trial = Trial(planned(placement(seed), shape, seed=seed, **keys), seed, autostart=False).run(1.5)
    except InputError as error:
        return Result(seed, refused=True, story=str(error))
    least, ordered = least_travel_time(trial), trial.time
    trial.order("start")
    formed = trial.forms(PATIENCE)
    settled = trial.referee.outcome(0).settling_time if formed else None
    seconds = math.inf if settled is None else trial.referee.first_start + settled - ordered
    epochs = len(trial.of_kind(actions.Started, "r1"))
    return Result(seed, False, formed, seconds, least, trial.world.contacts, epochs, trial.story())
