"""`sensor_msgs/LaserScan`."""

import math
from typing import Any

import numpy as np

from ....mission.platform import TURN, Sensor
from .returns import Array, Returns


def read(message: Any, sensor: Sensor, unit: int) -> Returns:
    """The returns of one scan.

    Drivers mark an empty ray with 0, NaN, infinity, the maximum range or more, and some declare limits that
    they cannot reach. So a ray counts only strictly inside both the declared limits and the platform's.
    """
    ranges = np.array(message.ranges, dtype=np.float64)
    increment = float(message.angle_increment)
    if not (math.isfinite(increment) and increment):
        increment = (message.angle_max - message.angle_min) / max(len(ranges) - 1, 1) or sensor.resolution
    nearest = max(sensor.min_range, message.range_min)
    farthest = min(sensor.max_range, message.range_max or math.inf)
    ranges[ranges == -math.inf] = nearest * 1.001  # REP 117: something is too close to measure
    hits = np.flatnonzero((ranges > nearest) & (ranges < farthest))
    angles = message.angle_min + increment * hits
    for first, last in sensor.blind_sectors:
        clear = (angles - first) % TURN > (last - first) % TURN
        hits, angles = hits[clear], angles[clear]
    duration = message.scan_time if 0.0 < message.scan_time < 1.0 else 1.0 / sensor.rate
    times = ray_times(angles, sensor, duration)
    angles, yaw = sensor.handedness * angles, sensor.unit_pose(unit)[1]
    if sensor.ring_radius:
        points = sensor.ring_radius + ranges[hits] * np.exp(1j * angles)
        return Returns(np.angle(points) + yaw, np.abs(points), times, abs(increment))
    return Returns(angles + yaw, ranges[hits], times, abs(increment))


def ray_times(angles: Array, sensor: Sensor, duration: float) -> Array:
    """When a sweep passes each angle, relative to its stamp.

    `time_increment` is no guide: spinning lidars turn clockwise, yet their drivers list rays the other way.
    """
    if sensor.sweep == "instant":
        return np.zeros(len(angles))
    share = (angles - sensor.first_angle + 1e-4) % TURN / TURN
    if sensor.spin == "clockwise":
        share = 1.0 - share
    return np.asarray(duration * (share - (sensor.sweep == "before_stamp")))
