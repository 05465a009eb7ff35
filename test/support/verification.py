"""Seeded runs of the two released missions, in which the robots' verified error is held against the true one."""

import random
from cmath import rect
from dataclasses import dataclass, replace
from types import SimpleNamespace

import numpy as np

from stcq_ros.mission.disturbance import sensor_errors
from stcq_ros.robot import actions, events
from support.bad_drivers import intercept
from support.trial import Trial, burgers, example

MISSIONS = {"hexagon": lambda _seed: example("hexagon"), "burgers": burgers}
LIMIT = 120.0  # s for the robots to say that they are formed
REST = 20.0  # s for which the messages of a fleet at rest are counted


@dataclass(frozen=True)
class Result:
    seed: int
    seconds: float | None  # until every robot said `formed`
    verified: float | None  # what they said then
    error: float  # the true error then
    excess: float  # the most that the true error ever was above a robot's verified error; negative if it never was
    epochs: int  # beyond the first
    saturated: bool
    broken: tuple  # the assumptions that a robot saw break
    messages: float  # of a robot at rest, a second
    noticed: float  # s from a push until no robot said `formed`
    contacts: int


def with_biases_at_their_limits(trial, rng):
    """Every heading is off by `heading_error`, and every distance by the largest bias.

    The seed decides whether all headings err the same way, and whether all distances do.
    """
    platform, signs = trial.mission.platform, [rng.choice((-1, 1)) for _ in range(2)]
    alike = rng.choice(((False, False), (True, False), (False, True), (True, True)))
    for name, base in trial.world.bases.items():
        turn, stretch = (
            sign if same else rng.choice((-1, 1)) for sign, same in zip(signs, alike, strict=True)
        )
        trial.world.carry(
            name, 0j, trial.mission.robots[name].heading + turn * platform.heading_error - base.yaw
        )
        _bias_ranges(trial.fleet, name, stretch)


def _bias_ranges(fleet, name, sign):
    platform = fleet.mission.platform
    distances = np.linspace(0.0, platform.sensor.max_range, 80)
    biases = [platform.sensor.bias + sensor_errors(platform, distance)[0] / 4.0 for distance in distances]

    def biased(scan):
        ranges = scan.ranges + sign * np.interp(scan.ranges, distances, biases) * (scan.ranges > 0.0)
        return SimpleNamespace(**vars(scan) | {"ranges": ranges})

    def tamper(frame, deliver):
        deliver(replace(frame, message=lambda: biased(frame.message())))

    intercept(fleet, name, events.Frame, tamper)


def watch_excess(trial):
    """A list that grows by the true error less the smallest verified one, ten times a second while there is one."""
    excesses = []

    def compare():
        claims = [trial.status(name).verified_error for name in trial.mission.names]
        if claims := [claim for claim in claims if claim is not None]:
            excesses.append(trial.error() - min(claims))

    trial.fleet.every(0.1, compare, trial.time)
    return excesses


def message_rate(trial, seconds):
    """Run on, and return a robot's indices and beacons a second."""
    before = len(trial.log)
    sent = [action for _, _, action in trial.run(seconds).log[before:]]
    count = sum(isinstance(action, actions.SendIndex | actions.SendBeacon) for action in sent)
    return count / seconds / len(trial.mission.names)


def time_to_notice_a_push(trial, rng):
    """Push one robot 20 cm, and return how long it takes until no robot says `formed`; infinite if over 10 s."""
    names, pushed = trial.mission.names, trial.time
    trial.world.carry(rng.choice(names), rect(0.2, rng.uniform(-3.14, 3.14)))
    noticed = trial.until(lambda: not any(trial.status(name).formed for name in names), 10.0)
    return trial.time - pushed if noticed else np.inf


def run_verification(mission, seed):
    """With each bias at its limit: form, rest, and be pushed."""
    rng, trial = random.Random(seed), Trial(MISSIONS[mission](seed), seed)
    with_biases_at_their_limits(trial, rng)
    excesses = watch_excess(trial)
    formed = trial.until(trial.is_verified, LIMIT)
    seconds, verified, error = trial.time if formed else None, trial.referee.verified_error, trial.error()
    messages = message_rate(trial.run(2.0), REST)
    figures = (
        max(excesses, default=-np.inf),
        len(trial.of_kind(actions.Started, trial.mission.names[0])) - 1,
        any(sample.saturations for sample in trial.of_kind(actions.Sampled)),
        tuple(trial.notes("uncertified")),
    )
    noticed = (
        time_to_notice_a_push(trial, rng) if formed and trial.until(trial.is_verified, LIMIT) else np.inf
    )
    return Result(seed, seconds, verified, error, *figures, messages, noticed, trial.world.contacts)
