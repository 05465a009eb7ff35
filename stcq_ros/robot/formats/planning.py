"""The two parts that a beacon may carry with `motion: planned`, as `docs/ros.md` lays them out."""

import struct
from dataclasses import dataclass
from math import isfinite, isnan, nan

import numpy as np

from ...mission.planning.plan import Plan

OBSTACLE_STEP = 0.025
OBSTACLE_REACH = 127 * OBSTACLE_STEP

_REPORT = struct.Struct("<fH")
_BRIEFING = struct.Struct("<f?HBBH")


@dataclass(frozen=True, slots=True)
class Report:
    """What a robot adds to its view, so that the leader of a round can plan."""

    angle: float | None  # by which the formation has turned, if this robot knows
    confirmed: tuple[int, ...] = ()  # the robots whose measurements of it agree with its own of them
    obstacles: tuple[complex, ...] = ()  # around it, in the shared heading

    def pack(self) -> bytes:
        """The bytes that go into a beacon."""
        head = _REPORT.pack(nan if self.angle is None else self.angle, len(self.confirmed))
        return (
            head
            + np.array(self.confirmed, "<u2").tobytes()
            + pack_points(self.obstacles, OBSTACLE_STEP, "i1")
        )

    @classmethod
    def unpack(cls, data: bytes) -> "Report":
        """The inverse of `pack`. Raises ValueError or struct.error."""
        angle, count = _REPORT.unpack_from(data)
        if not isnan(angle) and not isfinite(angle):
            raise ValueError("its angle is infinite")
        confirmed = tuple(np.frombuffer(data, "<u2", count, _REPORT.size).tolist())
        obstacles = unpack_points(data[_REPORT.size + 2 * count :], OBSTACLE_STEP, "i1")
        return cls(None if isnan(angle) else angle, confirmed, obstacles)


@dataclass(frozen=True, slots=True)
class Briefing:
    """The leader's plan. Its robots are the members of the epoch, numbered in the mission's order."""

    angle: float  # of the formation's own frame, which the plan is in
    corrections: tuple[float, ...]  # by which each turns its shared frame
    plan: Plan

    def pack(self) -> bytes:
        """The bytes that go into a beacon."""
        plan = self.plan
        sizes = (len(plan.slots), len(plan.waypoints), len(plan.schedule), len(plan.edges))
        return b"".join(
            (
                _BRIEFING.pack(self.angle, plan.is_final, *sizes),
                np.array(self.corrections, "<f4").tobytes(),
                np.array([*plan.slots, *(end for edge in plan.edges for end in edge)], "<u2").tobytes(),
                pack_points(tuple(complex(*knot) for knot in plan.schedule), 1e-3, "<i4"),
                pack_points(tuple(at for row in plan.waypoints for at in row), 1e-3, "<i4"),
            )
        )

    @classmethod
    def unpack(cls, data: bytes) -> "Briefing":
        """The inverse of `pack`, to the millimetre. Raises ValueError or struct.error."""
        angle, is_final, robots, rows, knots, edges = _BRIEFING.unpack_from(data)
        corrections = np.frombuffer(data, "<f4", robots, _BRIEFING.size).tolist()
        numbers = np.frombuffer(data, "<u2", robots + 2 * edges, _BRIEFING.size + 4 * robots).tolist()
        points = unpack_points(data[_BRIEFING.size + 6 * robots + 4 * edges :], 1e-3, "<i4")
        if len(points) != knots + rows * robots or not (rows and knots and robots):
            raise ValueError("its plan is cut short")
        times, shares = [at.real for at in points[:knots]], [at.imag for at in points[:knots]]
        if (
            not isfinite(angle + sum(corrections))
            or max(numbers[robots:], default=robots) >= robots
            or times != sorted(set(times))
            or not 0.0 <= min(shares) <= max(shares) <= rows - 1
        ):
            raise ValueError("its plan makes no sense")
        plan = Plan(
            tuple(points[first : first + robots] for first in range(knots, len(points), robots)),
            tuple(zip(times, shares, strict=True)),
            tuple(numbers[:robots]),
            tuple(zip(numbers[robots::2], numbers[robots + 1 :: 2], strict=True)),
            is_final,
        )
        return cls(angle, tuple(corrections), plan)


def pack_points(points: tuple[complex, ...], step: float, kind: str) -> bytes:
    """Points as whole multiples of `step`, in NumPy's type `kind`."""
    return bytes(np.rint(np.array(points, complex).view(float) / step).astype(kind).tobytes())


def unpack_points(data: bytes, step: float, kind: str) -> tuple[complex, ...]:
    """The inverse of `pack_points`."""
    return tuple((np.frombuffer(data, kind).reshape(-1, 2) / (1.0 / step) @ [1.0, 1j]).tolist())
