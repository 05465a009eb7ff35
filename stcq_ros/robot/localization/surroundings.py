"""Notices that something near a standing robot has been moved, or the robot itself."""

from collections import deque

import numpy as np

from ...mission.geometry import Array
from ...mission.platform import TURN
from ..perception.odometry import DeadReckoning
from ..perception.scan_buffer import ScanBuffer

_SECTORS = 32
_REACH = 2.0  # m
_SCANS = 10  # in which a change must last
_CHANGE = 0.08  # m


class Surroundings:
    """Holds the nearest return in each direction against what it was in the first scans."""

    def __init__(self, scans: ScanBuffer, odometry: DeadReckoning) -> None:
        self._scans, self._odometry = scans, odometry
        self._first: list[Array] = []
        self._last: deque[Array] = deque(maxlen=_SCANS)
        self._serial = -1

    def have_changed(self, now: float) -> bool:
        """Read a new scan. Return whether things are otherwise than at first, and have come to rest."""
        if self._serial != self._scans.serial:
            self._serial = self._scans.serial
            (self._first if len(self._first) < _SCANS else self._last).append(self._nearest(now))
        if len(self._last) < _SCANS:
            return False
        first, last = np.array(self._first), np.array(self._last)
        gaps = np.maximum(first.min(axis=0) - last.max(axis=0), last.min(axis=0) - first.max(axis=0))
        earlier, later = np.median(last.reshape(2, -1, _SECTORS), axis=1)
        return bool(gaps.max() > _CHANGE and np.mean(np.abs(later - earlier) > 2.0 * _CHANGE) < 0.1)

    def _nearest(self, now: float) -> Array:
        nearest, returns = np.full(_SECTORS, _REACH), self._scans.obstacles(_REACH, now, "search")
        if returns is not None:
            around = returns - self._odometry.centre
            sectors = (np.angle(around) % TURN / TURN * _SECTORS).astype(int) % _SECTORS
            np.minimum.at(nearest, sectors, np.abs(around))
        return nearest
