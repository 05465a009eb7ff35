"""Seeded runs of sound robots, in which no check of the drivers may raise an alarm."""

import random
from cmath import rect

from stcq_ros.mission.presets import PRESETS, TOLERANCES
from support.bad_drivers import other_clock
from support.faults import put_up_posts
from support.trial import Trial, example

ALARMS = ("scene", "odometry", "motion", "fault", "stopped")
"""The kinds of note with which a robot blames a driver, or gives up."""


def false_alarms(preset, seed):
    """Six robots with any headings form among posts for up to 12 s, and are then steered two ways at full speed.

    In half of the runs the sensors' clocks are up to four months from the odometry's.
    """
    rng = random.Random(seed)
    size = 1.25 if PRESETS[preset].body.radius > 0.2 else 1.0
    robots = {
        name: {
            "start": [size * x for x in robot.start],
            "slot": [size * x for x in robot.slot],
            "heading": rng.uniform(-3.14, 3.14),
        }
        for name, robot in example("hexagon").robots.items()
    }
    trial = Trial(example("hexagon", platform=preset, tolerance=TOLERANCES[preset], robots=robots), seed)
    put_up_posts(trial, rng)
    for name in robots if seed % 2 else ():
        other_clock(trial.fleet, name, rng.choice((-1, 1)) * rng.uniform(60.0, 1e7))
    trial.until(trial.is_formed, 12.0)
    for _ in range(2):
        trial.steer(rect(min(PRESETS[preset].base.max_speed, 0.5), rng.uniform(-3.14, 3.14)), 2.5)
        trial.run(rng.choice((2.5, 4.0)))
    return [text for kind in ALARMS for text in trial.notes(kind)]
