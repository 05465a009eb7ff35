"""What the doctor reports."""

from dataclasses import dataclass
from typing import Literal

Kind = Literal[
    "topic",
    "type",
    "twist",
    "qos",
    "silent",
    "rate",
    "clock",
    "mission",
    "agent",
    "sight",
    "noise",
    "publisher",
    "odometry",
    "rays",
    "range",
    "posts",
    "radius",
    "mount",
    "motion",
    "file",
]

FLEET = "fleet"
"""Stands for the robot where no single one is concerned. No robot may have this name."""


@dataclass(frozen=True)
class Finding:
    """One fault. `kind` is a stable word for programs."""

    robot: str
    kind: Kind
    problem: str
    cure: str


@dataclass(frozen=True)
class Unchecked:
    """Something that may be at fault, for all that the doctor could tell."""

    robot: str
    what: str
    why: str


@dataclass(frozen=True)
class RobotReport:
    """What was measured of one robot; None or empty where nothing could be."""

    sensor_rate: float | None  # Hz, of its slowest topic
    odometry_rate: float | None
    clock_offset: float | None  # s by which its stamps are ahead of this computer's clock
    noise_ratio: float | None  # the measured noise over the platform's
    twist: str  # what its base takes
    sees: tuple[str, ...]
    agent: str  # its agent's status
    rays: int | None  # of a scan
