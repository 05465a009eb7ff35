"""The formation that a fleet is to be in, as its robots' records tell it."""

from cmath import rect
from collections.abc import Mapping
from math import inf

import numpy as np

from ..mission.geometry import as_array
from ..mission.model import HOME, Mission
from ..robot.actions import Action, Started, Turned
from .outcome import best_turn, formation_error


def route_delay(started: Started) -> float:
    """How long after an epoch begins the route goes on: when its plan ends in the formation."""
    if not started.is_final:
        return inf
    return started.schedule[-1][0] if started.schedule else 0.0


class Goal:
    """Follows the shape, who takes which slot, and how far the formation was told to turn."""

    def __init__(self, mission: Mission) -> None:
        self._mission = mission
        self.shape = HOME
        self._slots = as_array(mission.shapes[HOME].values())
        self._turn = (0.0, 0.0, 0.0)  # a time, the angle then, and its rate

    def hear(self, time: float, action: Action) -> None:
        """Take in one robot's record."""
        if isinstance(action, Started):
            slots = action.slots or self._mission.shapes[action.shape]
            self.shape, self._slots = action.shape, as_array(slots[name] for name in self._mission.names)
            self._turn = (time, action.angle, 0.0)
        elif isinstance(action, Turned):
            self._turn = (time, action.angle, action.rate)

    def angle(self, time: float) -> float:
        """How far the formation should have turned."""
        since, angle, rate = self._turn
        return angle + rate * (time - since)

    def error(self, time: float, centres: Mapping[str, complex]) -> float:
        """The formation error of these robots. A mission without starts has no axes in the room to be judged by."""
        mission, points = self._mission, np.array(list(centres.values()))
        slots = self._slots[[mission.names.index(name) for name in centres]]
        turn = rect(1.0, self.angle(time)) if mission.has_starts else best_turn(points, slots)
        offsets = (points - slots * turn).view(float).reshape(-1, 2)[:, : mission.axes]
        return float(formation_error(offsets, np.zeros(1)))
