"""A standing robot's surroundings, in as few points as a planner needs."""

from collections.abc import Sequence

import numpy as np

from ...mission.platform import TURN, Platform
from ..formats.planning import OBSTACLE_REACH
from .odometry import DeadReckoning
from .scan_buffer import ScanBuffer
from .sensors.returns import Array, Points

_SECTORS = 32


def robot_extent(distances: Array, platform: Platform) -> Array:
    """How far from a robot's centre its returns may lie, when it is seen from these distances."""
    sensor = platform.sensor
    noise = np.maximum(sensor.noise, sensor.noise_ratio * distances)
    return np.asarray(
        platform.body.visible_radius + 0.06 + 3.0 * noise + distances * (sensor.resolution + 0.02)
    )


class ObstacleMap:
    """`points` holds the nearest return in each sector that is no known robot, from this robot's centre."""

    def __init__(self, platform: Platform, scans: ScanBuffer, odometry: DeadReckoning) -> None:
        self._platform = platform
        self._scans = scans
        self._odometry = odometry
        self._serial = -1
        self._last: Points | None = None
        self.points: tuple[complex, ...] = ()
        self.is_ready = False

    def update(self, now: float, robots: Sequence[complex]) -> None:
        """Take in the latest scan. A return counts only if the scan before bears it out."""
        if self._serial == self._scans.serial:
            return
        self._serial, last = self._scans.serial, self._last
        returns = self._scans.obstacles(OBSTACLE_REACH, now, "search")
        self._last = seen = np.zeros(0, complex) if returns is None else returns - self._odometry.centre
        if last is None:
            return
        self.is_ready = True
        seen = seen[np.abs(seen) < OBSTACLE_REACH]
        extent = robot_extent(np.abs(seen), self._platform)
        seen = seen[np.abs(seen[:, None] - np.array(robots, complex)).min(axis=1, initial=np.inf) > extent]
        seen = seen[np.argsort(np.abs(seen), kind="stable")]
        seen = seen[np.unique((np.angle(seen) % TURN / TURN * _SECTORS).astype(int), return_index=True)[1]]
        backed = np.abs(seen[:, None] - last).min(axis=1, initial=np.inf) < robot_extent(
            np.abs(seen), self._platform
        )
        self.points = tuple(seen[backed].tolist())
