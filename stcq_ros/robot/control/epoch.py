"""One epoch of a mission: the protocol running from an agreed instant until the next round is called."""

from collections.abc import Callable
from math import inf

from ...design.result import Design
from ...mission.model import Mission, in_plane
from ...mission.route import Route
from ...protocol.agent import Agent, Sample
from ...protocol.quantizer import largest_index
from ..actions import Started
from ..coordination.membership import Team
from ..formats.radio import IndexMessage, MalformedError
from .motion import Motion

_CLOCK_SLACK = 0.02  # s; keeps the steps of a simulated clock from pushing the fleet's time ahead
_CALM = 0.03  # m/s
_FUTURE = 1.0  # s by which a neighbour's time may be ahead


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
        start: float,
        progress: float,
        origin: complex,
    ) -> None:
        self.epoch_id = epoch_id
        self.design = design
        self.neighbours = team.neighbours(name)
        self.start = start
        self.latest: IndexMessage | None = None
        self.steering = Motion()
        self._name, self._team, self._shape = name, team, shape
        self._axes = mission.axes
        self._route = Route(mission)
        self._progress = progress
        self._origin = origin - self._route.displacement(progress)
        offsets = mission.offsets(name, shape)
        self._agent = Agent(design.parameters(name), {other: offsets[other] for other in self.neighbours})
        self._own = Motion()
        self._motions = {other: Motion() for other in self.neighbours}
        self._largest = {
            other: largest_index(len(team.neighbours(other)), design.levels) for other in self.neighbours
        }
        self._heard = dict.fromkeys(self.neighbours, (-1, -inf))

    @property
    def due(self) -> float:
        """When the next sample is due."""
        return self.start + self._agent.due

    @property
    def planned(self) -> float:
        """The same, in seconds since the epoch began."""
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
        return Started(
            self.epoch_id,
            now - self.start,
            self._shape,
            self._progress,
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

    def progress(self, time: float) -> float:
        """The seconds of the route that are done."""
        return min(self._progress + max(time - self.start, 0.0), self._route.duration)

    def common_velocity(self, time: float) -> complex:
        """What the operator and the route add to every robot's input."""
        return self.steering.velocity + (
            self._route.velocity(self.progress(time)) if time >= self.start else 0j
        )

    def velocity(self, time: float) -> complex:
        """The velocity of the reference point."""
        return self._own.velocity + self.common_velocity(time)

    def reference(self, time: float) -> complex:
        """The point that the body tracks."""
        return self._origin + self._own.at(time) + self._common(time)

    def path(self, neighbour: str) -> Callable[[float], complex]:
        """How a neighbour is commanded to move."""
        motion = self._motions[neighbour]
        return lambda time: motion.at(time) + self._common(time)

    def keep_time(self, clock: float, now: float) -> bool:
        """Catch up with a neighbour that was at `clock` seconds of the epoch. False if it is far ahead.

        A message is never early, so the fleet's time is the latest that anyone has heard of. That needs no
        agreement between the robots' own clocks, and follows their drift.
        """
        lead = clock - (now - self.start)
        if _CLOCK_SLACK < lead <= _FUTURE:
            self.start -= lead - _CLOCK_SLACK
        return lead <= _FUTURE

    def sample(self, now: float, relative: dict[str, complex]) -> tuple[Sample, dict[str, tuple[float, ...]]]:
        """Sample, given this robot's position minus each neighbour's. Also return those, axis by axis."""
        earliest = 0 if self.latest is None else round(self.latest.time * 1e6) + 1
        time = max(round((now - self.start) * 1e6), earliest) / 1e6
        measured = {other: (at.real, at.imag)[: self._axes] for other, at in relative.items()}
        sample = self._agent.sample(time, measured)
        self._own.change(now, complex(*self._agent.velocity))
        sequence = 0 if self.latest is None else self.latest.sequence + 1
        self.latest = IndexMessage(self.epoch_id, sequence, time, sample.index)
        return sample, measured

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

    def _common(self, time: float) -> complex:
        return self.steering.at(time) + self._route.displacement(self.progress(time))
