"""One agent of the paper's algorithm. Times are seconds since the fleet's start."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from math import exp, hypot, inf

from .planner import trigger_time
from .quantizer import quantize, step
from .schedule import RangeSchedule

Vector = Sequence[float]
Index = tuple[int, ...]

SIMULTANEOUS = 1e-11
"""Seconds within which two samples count as one instant, so that rounding never decides which came first."""


@dataclass(frozen=True, slots=True)
class Parameters:
    """What step 0 of the algorithm chooses for one agent."""

    schedule: RangeSchedule
    levels: int  # R
    threshold: float  # δ
    max_interval: float  # τmax, s
    gain: float = 1.0  # k in u = -k q, 1/s
    dead_band: float = 0.0  # m; see `Agent.sample`

    def velocity(self, time: float, index: Index) -> list[float]:
        """The input of an agent that sent `index` for its sample at `time`."""
        unit = -self.gain * step(self.schedule.at(time), self.levels)
        return [unit * level for level in index]


@dataclass(frozen=True, slots=True)
class Sample:
    """The outcome of one sample."""

    time: float
    index: Index  # the signed sum of levels on each axis
    saturations: int  # measurements that were out of range and clipped
    cause: str  # "start", "threshold" or "max_interval"


class Agent:
    """Turns samples and neighbours' indices into an input, `velocity`, and the next sampling time, `due`.

    The error due to sampling, f, is the integral since the last sample of the sum of (own input - neighbour's
    input). Inputs are piecewise constant, so from the last change on it is a line on each axis.
    """

    def __init__(self, parameters: Parameters, offsets: Mapping[str, Vector]) -> None:
        """`offsets` holds, for each neighbour, this agent's slot minus that neighbour's."""
        self.parameters = parameters
        self._offsets = dict(offsets)
        self._axes = range(len(next(iter(offsets.values()))))
        rest = [0.0 for _ in self._axes]
        self.velocity = rest
        self.due = 0.0
        self._cause = "start"
        self._resting = False
        self._inputs = dict.fromkeys(offsets, rest)
        self._heard = dict.fromkeys(offsets, -inf)
        self._sampled = -inf
        self._changed = 0.0  # when the slope of f last changed
        self._slope = list(rest)  # a
        self._error = list(rest)  # c: f at `_changed`

    def sample(self, time: float, relative: Mapping[str, Vector]) -> Sample:
        """Step 1: quantize this agent's position minus each neighbour's, and hold the input that follows.

        With a dead band, the agent comes to rest once its measured sum is within half the band, and sends
        zero until the sum leaves the whole band. The gap keeps noise from waking it.
        """
        parameters = self.parameters
        span = parameters.schedule.at(time)
        levels = [0 for _ in self._axes]
        total = [0.0 for _ in self._axes]
        saturations = 0
        for neighbour, offset in self._offsets.items():
            position = relative[neighbour]
            for axis in self._axes:
                value = position[axis] - offset[axis]
                level, clipped = quantize(value, span, parameters.levels)
                levels[axis] += level
                total[axis] += value
                saturations += clipped
        self._resting = hypot(*total) < parameters.dead_band * (1.0 if self._resting else 0.5)
        index = (0,) * len(levels) if self._resting else tuple(levels)
        sample = Sample(time, index, saturations, self._cause)

        own = self.velocity = parameters.velocity(time, index)
        inputs = self._inputs.values()
        self._slope = [sum([own[axis] - other[axis] for other in inputs]) for axis in self._axes]
        self._error = [0.0 for _ in self._axes]
        self._sampled = time
        self._plan(time)
        return sample

    def receive(self, neighbour: str, time: float, index: Index, now: float) -> None:
        """Step 3-a: take in the index of a neighbour's sample at `time`, and move `due`.

        A late index corrects f back to its own time. One that is no newer than the last is ignored.
        """
        if time <= self._heard[neighbour]:
            return
        self._heard[neighbour] = time
        old = self._inputs[neighbour]
        new = self._inputs[neighbour] = self.parameters.velocity(time, index)
        if now < self._changed:
            now = self._changed  # this agent has not started yet, or its clock read a little behind
        if new == old or self.due <= now + SIMULTANEOUS:
            return  # nothing changed, or the sample that is due now starts f afresh
        elapsed = now - self._changed
        late = now - (time if time > self._sampled else self._sampled)
        slope, error = self._slope, self._error
        for axis in self._axes:
            change = old[axis] - new[axis]
            error[axis] += slope[axis] * elapsed + change * late
            slope[axis] += change
        self._plan(now)

    def _plan(self, now: float) -> None:
        """Step 2: the earliest trigger of any axis, or the longest interval. `_error` is f at `now`."""
        parameters = self.parameters
        schedule = parameters.schedule
        decay = schedule.decay
        shrinking = parameters.threshold * schedule.amplitude * exp(-decay * now)
        floor = parameters.threshold * schedule.floor
        due, self._cause = self._sampled + parameters.max_interval, "max_interval"
        for axis in self._axes:
            trigger = now + trigger_time(self._slope[axis], shrinking, self._error[axis], decay, floor)
            if trigger < due:
                due, self._cause = trigger, "threshold"
        self._changed = now
        self.due = due if due > now else now
