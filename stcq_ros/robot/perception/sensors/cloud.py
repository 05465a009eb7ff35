"""`sensor_msgs/PointCloud2`, as multi-zone time-of-flight sensors publish it."""

from typing import Any

import numpy as np

from ....mission.platform import Sensor
from .returns import Array, Returns

_FLOATS = {7: "f4", 8: "f8"}  # PointField.FLOAT32 and FLOAT64


def read(message: Any, sensor: Sensor, unit: int) -> Returns:
    """The nearest point of each column that is neither floor nor overhead."""
    x, y, z = (_coordinate(message, name) for name in "xyz")
    ahead, left, up = (z, -x, -y) if sensor.cloud_axes == "optical" else (x, y, z)
    left, up = sensor.handedness * left, sensor.handedness * up
    low, high = sensor.height_band
    distance = np.hypot(ahead, left)
    hits = (distance > sensor.min_range) & (distance < sensor.max_range) & (up >= low) & (up <= high)
    points = (ahead[hits] + 1j * left[hits])[np.argsort(distance[hits], kind="stable")]
    # The quarter keeps the edges of the bins off the zones, whether a driver centres those or not.
    columns = np.floor(np.angle(points) / sensor.resolution + 0.25)
    points = points[np.unique(columns, return_index=True)[1]] + sensor.ring_radius
    bearings = np.angle(points) + sensor.unit_pose(unit)[1]
    return Returns(bearings, np.abs(points), np.zeros(len(points)), sensor.resolution)


def _coordinate(message: Any, name: str) -> Array:
    field = next((field for field in message.fields if field.name == name), None)
    if field is None or field.datatype not in _FLOATS:
        raise ValueError(f"the cloud has no floating-point field `{name}`")
    if not message.height * message.width:
        return np.zeros(0)
    values: Array = np.ndarray(
        (message.height, message.width),
        (">" if message.is_bigendian else "<") + _FLOATS[field.datatype],
        bytes(message.data),
        field.offset,
        (max(message.row_step, message.width * message.point_step), message.point_step),
    )
    return values.astype(np.float64).ravel()
