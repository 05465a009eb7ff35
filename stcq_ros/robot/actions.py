"""What a robot asks of the node or simulator that runs it, and what it puts on record."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True, slots=True)
class Drive:
    """Command this velocity, in the base frame."""

    x: float = 0.0
    y: float = 0.0
    turn: float = 0.0


@dataclass(frozen=True, slots=True)
class SendIndex:
    """Publish this on `stcq/index`."""

    data: tuple[int, ...]


@dataclass(frozen=True, slots=True)
class SendBeacon:
    """Publish this on `stcq/beacon`."""

    data: bytes


@dataclass(frozen=True, slots=True)
class WakeAt:
    """Send one `Timer` at this time instead of any asked for before; None cancels."""

    time: float | None


@dataclass(frozen=True, slots=True)
class SensorPower:
    """Switch the sensor on or off."""

    on: bool


@dataclass(frozen=True, slots=True)
class Note:
    """Tell the operator. `kind` is a stable word for programs; `text` is for people."""

    level: Literal["info", "warning", "error"]
    kind: str
    text: str


@dataclass(frozen=True, slots=True)
class Looked:
    """For the record: the latest scan was read. `checksum` is of the ranges that it held."""

    purpose: Literal["sample", "search", "guard", "survey"]
    checksum: int


@dataclass(frozen=True, slots=True)
class Started:
    """For the record: the fleet agreed on an epoch. `clock` is the time since it began; it may be negative."""

    epoch_id: int
    clock: float
    shape: str
    progress: float  # seconds of the route done before it
    members: tuple[str, ...]
    edges: tuple[tuple[str, str], ...]
    initial_range: float
    range_floor: float
    decay: float
    error_amplitude: float
    error_floor: float
    min_interval: float
    levels: int | None = None  # None in a trace of release 0.1.0, which lacks the fields from here on
    gain: float = 0.0
    dead_band: float = 0.0
    threshold: float = 0.0
    max_interval: float = 0.0
    # With `motion: planned`, and in the formation's own frame, which is turned by `angle` against the shared one:
    angle: float = 0.0
    slots: Mapping[str, tuple[float, ...]] | None = None  # the mission's slot that each robot is to take
    paths: Mapping[str, tuple[tuple[float, float], ...]] | None = None  # each member's waypoints
    schedule: tuple[
        tuple[float, float], ...
    ] = ()  # the epoch's time, and the number of the waypoint reached then
    is_final: bool = True  # the paths end in the formation, and the route goes on from their end


@dataclass(frozen=True, slots=True)
class Sampled:
    """For the record: one sample, `time` seconds after its epoch began."""

    epoch_id: int
    time: float
    index: tuple[int, ...]
    cause: str
    saturations: int
    missed: tuple[str, ...]  # neighbours for which the prediction stood in
    relative: Mapping[str, tuple[float, ...]]  # this robot's position minus each neighbour's
    position: tuple[float, float]  # by odometry from its `start`, in the shared heading
    due: float | None = None  # the epoch's time for which the next sample is now planned
    offsets: Mapping[str, tuple[float, ...]] | None = (
        None  # the slots' differences, if they are not the mission's
    )


@dataclass(frozen=True, slots=True)
class Received:
    """For the record: the index of a neighbour's sample at `time` was taken in, from its own message or a beacon."""

    neighbour: str
    time: float
    index: tuple[int, ...]
    clock: float  # the epoch's time then
    due: float | None = None  # as in `Sampled`


@dataclass(frozen=True, slots=True)
class Turned:
    """For the record: the formation has turned by `angle` in all, and from now on turns at `rate`."""

    angle: float
    rate: float


@dataclass(frozen=True, slots=True)
class Verified:
    """For the record: the fleet's true formation error is at most `error`. None withdraws that."""

    error: float | None
    formed: bool


Action = (
    Drive
    | SendIndex
    | SendBeacon
    | WakeAt
    | SensorPower
    | Note
    | Looked
    | Started
    | Sampled
    | Received
    | Turned
    | Verified
)
