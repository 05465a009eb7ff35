"""One `sensor_msgs/Range` of a ring."""

import math
from typing import Any

import numpy as np

from ....mission.platform import Sensor
from .returns import Returns


def read(message: Any, sensor: Sensor, unit: int) -> Returns:
    """The beam's return, if any. In empty space a VL53L0X reads 8.19 m or a few millimetres."""
    nearest = max(sensor.min_range, message.min_range)
    farthest = min(sensor.max_range, message.max_range or math.inf)
    distance = nearest * 1.001 if message.range == -math.inf else message.range
    hits = int(nearest < distance < farthest)
    return Returns(
        np.full(hits, sensor.unit_pose(unit)[1]),
        np.full(hits, distance + sensor.ring_radius),
        np.zeros(hits),
        sensor.resolution,
    )
