"""The part that a beacon carries during a search, as `docs/ros.md` lays it out.

Positions are in the sender's *odometry frame*, which no correction of its heading turns, and are taken from its
*origin*: where it stood when it joined the search.
"""

import struct
from collections.abc import Mapping
from dataclasses import astuple, dataclass
from math import isfinite, isinf, isnan, nan

from .planning import pack_points, unpack_points

TRAIL_STEP = 0.1
"""Seconds between two points of a trail."""

_HEAD = struct.Struct("<IBHBHHfffB")
_CLAIM = struct.Struct("<Hffeee?")
_MILLIMETRE = 1e-3


@dataclass(frozen=True, slots=True)
class Claim:
    """Which blob the sender takes for one other robot, and how sure it is."""

    position: complex  # of that robot's origin
    turn: float  # of that robot's odometry frame against the sender's, judged by its motion alone
    spread: float  # by how much `turn` may be off
    evidence: float  # by how much that robot's trail explains the blob better than anything else, in χ²
    answers: bool  # it also fits that robot's claim on the sender


@dataclass(frozen=True, slots=True, order=True)
class Reference:
    """Whose heading a robot follows. The smallest wins."""

    doubt: int  # lower, the more robots had that heading already
    robot: int
    hops: int = 0


@dataclass(frozen=True, slots=True)
class Signal:
    """What a robot tells the others while they search."""

    search: int  # the number of the round in which the search was called
    serial: int  # changes with the origin
    urge: int  # above 0 while the search should go on; it falls by 1 with each hop
    reference: Reference
    correction: float | None  # by how much it has turned its heading to follow that, if it had one
    alignment: float  # of its shared frame against its odometry frame
    clock: float  # seconds since it joined, at the trail's last point
    trail: tuple[complex, ...]  # where it has been lately
    claims: Mapping[int, Claim]

    def pack(self) -> bytes:
        """The bytes that go into a beacon."""
        angles = (nan if self.correction is None else self.correction, self.alignment)
        head = (self.search, self.serial, self.urge, *astuple(self.reference), *angles, self.clock)
        claims = (
            _CLAIM.pack(robot, c.position.real, c.position.imag, c.turn, c.spread, c.evidence, c.answers)
            for robot, c in self.claims.items()
        )
        return b"".join(
            (_HEAD.pack(*head, len(self.trail)), pack_points(self.trail, _MILLIMETRE, "<i2"), *claims)
        )

    @classmethod
    def unpack(cls, data: bytes) -> "Signal":
        """The inverse of `pack`, with the trail to the millimetre. Raises ValueError or struct.error."""
        search, serial, urge, doubt, robot, hops, turned, alignment, clock, points = _HEAD.unpack_from(data)
        end = _HEAD.size + 4 * points
        trail, rows = unpack_points(data[_HEAD.size : end], _MILLIMETRE, "<i2"), data[end:]
        claims = list(_CLAIM.iter_unpack(rows))
        if (
            not 0 < len(trail) == points
            or isinf(turned)
            or not isfinite(alignment + clock + sum(map(sum, claims)))
        ):
            raise ValueError("its signal makes no sense")
        by_robot = {other: Claim(complex(x, y), *rest) for other, x, y, *rest in claims}
        correction = None if isnan(turned) else turned
        return cls(
            search, serial, urge, Reference(doubt, robot, hops), correction, alignment, clock, trail, by_robot
        )
