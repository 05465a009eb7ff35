"""The two messages that robots exchange, as `docs/ros.md` lays them out."""

import struct
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import IntEnum

WIRE_VERSION = 1


class MalformedError(ValueError):
    """A message that this version cannot have sent."""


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

    def __or__(self, other: "Tally") -> "Tally":
        return Tally(
            self.ready | other.ready,
            self.cut | other.cut,
            max(self.spread, other.spread),
            max(self.pull, other.pull),
        )


@dataclass(frozen=True, slots=True)
class Decision:
    """The decision that ends a round. Its members and edges are those of the tally that travels with it."""

    identity: int
    design: int  # fingerprint of the design that follows from the tally


@dataclass(frozen=True, slots=True)
class Beacon:
    """All that a robot's neighbours need to know of it. Any one beacon makes up for all that were lost."""

    boot: int  # drawn at random when the agent came up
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

    def pack(self) -> bytes:
        """The `data` of a `std_msgs/UInt8MultiArray`."""
        flags = (self.fit, self.asking, self.round.moved, self.decision is not None, self.latest is not None)
        ready, cut = (_bits(mask) for mask in (self.tally.ready, self.tally.cut))
        data = _HEAD.pack(
            WIRE_VERSION,
            sum(flag << place for place, flag in enumerate(flags)),
            self.boot,
            self.counter,
            self.fingerprint,
            *self.order,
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
        return data + b"".join(_VIEW.pack(robot, at.real, at.imag) for robot, at in self.view.items())

    @classmethod
    def unpack(cls, data: bytes, axes: int) -> "Beacon":
        """The inverse of `pack`."""
        try:
            head = _HEAD.unpack_from(data)
            version, flags, boot, counter, fingerprint, serial, mode, number, progress, shape = head[:10]
            spread, pull, ready_size, cut_size = head[10:]
            if version != WIRE_VERSION:
                raise ValueError(f"version {version}, expected {WIRE_VERSION}")
            if max(serial, number, progress) >= 2**31:
                raise ValueError("a counter is out of range")
            middle = _HEAD.size + ready_size
            end = middle + cut_size
            ready, cut = (
                int.from_bytes(part, "little") for part in (data[_HEAD.size : middle], data[middle:end])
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
                (serial, Mode(mode)),
                Round(number, bool(flags & 4), progress, shape),
                Tally(ready, cut, spread, pull),
                decision,
                clock / 1e6,
                latest,
                view,
            )
        except struct.error as error:
            raise MalformedError(f"{len(data)} bytes are not a whole beacon") from error
        except ValueError as error:
            raise MalformedError(str(error)) from error


_HEAD = struct.Struct("<BBIIIIBIIHbbHH")
_DECISION = struct.Struct("<IIq")
_LATEST = struct.Struct("<Iqii")
_VIEW = struct.Struct("<Hff")


def _bits(mask: int) -> bytes:
    return mask.to_bytes((mask.bit_length() + 7) // 8, "little")
