"""The epoch that one robot is in, followed through its trace."""

from math import inf

import numpy as np

from ...analysis.slots import EpochSlots, plan_duration
from ...mission.model import Mission
from ...protocol.schedule import RangeSchedule
from ...robot.actions import Started, Turned
from ...sim.outcome import Array


class TracedEpoch:
    """Times are on that robot's clock. Positions are by name, up to a translation that they all share."""

    def __init__(self, mission: Mission, time: float, record: Started) -> None:
        self.record = record
        floor = record.range_floor
        self.schedule = RangeSchedule(record.initial_range - floor, record.decay, floor)
        self.time = time  # the moment that the properties are of
        self.since, self.end = time, inf  # when the robot learnt of the epoch, and when it halted
        self.turn = (time, Turned(record.angle, 0.0))  # the latest, and when it was
        self._names, self._slots = mission.names, EpochSlots(mission, record)
        self._start = time - record.clock

    @property
    def range(self) -> float:
        """The quantizer's range."""
        return self.schedule.at(max(self.time - self._start, 0.0))

    @property
    def goals(self) -> dict[str, complex]:
        """The formation that the fleet is to reach."""
        return dict(zip(self._names, self._slots.goals(self._angle())[0].tolist(), strict=True))

    @property
    def slots(self) -> dict[str, complex]:
        """Where the members' slots have got to."""
        clock = np.array([min(self.time, self.end) - self._start])
        slots = dict(zip(self._names, self._slots.moving(clock, self._angle())[0].tolist(), strict=True))
        return {name: slots[name] for name in self.record.members}

    @property
    def paths(self) -> dict[str, list[complex]]:
        """The members' waypoints, for as long as they follow a plan."""
        if self.time >= min(self._start + plan_duration(self.record), self.end):
            return {}
        paths = dict(zip(self._names, self._slots.paths.T.tolist(), strict=True))
        return {name: paths[name] for name in self.record.paths or ()}

    def _angle(self) -> Array:
        since, turn = self.turn
        return np.array([turn.angle + turn.rate * (self.time - since)])
