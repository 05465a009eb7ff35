"""Follows every blob from scan to scan, without asking who it is."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import inf

import numpy as np

from ...mission.geometry import Array
from ..perception.blob_detection import Blob
from ..perception.odometry import DeadReckoning
from .strokes import STROKE

_SCANS = 60  # that are remembered
_SERIES = 64
_GONE = 2.5  # s without a sighting, after which a series ends
_FEWEST = 6  # sightings that can be judged
_FLOOR = 0.006  # m: errors of timing and odometry
_WOBBLE = 0.004  # rad
_RAY_BIAS = 1.5  # the error across the line of sight is that of the rays' spacing, and does not average out
_TURN = 0.15  # rad; a larger turn leaves an error in the odometry that would look like motion


@dataclass(frozen=True)
class Series:
    """The sightings of some blobs: a row for each blob, and a column for each scan."""

    numbers: Array  # by which `Sightings` knows the rows
    times: Array
    positions: Array  # in the odometry frame
    weights: Array  # 1/variance along and across the line of sight, on a first axis; 0 where not seen
    bearings: Array  # of each row, as a unit vector


class Sightings:
    """Keeps a series of sightings for each thing around the robot that is shaped like a robot."""

    def __init__(self, odometry: DeadReckoning) -> None:
        self._odometry = odometry
        self._times = np.zeros((_SERIES, _SCANS))
        self._positions = np.zeros((_SERIES, _SCANS), complex)
        self._weights = np.zeros((2, _SERIES, _SCANS))
        self._places = np.zeros(_SERIES, complex)
        self._seen = np.full(_SERIES, -inf)
        self._scans = 0
        self._yaw = inf
        self.latest: dict[int, int] = {}  # for each series that was in the last scan, the number of its blob

    def clear(self) -> None:
        """Forget all sightings."""
        self._seen[:], self._scans, self.latest = -inf, 0, {}

    def add(self, blobs: Sequence[Blob], now: float) -> None:
        """Take in the blobs of one scan."""
        odometry = self._odometry
        if abs(odometry.yaw - odometry.alignment - self._yaw) > _TURN:
            self._yaw = odometry.yaw - odometry.alignment
            self.clear()
        column, self._scans, self.latest = self._scans % _SCANS, self._scans + 1, {}
        self._weights[:, :, column] = 0.0
        if not blobs:
            return
        positions = np.array([odometry.unaligned(blob.position) for blob in blobs])
        lines = positions - odometry.unaligned(odometry.centre)
        along, across = np.array([(blob.along, blob.across) for blob in blobs]).T
        deviations = np.hypot([along, np.hypot(_RAY_BIAS * across, _WOBBLE * np.abs(lines))], _FLOOR)
        rows = self._associate(positions, lines, STROKE + 3.0 * deviations, now)
        self.latest = {row: place for place, row in rows.items()}
        places, taken = list(rows), list(rows.values())
        self._places[taken] += 0.5 * (positions[places] - self._places[taken])
        self._seen[taken] = now
        self._times[taken, column] = [blobs[place].time for place in places]
        self._positions[taken, column] = positions[places]
        self._weights[:, taken, column] = deviations[:, places] ** -2.0

    def series(self, now: float, until: float = inf) -> Series:
        """The series that are long enough to be judged, up to the time `until`."""
        columns = min(self._scans, _SCANS)
        weights = self._weights[:, :, :columns] * (self._times[:, :columns] <= until)
        rows = np.flatnonzero((now - self._seen < _GONE) & (np.count_nonzero(weights[0], axis=1) >= _FEWEST))
        lines = self._places[rows] - self._odometry.unaligned(self._odometry.centre)
        bearings = np.exp(1j * np.angle(lines))
        return Series(
            rows, self._times[rows, :columns], self._positions[rows, :columns], weights[:, rows], bearings
        )

    def _associate(self, positions: Array, lines: Array, gates: Array, now: float) -> dict[int, int]:
        """The series of each blob: the nearest pairs first, and new series for the blobs that are left."""
        live = np.flatnonzero(now - self._seen < _GONE)
        gaps = (self._places[live, None] - positions) * np.exp(-1j * np.angle(lines))
        costs = np.hypot(gaps.real / gates[0], gaps.imag / gates[1])
        rows: dict[int, int] = {}
        near = np.argwhere(costs < 1.0)
        for row, place in near[np.argsort(costs[costs < 1.0], kind="stable")].tolist():
            if place not in rows and live[row] not in rows.values():
                rows[place] = int(live[row])
        free = np.flatnonzero(now - self._seen >= _GONE).tolist()
        new = [place for place in np.argsort(np.abs(lines), kind="stable").tolist() if place not in rows]
        for place, row in zip(new, free, strict=False):
            rows[place], self._places[row], self._weights[:, row] = row, positions[place], 0.0
        return rows
