"""What happens to a robot. Stamps are seconds on the clock of whoever made the message."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

TICK_PERIOD = 0.2
WATCHDOG_TIMEOUT = 0.45
"""Seconds without a command after which a moving base is stopped: two ticks may pass, at the least."""


@dataclass(frozen=True, slots=True)
class Frame:
    """A scan, or with several topics the part of it on topic number `part`. Few are read, so it is unpacked on demand.

    The names of these classes are stored in bags, which is why this one is not called `Scan`.
    """

    part: int
    stamp: float
    message: Callable[[], Any]
    checksum: int = 0  # for the trace, so that a replay can tell an altered scan that was never read


@dataclass(frozen=True, slots=True)
class Odometry:
    """The pose of the base frame in the robot's own odometry frame, and its twist."""

    stamp: float
    x: float
    y: float
    yaw: float
    forward: float = 0.0
    leftward: float = 0.0
    turn: float = 0.0


@dataclass(frozen=True, slots=True)
class IndexHeard:
    """The unchecked content of a message on a neighbour's `stcq/index`."""

    neighbour: str
    data: tuple[int, ...]


@dataclass(frozen=True, slots=True)
class BeaconHeard:
    """The unchecked content of a message on a neighbour's `stcq/beacon`."""

    neighbour: str
    data: bytes


@dataclass(frozen=True, slots=True)
class Order:
    """The operator's word: `start`, `stop`, `reset` or `shape NAME`."""

    text: str


@dataclass(frozen=True, slots=True)
class Steer:
    """The operator's twist for the whole formation, along its own axes. Until it turns, those are the shared ones."""

    x: float
    y: float
    turn: float = 0.0


@dataclass(frozen=True, slots=True)
class Heartbeat:
    """The operator is still there."""


@dataclass(frozen=True, slots=True)
class Timer:
    """The time that the last `WakeAt` asked for has come."""


@dataclass(frozen=True, slots=True)
class Tick:
    """Sent every `TICK_PERIOD`, so that silence is noticed. It never causes a sample."""


@dataclass(frozen=True, slots=True)
class Shutdown:
    """The agent is about to end."""


Event = Frame | Odometry | IndexHeard | BeaconHeard | Order | Steer | Heartbeat | Timer | Tick | Shutdown
