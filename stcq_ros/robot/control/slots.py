"""How the slots move during an epoch. A robot drives its slot's velocity plus the protocol's input.

The protocol acts on each robot's position less its slot, so to the protocol a moving slot is no different from
one that stands. Times are the robot's own, and positions are in the shared frame, up to a constant.
"""

from bisect import bisect_right
from cmath import rect
from collections.abc import Mapping, Sequence
from math import inf
from typing import NamedTuple, Protocol

from ...mission.model import Mission, Point
from ...mission.planning.plan import Plan
from ...mission.route import Route, arc
from .motion import Motion

_KEPT = 64  # pieces of the formation's motion; a joystick makes ten a second


class Slots(Protocol):
    """The slots of one epoch, which begins at `start`."""

    start: float
    is_final: bool  # they end in the formation

    @property
    def arrival(self) -> float:
        """From when on the slots only move together."""

    def position(self, robot: str, time: float) -> complex:
        """Where a robot's slot is, up to a constant that may differ between robots."""

    def velocity(self, robot: str, time: float) -> complex:
        """The velocity of a robot's slot."""

    def offsets(self, robot: str, others: Sequence[str], time: float) -> dict[str, Point]:
        """A robot's slot minus each of the others'."""

    def progress(self, time: float) -> float:
        """The seconds of the route that are done."""

    def attitude(self, time: float) -> tuple[float, float]:
        """How far the formation has turned, and how fast it turns."""

    def steer(self, time: float, velocity: complex, turn_rate: float, room: float) -> None:
        """Add the operator's twist from now on, scaled so that with the route no slot is faster than `room`."""


class RigidSlots:
    """With `motion: consensus`, the slots stand in formation from the beginning, and only translate together."""

    def __init__(self, mission: Mission, shape: str, start: float, progress: float) -> None:
        self.start, self.is_final = start, True
        self._mission, self._shape = mission, shape
        self._route = Route(mission)
        self._progress = progress
        self._steering = Motion()

    @property
    def arrival(self) -> float:
        return -inf

    def position(self, robot: str, time: float) -> complex:
        return self._steering.at(time) + self._route.displacement(self.progress(time))

    def velocity(self, robot: str, time: float) -> complex:
        return self._steering.velocity + (
            self._route.velocity(self.progress(time)) if time >= self.start else 0j
        )

    def offsets(self, robot: str, others: Sequence[str], time: float) -> dict[str, Point]:
        return self._mission.offsets(robot, self._shape, others)

    def progress(self, time: float) -> float:
        return min(self._progress + max(time - self.start, 0.0), self._route.duration)

    def attitude(self, time: float) -> tuple[float, float]:
        return 0.0, 0.0

    def steer(self, time: float, velocity: complex, turn_rate: float, room: float) -> None:
        room = max(room - abs(self._route.velocity(self.progress(time))), 0.0)
        self._steering.change(time, velocity * min(1.0, room / abs(velocity)) if velocity else 0j)


class _Piece(NamedTuple):
    """From `clock` seconds after the arrival, the formation has this twist, along its own axes."""

    clock: float
    centre: complex
    angle: float
    velocity: complex
    turn_rate: float

    def pose(self, clock: float) -> tuple[complex, float]:
        seconds = max(clock - self.clock, 0.0)
        driven = arc(self.velocity, self.turn_rate, seconds) * rect(1.0, self.angle)
        return self.centre + driven, self.angle + self.turn_rate * seconds


class PlannedSlots:
    """With `motion: planned`, the slots follow a plan from where the robots stand into formation.

    Then the formation moves as one body. The route and the operator wait for that, since the plan has checked
    its own paths alone.
    """

    def __init__(
        self,
        mission: Mission,
        members: Sequence[str],
        plan: Plan,
        angle: float,
        start: float,
        progress: float,
    ) -> None:
        """The plan is in the formation's own frame, which is turned by `angle` against the shared one."""
        self.start, self.is_final = start, plan.is_final
        self.plan = plan
        self._numbers: Mapping[str, int] = {name: number for number, name in enumerate(members)}
        self._axes = mission.axes
        self._route = Route(mission)
        self._progress = progress
        self._duration = plan.duration if plan.is_final else inf
        self._centre = sum(plan.waypoints[-1]) / len(members)
        self._arms = [at - self._centre for at in plan.waypoints[-1]]
        self._steering = (0j, 0.0)
        self._pieces = [_Piece(0.0, 0j, angle, *self._twist(0.0))]
        self._next_step = self._route.next_step(progress)

    @property
    def arrival(self) -> float:
        return self.start + self.plan.duration

    def arm(self, robot: str) -> complex:
        """A robot's slot at the end of the plan, from the formation's centre and along its axes."""
        return self._arms[self._numbers[robot]]

    def position(self, robot: str, time: float) -> complex:
        clock = self._clock(time)
        centre, angle = self._piece(clock).pose(clock)
        at = self.plan.position(self._numbers[robot], time - self.start) - self._centre
        return centre + at * rect(1.0, angle)

    def velocity(self, robot: str, time: float) -> complex:
        clock = self._clock(time)
        piece = self._piece(clock)
        if clock < 0.0:
            return self.plan.velocity(self._numbers[robot], time - self.start) * rect(1.0, piece.angle)
        return (piece.velocity + 1j * piece.turn_rate * self.arm(robot)) * rect(1.0, piece.pose(clock)[1])

    def offsets(self, robot: str, others: Sequence[str], time: float) -> dict[str, Point]:
        own = self.position(robot, time)
        offsets = {other: own - self.position(other, time) for other in others}
        return {other: (at.real, at.imag)[: self._axes] for other, at in offsets.items()}

    def progress(self, time: float) -> float:
        return min(self._progress + max(self._clock(time), 0.0), self._route.duration)

    def attitude(self, time: float) -> tuple[float, float]:
        clock = self._clock(time)
        piece = self._piece(clock)
        return piece.pose(clock)[1], piece.turn_rate * (clock >= 0.0)

    def steer(self, time: float, velocity: complex, turn_rate: float, room: float) -> None:
        clock = self._clock(time)
        if clock < 0.0:
            return
        self._piece(clock)
        progress = self._progress + clock
        room -= self._fastest(self._route.velocity(progress), self._route.turn_rate(progress))
        share = min(1.0, max(room, 0.0) / max(self._fastest(velocity, turn_rate), 1e-9))
        if (velocity * share, turn_rate * share) != self._steering:
            self._steering = (velocity * share, turn_rate * share)
            self._append(max(clock, self._pieces[-1].clock))

    def _fastest(self, velocity: complex, turn_rate: float) -> float:
        return max(abs(velocity + 1j * turn_rate * arm) for arm in self._arms)

    def _clock(self, time: float) -> float:
        return time - self.start - self._duration

    def _twist(self, clock: float) -> tuple[complex, float]:
        progress = self._progress + clock + 1e-9  # past a step's beginning, whatever the rounding
        velocity, turn_rate = self._steering
        return velocity + self._route.velocity(progress), turn_rate + self._route.turn_rate(progress)

    def _append(self, clock: float) -> None:
        self._pieces = [
            *self._pieces[-_KEPT:],
            _Piece(clock, *self._pieces[-1].pose(clock), *self._twist(clock)),
        ]

    def _piece(self, clock: float) -> _Piece:
        while self._progress + clock >= self._next_step:
            self._append(self._next_step - self._progress)
            self._next_step = self._route.next_step(self._next_step)
        if clock >= self._pieces[-1].clock:
            return self._pieces[-1]
        return self._pieces[max(bisect_right(self._pieces, clock, key=lambda piece: piece.clock) - 1, 0)]
