"""Seeded runs of robots that are put down anywhere, from a mission with no start positions."""

import math
import random
from cmath import rect
from dataclasses import dataclass

import numpy as np

from stcq_ros.robot import actions
from support.placements import is_joined
from support.trial import Trial, mission_of

KINDS = ("scatter", "row", "scatter", "block", "polygon")
PATIENCE = 90.0  # s
POST = 0.035  # m: as thick as a Burger's turret


@dataclass(frozen=True)
class Result:
    seed: int
    formed: bool
    seconds: float  # from the start order until the fleet is within the tolerance for good
    searched: float  # from the start order until the first epoch
    contacts: int
    mistaken: bool  # an epoch began with one robot taken for another, or for a post
    explained: bool  # if it did not form, all stand still and say why
    axis_error: float  # of the shared x axis from where the first robot faced, at the first epoch, rad
    story: str


def placement(seed, count=6):
    """A scatter with 1.5 m² for each robot, or an even row, a block or a regular polygon at any angle."""
    rng, kind = random.Random(seed), KINDS[seed // 2 % len(KINDS)]
    spacing, turn = rng.uniform(0.3, 0.8), rect(1.0, rng.uniform(-math.pi, math.pi))
    if kind == "polygon":
        radius = spacing / (2.0 * math.sin(math.pi / count))
        points = [turn * rect(radius, math.tau * corner / count) for corner in range(count)]
    elif kind != "scatter":
        columns = count if kind == "row" else math.ceil(count**0.5)
        points = [turn * spacing * complex(*divmod(place, columns)) for place in range(count)]
    else:
        points, side = [], math.sqrt(1.5 * count)
        while len(points) < count:
            point = complex(rng.uniform(0.0, side), rng.uniform(0.0, side))
            points += [point] * all(abs(point - other) >= 0.4 for other in points)
    rng.shuffle(points)
    return [point - sum(points) / count for point in points]


def headings(seed, count):
    """Any, or in one placement of three all the same, which makes a regular one more symmetric still."""
    rng = random.Random(seed + 0.5)
    drawn = [rng.uniform(-math.pi, math.pi) for _ in range(count)]
    return drawn[:1] * count if seed % 3 == 0 else drawn


def posts_among(points, seed):
    """Five posts, each within a metre of a robot, and at least 0.3 m from every robot's centre."""
    rng, posts = random.Random(seed + 0.25), []
    while len(posts) < 5:
        post = rng.choice(points) + rect(rng.uniform(0.3, 1.0), rng.uniform(-math.pi, math.pi))
        posts += [post] * all(abs(post - other) >= 0.3 for other in points + posts)
    return posts


def anywhere(
    points, facing, *, platform="turtlebot3_burger", shape="circle", posts=(), tilt=0.0, world=None, **keys
):
    names = [f"r{number + 1}" for number in range(len(points))]
    world = {
        "starts": {
            n: [at.real, at.imag, yaw] for n, at, yaw in zip(names, map(complex, points), facing, strict=True)
        },
        "posts": [[post.real, post.imag, POST] for post in posts],
        "tilt": tilt,
        **(world or {}),
    }
    formation = {"shape": shape, "spacing": 0.6}
    return mission_of({"platform": platform, "robots": names, "formation": formation, "world": world, **keys})


def seeds_joined_by_short_edges(first, runs):
    seeds = []
    while len(seeds) < runs:
        seeds += [first] * bool(is_joined(placement(first), 1.0))
        first += 1
    return seeds


class IdentityCheck:
    """Holds the layout of every plan against where the robots truly stand."""

    def __init__(self, trial):
        self.trial, self.mistakes, self.axes = trial, [], []
        trial.fleet.observers.append(self._observe)

    def _observe(self, name, time, _event, done):
        for started in (action for action in done if isinstance(action, actions.Started)):
            centres, into_room = self.trial.centres(), rect(1.0, self.trial.axis(name) + started.angle)
            self.axes.append(self.trial.axis(name))
            for other in (one if two == name else two for one, two in started.edges if name in (one, two)):
                line = complex(*started.paths[other][0]) - complex(*started.paths[name][0])
                believed = centres[name] + line * into_room
                things = [at for robot, at in centres.items() if robot != name]
                things += [post for post, _ in self.trial.world.posts]
                nearest = min(things, key=lambda at: abs(at - believed))
                if nearest != centres[other] or abs(nearest - believed) > 0.3:
                    self.mistakes.append((time, name, other))


def walk_through(trial, rng, radius=0.22, speed=0.5):
    """A person crosses the fleet again and again for ten seconds, and steps round the robots."""
    world, course = trial.world, rect(1.0, rng.uniform(-math.pi, math.pi))
    middle, began, others = trial.middle(), trial.time, list(trial.world.posts)

    def step():
        elapsed = trial.time - began
        along = abs((elapsed * speed + 1.0) % 8.0 - 4.0) - 2.0 - 0.5
        sides = sorted([*np.arange(-2.0, 2.0, 0.05), 3.0], key=abs)
        places = (middle + course * complex(along, side) for side in sides)
        at = next(p for p in places if all(abs(p - c) > radius + 0.2 for c in trial.centres().values()))
        world.posts = list(others)
        if elapsed < 9.8:
            world.put_up(at, radius)

    trial.fleet.every(0.1, step, began, began + 10.0)


def run_anywhere(seed, count=6, loss=0.0, person=False, **keys):
    """Odd seeds are among posts."""
    points, facing = placement(seed, count), headings(seed, count)
    posts = posts_among(points, seed) if seed % 2 else ()
    trial = Trial(anywhere(points, facing, posts=posts, **keys), seed, autostart=False)
    trial.fleet.radio.loss = loss
    check = IdentityCheck(trial)
    ordered = trial.run(1.5).time
    trial.order("start")
    if person:
        walk_through(trial, random.Random(seed + 0.75))
    formed = trial.forms(PATIENCE)
    first = trial.referee.first_start
    settled = trial.referee.outcome(0).settling_time if formed else None
    names = trial.mission.names
    return Result(
        seed,
        formed,
        math.inf if settled is None else first + settled - ordered,
        math.inf if first is None else first - ordered,
        trial.world.contacts,
        bool(check.mistakes),
        formed or trial.until(lambda: trial.is_still() and all(trial.status(n).reason for n in names), 25.0),
        abs(math.remainder(np.mean(np.unwrap(check.axes[:count] or facing[:1])) - facing[0], math.tau)),
        trial.story(),
    )
