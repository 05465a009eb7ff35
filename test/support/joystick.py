"""A fleet with `motion: planned` that is steered and turned at random."""

import random
from cmath import phase, rect
from dataclasses import dataclass

import numpy as np

from stcq_ros.robot import actions, events
from support.placements import placement, planned
from support.trial import Trial


@dataclass(frozen=True)
class Result:
    error: float  # at the end, from the formation as it then faces, m
    largest: float  # the same, the largest of any second on the way, m
    running: bool
    contacts: int
    epochs: int
    driven: float  # by the formation's centre, as commanded, m
    turned: float  # rad
    drift: float  # of the centre from where the commands lead, m
    turn_drift: float  # rad
    story: str


def steer(trial, velocity, turn_rate, seconds):
    """Hold a twist as a joystick does, and run until it is let go."""
    command = events.Steer(velocity.real, velocity.imag, turn_rate)
    trial.fleet.every(0.1, lambda: trial.fleet.broadcast(command), trial.time, trial.time + seconds)
    return trial.run(seconds)


def pose_of(trial):
    """The formation's true centre and angle, by the best fit to its slots, and the error that is left."""
    points = np.array(list(trial.centres().values()))
    started = trial.of_kind(actions.Started)[-1]
    slots = np.array([complex(*started.slots[name]) for name in trial.mission.names])
    points, slots = points - points.mean(), slots - slots.mean()
    angle = phase(np.sum(points * slots.conjugate()))
    return trial.middle(), angle, float(np.abs(points - slots * rect(1.0, angle)).max())


def run_joystick(seed, seconds):
    """Every 2 to 8 s a new twist, or a pause. The operator keeps the fleet near the middle of the room."""
    rng = random.Random(seed)
    trial = Trial(planned(placement(seed), seed=seed, world={"margin": 2.0}), seed)
    assert trial.forms(60.0), trial.story()
    home, end = trial.middle(), trial.time + seconds
    commanded, angle, driven, turned, largest = home, 0.0, 0.0, 0.0, 0.0
    while trial.time < end:
        centre, facing, _ = pose_of(trial)
        aim = home + rect(rng.uniform(0.0, 1.2), rng.uniform(-3.14, 3.14)) - centre
        # Slow enough not to be scaled down, so that the commands add up to where the fleet should be.
        velocity = aim / abs(aim) * rng.uniform(0.0, 0.05) * rect(1.0, -facing)
        velocity, turn_rate = (0j, 0.0) if rng.random() < 0.15 else (velocity, rng.uniform(-0.09, 0.09))
        for _ in range(rng.randint(2, 8)):
            steer(trial, velocity, turn_rate, 0.9999).run(0.0001)
            commanded += velocity * rect(1.0, angle + turn_rate / 2.0)
            angle, driven, turned = angle + turn_rate, driven + abs(velocity), turned + abs(turn_rate)
            largest = max(largest, pose_of(trial)[2])
    centre, facing, error = pose_of(steer(trial, 0j, 0.0, 30.0))
    return Result(
        error,
        largest,
        all(
            trial.status(name).state == "running" and not trial.status(name).reason
            for name in trial.mission.names
        ),
        trial.world.contacts,
        len(trial.of_kind(actions.Started, "r1")),
        driven,
        turned,
        abs(centre - commanded),
        abs(phase(rect(1.0, facing - angle))),
        trial.story(),
    )
