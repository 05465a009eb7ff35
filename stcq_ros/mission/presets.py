"""The platforms that a mission can name. `docs/platforms.md` gives the source of each figure."""

import math
from dataclasses import replace

from .lidars import LIDARS
from .platform import Base, Body, Platform, Sensor

_UNLIMITED = 1e6

_TURTLEBOT3 = Base(
    kind="differential",
    max_speed=0.22,
    max_turn=2.84,
    max_acceleration=1.0,
    max_turn_acceleration=3.2,
    lag=0.08,
    command_step=0.01,
    odometry_drift=0.02,
    tracking_error=0.1,
)

_BY_HAND = math.radians(2.0)

_TURTLEBOT4 = Platform(
    preset="turtlebot4",
    # The disc is centred on the lidar, which neighbours see, and grown to cover the base.
    body=Body(radius=0.204, visible_radius=0.035, centre=-0.04),
    sensor=replace(LIDARS["rplidar_a1"], mount=(-0.04, 0.0, math.pi / 2.0)),
    base=replace(_TURTLEBOT3, max_speed=0.306, max_turn=1.9, command_step=0.0, timeout=0.5),
    heading_error=_BY_HAND,
)

_ALL = (
    Platform(
        preset="ideal",
        body=Body(radius=0.0, visible_radius=0.0),
        sensor=Sensor(
            kind="poses",
            topic="neighbours/{}",
            rate=20.0,
            min_range=0.0,
            max_range=_UNLIMITED,
            noise=0.0,
            bias=0.0,
        ),
        base=Base(
            max_speed=_UNLIMITED, max_acceleration=_UNLIMITED, lag=0.0, odometry_drift=0.0, tracking_error=0.0
        ),
        start_error=0.0,
        heading_error=0.0,
        delay=0.0,
        lateness=0.0,
    ),
    Platform(),
    Platform(
        preset="tof_ring",
        body=Body(radius=0.06, visible_radius=0.06),
        sensor=Sensor(
            kind="ranges",
            topic="range_{}",
            count=24,
            ring_radius=0.06,
            field_of_view=math.radians(15.0),
            rays=1,
            rate=5.0,
            min_range=0.03,
            max_range=2.0,
            noise=0.00215,
            noise_ratio=0.01,
            no_return="beyond",
            standby="unsubscribe",
            warm_up=0.4,
        ),
        base=Base(max_speed=0.25),
    ),
    Platform(
        preset="tof_multizone",
        sensor=Sensor(
            kind="cloud",
            topic="tof_{}/pointcloud",
            driver="tof_{}/tof_imager",
            count=8,
            ring_radius=0.08,
            field_of_view=math.radians(45.0),
            rays=8,
            rate=5.0,
            min_range=0.02,
            max_range=3.0,
            noise=0.005,
            noise_ratio=0.01,
            no_return="zero",
            standby="lifecycle",
            warm_up=0.5,
        ),
        base=Base(max_speed=0.25),
    ),
    Platform(
        preset="turtlebot3_burger",
        body=Body(radius=0.105, visible_radius=0.035, centre=-0.032, visible_height=0.009),
        sensor=replace(LIDARS["lds01"], mount=(-0.032, 0.0, 0.0)),
        base=_TURTLEBOT3,
        tilt_error=math.radians(0.7),
        heading_error=_BY_HAND,
    ),
    Platform(
        preset="turtlebot3_waffle",
        body=Body(radius=0.22, visible_radius=0.035, centre=-0.064, visible_height=0.009),
        sensor=replace(LIDARS["lds01"], mount=(-0.064, 0.0, 0.0)),
        base=replace(_TURTLEBOT3, max_speed=0.26, max_turn=1.82),
        tilt_error=math.radians(0.33),
        heading_error=_BY_HAND,
    ),
    _TURTLEBOT4,  # with Humble's driver
    replace(
        _TURTLEBOT4,
        preset="turtlebot4_jazzy",
        sensor=replace(_TURTLEBOT4.sensor, rays=720, sweep="before_stamp"),
    ),
)

PRESETS = {platform.preset: platform for platform in _ALL}

REVISION = 2
"""Raised when a correction of a preset changes what an agent does. A bag says which one its agents ran."""

_SUPERSEDED = {
    1: {"turtlebot4": replace(_TURTLEBOT4, sensor=replace(_TURTLEBOT4.sensor, standby="motor", warm_up=2.0))}
}


def presets_of(revision: int) -> dict[str, Platform]:
    """The presets as they were at a revision, so that a bag replays as it ran."""
    return PRESETS | _SUPERSEDED.get(revision, {})


TOLERANCES = {
    "ideal": 0.02,
    "tof_omni": 0.03,
    "tof_ring": 0.12,
    "tof_multizone": 0.06,
    "turtlebot3_burger": 0.08,
    "turtlebot3_waffle": 0.12,
    "turtlebot4": 0.1,
    "turtlebot4_jazzy": 0.1,
}
"""The tolerance of a mission that gives none, in metres."""
