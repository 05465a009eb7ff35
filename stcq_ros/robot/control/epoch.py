"""One epoch of a mission: the protocol running from an agreed instant until the next round is called."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from math import inf

from ...design.result import Design
from ...mission.model import Mission, Point, in_plane
from ...protocol.agent import Agent
from ...protocol.quantizer import largest_index
from ..actions import Sampled, Started
from ..coordination.membership import Team
from ..formats.radio import IndexMessage, MalformedError
from .motion import Motion
from .slots import PlannedSlots, Slots

_CLOCK_SLACK = 0.02  # s; keeps the steps of a simulated clock from pushing the fleet's time ahead
_CALM = 0.03  # m/s
_FUTURE = 1.0  # s by which a neighbour's time may be ahead


def edge_errors(relative: Mapping[str, Point], offsets: Mapping[str, Point]) -> dict[str, Point]:
    """For each neighbour, the measured difference of positions less that of the slots."""
    return {
        name: tuple(a - b for a, b in zip(at, offsets[name], strict=True)) for name, at in relative.items()
    }


class Epoch:
    """The agent, and the motion that its inputs and its neighbours' add up to. Times are the robot's own."""

    def __init__(
        self,
        mission: Mission,
        name: str,
        epoch_id: int,
        team: Team,
        design: Design,
        shape: str,
        *,
        slots: Slots,
        followed: tuple[str, ...],
        origin: complex,
    ) -> None:
        """`origin` is where the robot stands, and `followed` are the robots whose tracks move with the epoch."""
        self.epoch_id = epoch_id
        self.design = design
        self.neighbours = team.neighbours(name)
        self.followed = followed
        self.slots = slots
        self.latest: IndexMessage | None = None
        self._mission, self._name, self._team, self._shape = mission, name, team, shape
        self._axes = mission.axes
        self._origin = origin - slots.position(name, slots.start)
        # The slots may move, so `sample` takes their offsets off.
        self._agent = Agent(design.parameters(name), dict.fromkeys(self.neighbours, (0.0,) * mission.axes))
        self._own = Motion()
        self._motions = {other: Motion() for other in self.neighbours}
        self._largest = {
            other: largest_index(len(team.neighbours(other)), design.levels) for other in self.neighbours
        }
        self._heard = dict.fromkeys(self.neighbours, (-1, -inf))
        self._postponed = 0.0  # the epoch's time before which no sample is due

    @property
    def start(self) -> float:
        """When the epoch begins."""
        return self.slots.start

    @property
    def due(self) -> float:
        """When the next sample is due."""
        return self.start + max(self._agent.due, self._postponed)

    @property
    def next_sample(self) -> float:
        """When the protocol plans it, in seconds since the epoch began. A fleet at rest may take it later."""
        return self._agent.due

    @property
    def is_resting(self) -> bool:
        """Whether neither this robot nor any neighbour has an input."""
        return not self._own.velocity and not any(motion.velocity for motion in self._motions.values())

    @property
    def is_calm(self) -> bool:
        """Whether all of their inputs are so small that predictions and tracking add no error to speak of."""
        return all(abs(motion.velocity) < _CALM for motion in (self._own, *self._motions.values()))

    def record(self, now: float) -> Started:
        """This epoch, for the record."""
        design = self.design
        started = Started(
            self.epoch_id,
            now - self.start,
            self._shape,
            self.slots.progress(self.start),
            self._team.members,
            self._team.edges,
            design.initial_range,
            design.range_floor,
            design.decay,
            design.error_amplitude,
            design.error_floor,
            design.min_interval[self._name],
            design.levels,
            design.gain,
            design.dead_band,
            design.threshold[self._name],
            design.max_interval[self._name],
        )
        return self._with_plan(started, self.slots) if isinstance(self.slots, PlannedSlots) else started

    def slot_velocity(self, time: float) -> complex:
        """What the plan, the route and the operator add to this robot's input."""
        return self.slots.velocity(self._name, time)

    def velocity(self, time: float) -> complex:
        """The velocity of the reference point."""
        return self._own.velocity + self.slot_velocity(time)

    def reference(self, time: float) -> complex:
        """The point that the body tracks."""
        return self._origin + self._own.at(time) + self.slots.position(self._name, time)

    def path(self, robot: str) -> Callable[[float], complex]:
        """How a robot is commanded to move. One whose inputs are unknown keeps its place against this one."""
        motion = self._motions.get(robot, self._own)
        return lambda time: motion.at(time) + self.slots.position(robot, time)

    def first_input(self, relative: Mapping[str, complex]) -> complex:
        """About what the first sample will give, if this robot's position minus each neighbour's stays like this."""
        offsets = self.slots.offsets(self._name, self.neighbours, self.start)
        total = sum(at - in_plane(offsets[other]) for other, at in relative.items())
        return -self.design.gain * complex(total.real, total.imag * (self._axes == 2))

    def rest(self, now: float, is_quiet: bool) -> None:
        """While the fleet is quiet, wait the rest interval for the next sample: nothing changes in the meantime."""
        if is_quiet and self.latest is not None:
            self._postponed = self.latest.time + self.design.rest_interval
        else:
            self._postponed = min(self._postponed, max(now - self.start, 0.0))

    def keep_time(self, clock: float, now: float) -> bool:
        """Catch up with a neighbour that was at `clock` seconds of the epoch. False if it is far ahead.

        A message is never early, so the fleet's time is the latest that anyone has heard of. That needs no
        agreement between the robots' own clocks, and follows their drift.
        """
        lead = clock - (now - self.start)
        if _CLOCK_SLACK < lead <= _FUTURE:
            self.slots.start -= lead - _CLOCK_SLACK
        return lead <= _FUTURE

    def sample(
        self, now: float, relative: dict[str, complex], position: complex, missed: tuple[str, ...]
    ) -> Sampled:
        """Sample, given this robot's position minus each neighbour's. The other arguments are for the record."""
        earliest = 0 if self.latest is None else round(self.latest.time * 1e6) + 1
        time = max(round((now - self.start) * 1e6), earliest) / 1e6
        measured = {other: (at.real, at.imag)[: self._axes] for other, at in relative.items()}
        offsets = self.slots.offsets(self._name, self.neighbours, now)
        sample = self._agent.sample(time, edge_errors(measured, offsets))
        self._own.change(now, complex(*self._agent.velocity))
        sequence = 0 if self.latest is None else self.latest.sequence + 1
        self.latest = IndexMessage(self.epoch_id, sequence, time, sample.index)
        return Sampled(
            self.epoch_id,
            sample.time,
            sample.index,
            sample.cause,
            sample.saturations,
            missed,
            measured,
            (position.real, position.imag),
            self.next_sample,
            offsets if isinstance(self.slots, PlannedSlots) else None,
        )

    def receive(self, neighbour: str, message: IndexMessage, now: float) -> int | None:
        """Take in an index. Return how many were lost before it, or None if it is old news."""
        if message.epoch_id != self.epoch_id or neighbour not in self._heard:
            return None
        if max(map(abs, message.index)) > self._largest[neighbour]:
            raise MalformedError(
                f"{list(message.index)} is beyond the largest index, {self._largest[neighbour]}"
            )
        if message.sequence < 0 or not 0.0 <= message.time <= now - self.start + _FUTURE:
            raise MalformedError("its time or sequence number is out of range")
        sequence, time = self._heard[neighbour]
        if message.time <= time:
            return None
        self._heard[neighbour] = (message.sequence, message.time)
        self._agent.receive(neighbour, message.time, message.index, now - self.start)
        velocity = self._agent.parameters.velocity(message.time, message.index)
        self._motions[neighbour].change(self.start + message.time, in_plane(tuple(velocity)))
        return max(message.sequence - sequence - 1, 0)

    def _with_plan(self, started: Started, slots: PlannedSlots) -> Started:
        mission, plan, members = self._mission, slots.plan, self._team.members
        taken = dict(mission.shapes[self._shape])
        if self._shape in mission.open_shapes:  # absent robots get the slots that are left
            points = [taken[name] for name in mission.names]
            numbers = [*plan.slots, *(number for number in range(len(points)) if number not in plan.slots)]
            robots = [*members, *(name for name in mission.names if name not in members)]
            taken = {name: points[number] for name, number in zip(robots, numbers, strict=True)}
        paths = {
            name: tuple((row[number].real, row[number].imag) for row in plan.waypoints)
            for number, name in enumerate(members)
        }
        angle = slots.attitude(self.start)[0]
        return replace(
            started, angle=angle, slots=taken, paths=paths, schedule=plan.schedule, is_final=plan.is_final
        )
