"""Where the slots of a recorded epoch are: as assigned, on their planned paths, and turned with the formation."""

import numpy as np
from numpy.typing import NDArray

from ..mission.model import Mission, in_plane
from ..robot.actions import Started
from ..sim.outcome import Array

Points = NDArray[np.complex128]


def plan_duration(record: Started) -> float:
    """Seconds that an epoch's plan takes; zero if it has none."""
    return record.schedule[-1][0] if record.schedule else 0.0


class EpochSlots:
    """Arrays have a column for each robot of the mission. They are in the shared frame, up to a translation."""

    def __init__(self, mission: Mission, record: Started) -> None:
        self._record = record
        slots = record.slots or mission.shapes[record.shape]
        self._goals = np.array([in_plane(slots[name]) for name in mission.names], complex)
        self._waypoints = np.full((1, len(self._goals)), np.nan, complex)
        if record.paths:
            rows = np.array([[in_plane(at) for at in path] for path in record.paths.values()]).T
            self._waypoints = np.full((len(rows), len(self._goals)), np.nan, complex)
            self._waypoints[:, [mission.names.index(name) for name in record.paths]] = rows - rows[-1].mean()

    @property
    def is_planned(self) -> bool:
        """Whether the epoch has a plan."""
        return bool(self._record.paths)

    @property
    def paths(self) -> Points:
        """The plan's rows of waypoints. A robot that has no part in it is NaN."""
        return np.asarray(self._waypoints * np.exp(1j * self._record.angle))

    @property
    def longest_path(self) -> float:
        """The farthest that the plan has a robot drive, m."""
        return float(np.fmax.reduce(np.abs(np.diff(self._waypoints, axis=0)).sum(axis=0)))

    def goals(self, angles: Array) -> Points:
        """The formation that the fleet is to reach, turned by each of these angles."""
        return np.asarray(self._goals * np.exp(1j * angles)[:, None])

    def moving(self, clock: Array, angles: Array) -> Points:
        """The slots on which the protocol holds the members, at these times of the epoch and these angles."""
        if not self.is_planned:
            return self.goals(angles)
        knots = np.array(self._record.schedule or [(0.0, 0.0)])
        progress, rows = np.interp(clock, knots[:, 0], knots[:, 1]), np.arange(len(self._waypoints))
        points = np.column_stack([np.interp(progress, rows, path) for path in self._waypoints.T])
        return np.asarray(points * np.exp(1j * angles)[:, None])
