"""Where the robots are by their own measurements, for a fleet with no ground truth."""

from collections.abc import Mapping

import numpy as np

from ...mission.model import Mission, in_plane
from ...robot.actions import Sampled

_ODOMETRY_WEIGHT = 0.01  # it knows where the fleet has gone, but not how each robot was put down
_OLDER_WEIGHT = 0.3  # of the earlier of an edge's two measurements


class Estimate:
    """The positions that fit the last sample of each robot best. Between samples only the slots move them."""

    def __init__(self, mission: Mission) -> None:
        self._numbers = {name: number for number, name in enumerate(mission.names)}
        self._odometry = {name: in_plane(robot.start) for name, robot in mission.robots.items()}
        self._measured: dict[str, dict[str, complex]] = {}  # in the order in which they came
        self._positions: dict[str, complex] | None = None

    @property
    def is_measured(self) -> bool:
        """Whether a sample has come. Until then the positions are the mission's starts."""
        return bool(self._measured)

    def take(self, robot: str, sample: Sampled) -> None:
        """Take in a sample. One that is not finite is left out."""
        measured = {other: in_plane(at) for other, at in sample.relative.items() if other in self._numbers}
        position = in_plane(sample.position)
        if np.isfinite([position, *measured.values()]).all():
            self._measured.pop(robot, None)
            self._measured[robot], self._odometry[robot], self._positions = measured, position, None

    def carry(self, moves: Mapping[str, complex]) -> None:
        """These robots' slots have moved by this much, and so have they."""
        if any(moves.values()):
            self._positions = None
            for name, move in moves.items():
                self._odometry[name] += move
            for name, measured in self._measured.items():
                for other in measured:
                    measured[other] += moves.get(name, 0j) - moves.get(other, 0j)

    def positions(self) -> dict[str, complex]:
        """By least squares."""
        if self._positions is None:
            unit = dict(zip(self._numbers, np.eye(len(self._numbers)), strict=True))
            rows = [(_ODOMETRY_WEIGHT, unit[name], at) for name, at in self._odometry.items()]
            later: set[str] = set()
            for name, measured in reversed(self._measured.items()):
                for other, at in measured.items():
                    rows.append((_OLDER_WEIGHT if other in later else 1.0, unit[name] - unit[other], at))
                later.add(name)
            matrix = np.array([weight * row for weight, row, _ in rows])
            solution = np.linalg.lstsq(matrix, np.array([weight * at for weight, _, at in rows]), rcond=None)[
                0
            ]
            self._positions = dict(zip(self._numbers, map(complex, solution), strict=True))
        return self._positions
