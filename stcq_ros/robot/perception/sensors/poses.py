"""`geometry_msgs/PoseStamped`: the centre of one known neighbour in the sensor's frame, from tags or UWB."""

import math
from typing import Any

import numpy as np

from ....mission.platform import Sensor
from .returns import Returns


def read(message: Any, sensor: Sensor, unit: int) -> Returns:
    """The neighbour as a single return. Only the position is used."""
    at = message.pose.position
    distance = math.hypot(at.x, at.y)
    hits = int(sensor.min_range <= distance <= sensor.max_range)
    bearing = math.atan2(sensor.handedness * at.y, at.x) + sensor.unit_pose(unit)[1]
    return Returns(np.full(hits, bearing), np.full(hits, distance), np.zeros(hits), 0.0)
