"""The two messages that robots exchange, as `docs/ros.md` lays them out."""

import struct
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import IntEnum

from ... import __version__
from ...mission.lessons import Lessons
from .planning import Briefing, Report
from .signal import Signal
from .surveys import Pool

WIRE_VERSION = 1

_NAMES_RELEASE = 32  # the flag that only the beacons of release 0.1.0 lack
_BOOT_BITS = 16
# The byte of the order's mode also holds four flags, and two bits that count corrections.
_SIGNALS, _POOLS, _QUIET, _SATURATED, _CORRECTION = 128, 64, 32, 16, 4


class MalformedError(ValueError):
    """A message that this version cannot have sent."""


class OtherReleaseError(MalformedError):
    """A beacon of another release, of which only the head is read."""

    def __init__(self, release: str) -> None:
        super().__init__(f"it is of release {release}")
        self.release = release


@dataclass(frozen=True, slots=True)
class IndexMessage:
    """One sample's index. `epoch_id` names the epoch that `time` counts from."""

    epoch_id: int
    sequence: int
    time: float  # a whole number of microseconds, so that both ends decode with the same range
    index: tuple[int, ...]

    def pack(self) -> tuple[int, ...]:
        """The `data` of a `std_msgs/Int64MultiArray`."""
        return (WIRE_VERSION, self.epoch_id, self.sequence, round(self.time * 1e6), *self.index)

    @classmethod
    def unpack(cls, data: Sequence[int], axes: int) -> "IndexMessage":
        """The inverse of `pack`."""
        if len(data) != 4 + axes or data[0] != WIRE_VERSION:
            raise MalformedError(f"expected version {WIRE_VERSION} and {4 + axes} numbers")
        return cls(data[1], data[2], data[3] / 1e6, tuple(data[4:]))


class Mode(IntEnum):
    """What the operator wants. Between orders of the same serial number, the larger wins."""

    RUN = 0
    IDLE = 1
    STOP = 2


@dataclass(frozen=True, slots=True, order=True)
class Round:
    """One attempt of the fleet to agree on an epoch. A robot always joins the largest that it hears of."""

    number: int = 0
    moved: bool = False  # the fleet has run before, so the mission's start positions no longer hold
    progress: int = 0  # milliseconds of the route done
    shape: int = 0  # position among the mission's formations


@dataclass(frozen=True, slots=True)
class Tally:
    """What the robots have brought to a round. Every field only grows, so order and repeats do not matter."""

    ready: int = 0  # a bit for each robot
    cut: int = 0  # a bit for each edge that cannot be used
    spread: int = -128  # the largest error of an edge, as a power of `changes.SCALE`
    pull: int = -128  # the largest sum of a robot's errors, likewise
    lessons: Lessons = field(default_factory=Lessons)

    def __or__(self, other: "Tally") -> "Tally":
        return Tally(
            self.ready | other.ready,
            self.cut | other.cut,
            max(self.spread, other.spread),
            max(self.pull, other.pull),
            self.lessons | other.lessons,
        )


@dataclass(frozen=True, slots=True)
class Decision:
    """The decision that ends a round. Its members and edges are those of the tally that travels with it."""

    identity: int
    design: int  # fingerprint of the design that follows from the tally


@dataclass(frozen=True, slots=True)
class Beacon:
    """All that a robot's neighbours need to know of it. Any one beacon makes up for all that were lost."""

    boot: int  # drawn at random when the agent came up; its low 16 bits are sent
    counter: int
    fingerprint: int  # of the mission and its design
    fit: bool  # its sensor and odometry work
    asking: bool  # a neighbour is overdue: whoever hears this should answer
    order: tuple[int, Mode]
    round: Round
    tally: Tally
    decision: Decision | None = None
    clock: float = 0.0  # seconds since the decided epoch began
    latest: IndexMessage | None = None
    view: Mapping[int, complex] = field(default_factory=dict)  # where it sees its neighbours, by number
    report: Report | None = None
    briefing: Briefing | None = None
    signal: Signal | None = None
    pool: Pool | None = None
    quiet: bool = False  # it stands, and will speak seldom until that changes

    def pack(self) -> bytes:
        """The `data` of a `std_msgs/UInt8MultiArray`."""
        flags: tuple[bool, ...] = (
            self.fit,
            self.asking,
            self.round.moved,
            self.decision is not None,
            self.latest is not None,
        )
        flags += (True, self.report is not None, self.briefing is not None)  # the first: it names its release
        ready, cut = (_bits(mask) for mask in (self.tally.ready, self.tally.cut))
        data = _FIXED.pack(
            _HEAD_VERSION,
            sum(flag << place for place, flag in enumerate(flags)),
            self.boot % 2**_BOOT_BITS,
            _RELEASE,
            self.counter,
            self.fingerprint,
            self.order[0],
            self.order[1]
            | _SIGNALS * (self.signal is not None)
            | _POOLS * (self.pool is not None)
            | _QUIET * self.quiet
            | _SATURATED * self.tally.lessons.saturated
            | _CORRECTION * self.tally.lessons.corrections,
            self.round.number,
            self.round.progress,
            self.round.shape,
            self.tally.spread,
            self.tally.pull,
            len(ready),
            len(cut),
        )
        data += ready + cut
        if self.decision is not None:
            data += _DECISION.pack(self.decision.identity, self.decision.design, round(self.clock * 1e6))
        if self.latest is not None:
            data += _LATEST.pack(*(*self.latest.pack(), 0)[2:6])
        for packed in (
            part.pack() for part in (self.report, self.briefing, self.signal, self.pool) if part is not None
        ):
            data += _SIZE.pack(len(packed)) + packed
        return data + b"".join(_VIEW.pack(robot, at.real, at.imag) for robot, at in self.view.items())

    @classmethod
    def unpack(cls, data: bytes, axes: int) -> "Beacon":
        """The inverse of `pack`. A beacon of another release raises `OtherReleaseError`."""
        if (release := release_of(data)) != __version__:
            raise OtherReleaseError(release)
        try:
            head = _FIXED.unpack_from(data)
            _, flags, boot, _, counter, fingerprint, serial, mode, number, progress, shape = head[:11]
            spread, pull, ready_size, cut_size = head[11:]
            if max(serial, number, progress) >= 2**31:
                raise ValueError("a counter is out of range")
            middle = _FIXED.size + ready_size
            end = middle + cut_size
            ready, cut = (
                int.from_bytes(part, "little") for part in (data[_FIXED.size : middle], data[middle:end])
            )
            decision, clock, latest = None, 0, None
            if flags & 8:
                identity, design, clock = _DECISION.unpack_from(data, end)
                decision, end = Decision(identity, design), end + _DECISION.size
                if flags & 16:
                    sequence, time, *index = _LATEST.unpack_from(data, end)
                    latest, end = (
                        IndexMessage(identity, sequence, time / 1e6, tuple(index[:axes])),
                        end + _LATEST.size,
                    )
            parts = {}
            flags |= 256 * bool(mode & _SIGNALS) | 512 * bool(mode & _POOLS)
            for flag in filter(lambda flag: flags & flag, (64, 128, 256, 512)):
                begin = end + _SIZE.size
                end = begin + _SIZE.unpack_from(data, end)[0]
                parts[flag] = data[begin:end]
            if end > len(data):
                raise ValueError("it is cut short")
            view = {robot: complex(x, y) for robot, x, y in _VIEW.iter_unpack(data[end:])}
            if not all(abs(at) < 1e6 for at in view.values()):
                raise ValueError("a position is out of range")
            return cls(
                boot,
                counter,
                fingerprint,
                bool(flags & 1),
                bool(flags & 2),
                (serial, Mode(mode % _CORRECTION)),
                Round(number, bool(flags & 4), progress, shape),
                Tally(
                    ready,
                    cut,
                    spread,
                    pull,
                    Lessons(bool(mode & _SATURATED), mode % _SATURATED // _CORRECTION),
                ),
                decision,
                clock / 1e6,
                latest,
                view,
                Report.unpack(parts[64]) if 64 in parts else None,
                Briefing.unpack(parts[128]) if 128 in parts else None,
                Signal.unpack(parts[256]) if 256 in parts else None,
                Pool.unpack(parts[512]) if 512 in parts else None,
                bool(mode & _QUIET),
            )
        except struct.error as error:
            raise MalformedError(f"{len(data)} bytes are not a whole beacon") from error
        except ValueError as error:
            raise MalformedError(str(error)) from error


def release_of(data: bytes) -> str:
    """The release that sent a beacon, be it an earlier or a later one."""
    if len(data) < _HEAD.size:
        raise MalformedError(f"{len(data)} bytes are not a whole beacon")
    version, flags, _, release, _ = _HEAD.unpack_from(data)
    if version != _HEAD_VERSION:
        raise MalformedError(f"version {version}, expected {_HEAD_VERSION}")
    if flags & _NAMES_RELEASE:
        return f"{release >> 12}.{release >> 5 & 127}.{release & 31}"
    if len(data) < _SHORTEST_UNNAMED:
        raise MalformedError(f"{len(data)} bytes are not a whole beacon")
    return "0.1.0"


def release_number(release: str) -> int:
    """A release as a beacon holds it: 4, 7 and 5 bits for its three numbers."""
    major, minor, patch = map(int, release.split("."))
    if major >= 16 or minor >= 128 or patch >= 32:
        raise ValueError(
            f"release {release} does not fit a beacon: raise the number before the one that is too large"
        )
    return major << 12 | minor << 5 | patch


# The head is the same in every release: its version, the flags, the boot, the release and the counter.
_HEAD = struct.Struct("<BBHHI")
_HEAD_VERSION = 1
_SHORTEST_UNNAMED = 35  # bytes of a beacon of release 0.1.0
_RELEASE = release_number(__version__)

_FIXED = struct.Struct(_HEAD.format + "IIBIIHbbHH")
_DECISION = struct.Struct("<IIq")
_LATEST = struct.Struct("<Iqii")
_SIZE = struct.Struct("<I")
_VIEW = struct.Struct("<Hff")


def _bits(mask: int) -> bytes:
    return mask.to_bytes((mask.bit_length() + 7) // 8, "little")
