"""What a robot is made of. The defaults are those of the preset `tof_omni`."""

import math
from dataclasses import dataclass
from typing import Literal

from .fields import key

TURN = 2.0 * math.pi

BEAM_RADIUS = 0.002
"""A ray still returns from a top edge that its middle passes over by this much, m. Fitted to stock Burgers."""

_ROUNDING = 1e-3  # of angles, which a file gives to a few digits


@dataclass(frozen=True)
class Body:
    """A robot's outline. Its position, in starts, slots and errors, is the centre of this disc."""

    radius: float = key(
        "Radius of the disc that nothing may touch, m.", 0.08, at_least=0, at_most=5, unit="m"
    )
    visible_radius: float = key(
        "Radius of what a neighbour's sensor sees, m.", 0.08, at_least=0, at_most=5, unit="m"
    )
    centre: float = key(
        "How far the centre is ahead of the base frame, m.", 0.0, at_least=-1, at_most=1, unit="m"
    )
    visible_height: float | None = key(
        "How far above a level beam the visible part ends, m.", None, at_least=0, at_most=5, unit="m"
    )

    @property
    def highest_ray(self) -> float:
        """How far a neighbour's ray may have risen, and still meet this body."""
        return math.inf if self.visible_height is None else self.visible_height + BEAM_RADIUS


@dataclass(frozen=True)
class Sensor:
    """The range sensor: `count` equal units that face outwards, evenly spaced around the mount."""

    model: str | None = key("A lidar by name, whose figures the other keys override.", None)
    kind: Literal["scan", "cloud", "ranges", "poses"] = key(
        "LaserScan, PointCloud2, a ring of Range, or one PoseStamped topic for each neighbour.", "scan"
    )
    topic: str = key("Topic. `{}` stands for a unit's number from 0, or for a neighbour's name.", "scan")
    count: int = key("Number of units.", 1, at_least=1, at_most=64)
    mount: tuple[float, float, float] = key(
        "Pose in the base frame: x and y in m, yaw in rad.",
        (0.0, 0.0, 0.0),
        at_least=-7,
        at_most=7,
        unit=("m", "m", "rad"),
    )
    upside_down: bool = key("Whether the scan is mirrored about the sensor's x axis.", False)
    ring_radius: float = key("Distance of each unit from the mount, m.", 0.0, at_least=0, at_most=5, unit="m")
    field_of_view: float = key("Angle that one unit covers, rad.", TURN, above=0, at_most=6.2832, unit="rad")
    rays: int = key("Rays of one scan, or columns of one cloud.", 360, at_least=1, at_most=10_000)
    blind_sectors: tuple[tuple[float, float], ...] = key(
        "Where a scan meets its own robot: from and to, counterclockwise in the scan's angles, rad.",
        (),
        at_least=-7,
        at_most=7,
        unit="rad",
    )
    rate: float = key("Scans a second.", 10.0, at_least=2, at_most=200, unit="Hz")
    min_range: float = key("Nearest distance that it measures, m.", 0.05, at_least=0, unit="m")
    max_range: float = key("Farthest distance that it measures, m.", 4.0, above=0, unit="m")
    noise: float = key("Standard deviation of one range, m.", 0.003, at_least=0, at_most=1, unit="m")
    noise_ratio: float = key(
        "The same as a share of the range, if larger.", 0.0, at_least=0, at_most=0.5, unit="%"
    )
    noise_ratio_from: float = key("Range from which `noise_ratio` applies, m.", 0.0, at_least=0, unit="m")
    bias: float = key(
        "Largest steady error of a neighbour's distance, from the ranges or the visible radius, m.",
        0.002,
        at_least=0,
        at_most=1,
        unit="m",
    )
    dropouts: float = key("Share of rays that return nothing.", 0.0, at_least=0, at_most=0.5, unit="%")
    outliers: float = key("Share of rays that return a random range.", 0.0, at_least=0, at_most=0.5, unit="%")
    sweep: Literal["instant", "before_stamp", "after_stamp"] = key(
        "When the rays of a scan are taken, relative to its stamp.", "instant"
    )
    spin: Literal["clockwise", "counterclockwise"] = key(
        "Which way a sweep turns, seen from the sensor's top.", "clockwise"
    )
    first_angle: float = key("Angle at which the sweeps of a full scan meet, rad.", -math.pi, unit="rad")
    height_band: tuple[float, float] = key(
        "Points of a cloud that count, by height above it, m.", (-0.03, 0.25), unit="m"
    )
    cloud_axes: Literal["body", "optical"] = key("Depth along x (`body`) or z (`optical`).", "optical")
    standby: Literal["none", "motor", "lifecycle", "unsubscribe"] = key(
        "How it is switched off between samples.", "none"
    )
    driver: str = key("Node of a `lifecycle` driver; `{}` stands for a unit's number.", "tof_imager")
    warm_up: float = key(
        "Time from switching on to the first scan, s.", 0.0, at_least=0, at_most=30, unit="s"
    )
    no_return: Literal["inf", "zero", "nan", "beyond"] = key("What a simulated empty ray reads.", "inf")
    clockwise: bool = key("Whether a simulated scan lists its rays clockwise.", False)
    reliable: bool = key("Whether the simulated driver publishes reliably.", False)

    def deviation(self, distance: float) -> float:
        """The standard deviation of one range of this length."""
        if distance < self.noise_ratio_from:
            return self.noise
        return max(self.noise, self.noise_ratio * distance)

    @property
    def resolution(self) -> float:
        """The angle between two rays."""
        return TURN / self.count if self.kind == "ranges" else self.field_of_view / self.rays

    @property
    def all_round(self) -> bool:
        """Whether the units leave a gap of one ray at most. A ring has cones, and may lack a hundredth."""
        gap = TURN / 100.0 if self.kind == "ranges" else self.resolution
        return self.count * self.field_of_view >= TURN - gap - _ROUNDING

    @property
    def bearing_error(self) -> float:
        """The standard deviation of the bearing of a neighbour."""
        return self.deviation(0.5) / 0.5 if self.kind == "poses" else self.resolution / 3.0

    @property
    def handedness(self) -> float:
        """The sign of an angle of the sensor's own, seen from above the robot."""
        return -1.0 if self.upside_down else 1.0

    @property
    def blind_bearings(self) -> list[tuple[float, float]]:
        """The middle of each blind sector of each unit in the base frame, and its width."""
        widths = [(first, (last - first) % TURN) for first, last in self.blind_sectors]
        return [
            (self.unit_pose(unit)[1] + self.handedness * (first + width / 2.0), width)
            for first, width in widths
            for unit in range(self.count)
        ]

    def unit_pose(self, unit: int) -> tuple[complex, float]:
        """Position and yaw of one unit in the base frame."""
        x, y, yaw = self.mount
        if self.kind != "poses":
            yaw += self.handedness * TURN * unit / self.count
        return complex(x + self.ring_radius * math.cos(yaw), y + self.ring_radius * math.sin(yaw)), yaw


@dataclass(frozen=True)
class Base:
    """The drive and its odometry."""

    kind: Literal["holonomic", "differential"] = key("Whether it can move sideways.", "holonomic")
    max_speed: float = key("Speed limit, m/s.", 0.5, above=0, unit="m/s")
    max_turn: float = key("Turn limit, rad/s.", 2.0, above=0, unit="rad/s")
    max_acceleration: float = key("Acceleration limit, m/s².", 2.5, above=0, unit="m/s²")
    max_turn_acceleration: float = key(
        "Limit on the change of the turn rate, rad/s².", 6.0, above=0, unit="rad/s²"
    )
    lag: float = key(
        "Time constant with which it follows a command, s.", 0.03, at_least=0, at_most=1, unit="s"
    )
    command_step: float = key(
        "Commands are truncated to multiples of this.", 0.0, at_least=0, at_most=0.1, unit="m/s"
    )
    timeout: float | None = key(
        "It halts after this long without a command, s.", None, at_least=0.25, unit="s"
    )
    twist: Literal["auto", "stamped", "plain"] = key(
        "TwistStamped, Twist, or whichever the base subscribes to.", "auto"
    )
    command_topic: str = key("Topic of the velocity command.", "cmd_vel")
    odometry_topic: str = key("Topic of the odometry.", "odom")
    odometry_rate: float = key("Odometry messages a second.", 20.0, at_least=5, at_most=200, unit="Hz")
    odometry_drift: float = key(
        "Odometry error as a share of the motion.", 0.005, at_least=0, at_most=0.2, unit="%"
    )
    tracking_error: float = key(
        "How far the body strays from its reference point, m.", 0.03, at_least=0, unit="m"
    )

    @property
    def resting_error(self) -> float:
        """How far from its reference point a body may come to rest, m."""
        return min(0.01, max(self.tracking_error / 4.0, 1e-4)) + self.command_step / 2.0


@dataclass(frozen=True)
class Platform:
    """One kind of robot; all robots of a fleet are alike."""

    preset: str = key("The preset that the other keys override.", "tof_omni")
    body: Body = key("The outline.", Body())
    sensor: Sensor = key("The range sensor.", Sensor())
    base: Base = key("The drive.", Base())
    start_error: float = key(
        "How far from its `start` a robot may be put down, m.", 0.15, at_least=0, unit="m"
    )
    heading_error: float = key(
        "How far off its `heading` it may be, rad.", 0.01, at_least=0, at_most=0.2, unit="rad"
    )
    tilt_error: float = key(
        "How far off level its beam may be, rad.", 0.0, at_least=0, at_most=0.2, unit="rad"
    )
    delay: float = key(
        "Longest time that an index takes to arrive, s.", 0.05, at_least=0, at_most=1, unit="s"
    )
    lateness: float = key(
        "How late the computer may take a sample, s.", 0.02, at_least=0, at_most=1, unit="s"
    )

    @property
    def is_ideal(self) -> bool:
        """Whether this is the paper's world: points, exact relative states, no limits, no delay."""
        return self.preset == "ideal"
