"""The platforms that a mission can name. `docs/platforms.md` gives the source of each figure."""

import math
from dataclasses import replace

from .platform import Base, Body, Platform, Sensor

_UNLIMITED = 1e6

_LDS_01 = Sensor(
    rate=5.0,
    min_range=0.12,
    max_range=3.5,
    noise=0.01,
    noise_ratio=0.035,
    noise_ratio_from=0.5,
    dropouts=0.035,
    outliers=0.014,
    sweep="before_stamp",
    no_return="zero",
    first_angle=0.0,
)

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

_ALL = (
    Platform(
        preset="ideal",
        body=Body(radius=0.0, visible_radius=0.0),
        sensor=Sensor(
            kind="poses", topic="neighbours/{}", rate=20.0, min_range=0.0, max_range=_UNLIMITED, noise=0.0
        ),
        base=Base(
            max_speed=_UNLIMITED, max_acceleration=_UNLIMITED, lag=0.0, odometry_drift=0.0, tracking_error=0.0
        ),
        start_error=0.0,
        heading_error=0.0,
        delay=0.0,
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
        sensor=replace(_LDS_01, mount=(-0.032, 0.0, 0.0)),
        base=_TURTLEBOT3,
        tilt_error=math.radians(0.7),
        heading_error=_BY_HAND,
    ),
    Platform(
        preset="turtlebot3_waffle",
        body=Body(radius=0.22, visible_radius=0.035, centre=-0.064, visible_height=0.009),
        sensor=replace(_LDS_01, mount=(-0.064, 0.0, 0.0)),
        base=replace(_TURTLEBOT3, max_speed=0.26, max_turn=1.82),
        tilt_error=math.radians(0.33),
        heading_error=_BY_HAND,
    ),
    Platform(
        preset="turtlebot4",
        # The disc is centred on the lidar, which neighbours see, and grown to cover the base.
        body=Body(radius=0.204, visible_radius=0.035, centre=-0.04),
        sensor=Sensor(
            mount=(-0.04, 0.0, math.pi / 2.0),
            rays=1080,
            rate=7.7,
            min_range=0.15,
            max_range=12.0,
            noise=0.005,
            noise_ratio=0.01,
            dropouts=0.035,
            outliers=0.014,
            sweep="after_stamp",
            standby="motor",
            warm_up=2.0,
            reliable=True,
        ),
        base=replace(_TURTLEBOT3, max_speed=0.306, max_turn=1.9, command_step=0.0, timeout=0.5),
        heading_error=_BY_HAND,
    ),
)

PRESETS = {platform.preset: platform for platform in _ALL}

TOLERANCES = {
    "ideal": 0.02,
    "tof_omni": 0.03,
    "tof_ring": 0.12,
    "tof_multizone": 0.06,
    "turtlebot3_burger": 0.08,
    "turtlebot3_waffle": 0.12,
    "turtlebot4": 0.1,
}
"""The tolerance of a mission that gives none, in metres."""
