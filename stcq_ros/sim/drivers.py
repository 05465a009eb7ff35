"""Simulated sensor drivers. Each gives the fields of its ROS message, with the quirks of the real one."""

from cmath import rect
from collections.abc import Callable
from math import inf, nan
from typing import Any

import numpy as np

from ..mission.platform import TURN, Sensor
from ..robot.perception.sensors.scan import ray_times
from .raycast import Array

Fields = dict[str, Any]
Caster = Callable[[Array, Array], Array]
"""Takes angles in the unit's frame and how long ago each ray is cast; gives the true distances."""


def scan(sensor: Sensor, cast: Caster, rng: np.random.Generator) -> Fields:
    """A `sensor_msgs/LaserScan`."""
    whole = sensor.field_of_view > TURN - 1e-3
    first = sensor.first_angle if whole else (sensor.resolution - sensor.field_of_view) / 2.0
    angles = first + sensor.resolution * np.arange(sensor.rays)
    if sensor.clockwise:
        angles = angles[::-1]
    period = 0.0 if sensor.sweep == "instant" else 1.0 / sensor.rate
    ages = -ray_times(angles, sensor, period) + period * (sensor.sweep == "after_stamp")
    return {
        "angle_min": float(angles[0]),
        "angle_max": float(angles[-1]),
        "angle_increment": -sensor.resolution if sensor.clockwise else sensor.resolution,
        "time_increment": period / sensor.rays,
        "scan_time": period,
        "range_min": sensor.min_range,
        "range_max": sensor.max_range,
        "ranges": _measured(cast(angles, ages), sensor, rng).astype(np.float32),
    }


def ranges(sensor: Sensor, cast: Caster, rng: np.random.Generator) -> Fields:
    """A `sensor_msgs/Range`: the nearest thing in the cone."""
    angles = sensor.field_of_view * np.linspace(-0.5, 0.5, 9)
    nearest = cast(angles, np.zeros(len(angles))).min(keepdims=True)
    return {
        "radiation_type": 1,
        "field_of_view": sensor.field_of_view,
        "min_range": sensor.min_range,
        "max_range": sensor.max_range,
        "range": float(_measured(nearest, sensor, rng)[0]),
    }


def cloud(sensor: Sensor, cast: Caster, rng: np.random.Generator) -> Fields:
    """A `sensor_msgs/PointCloud2` of square zones. Its low rows see the floor, its high ones over the robots."""
    size, height = sensor.rays, 0.08
    columns = sensor.resolution * (np.arange(size) - (size - 1) / 2.0)
    angles = (columns[:, None] + sensor.resolution * np.array([-1 / 3, 0.0, 1 / 3])).ravel()
    level = cast(angles, np.zeros(len(angles))).reshape(size, 3).min(axis=1)
    rows = np.radians(45.0) / 8.0 * (np.arange(8) - 3.5)
    slopes = np.tan(rows)[:, None]
    with np.errstate(invalid="ignore"):
        flat = np.where(
            slopes < 0.0, np.minimum(level, -height / slopes), np.where(level * slopes < 0.2, level, inf)
        )
        flat = _measured(flat.ravel(), sensor, rng).reshape(flat.shape)
        ahead, left, up = flat * np.cos(columns), flat * np.sin(columns), sensor.handedness * flat * slopes
    axes = (-left, -up, ahead) if sensor.cloud_axes == "optical" else (ahead, left, up)
    return {
        "height": len(rows),
        "width": size,
        "fields": [
            {"name": name, "offset": 4 * i, "datatype": 7, "count": 1} for i, name in enumerate("xyz")
        ],
        "is_bigendian": False,
        "point_step": 12,
        "row_step": 12 * size,
        "data": np.stack(axes, axis=-1).astype("<f4").tobytes(),
    }


def pose(sensor: Sensor, at: complex, rng: np.random.Generator) -> Fields:
    """A `geometry_msgs/PoseStamped` of a neighbour that is `at` in the sensor's frame."""
    at += rect(sensor.deviation(abs(at)), 0.0) * complex(*rng.standard_normal(2))
    return {"pose": {"position": {"x": at.real, "y": sensor.handedness * at.imag, "z": 0.0}}}


RANGING = {"scan": scan, "ranges": ranges, "cloud": cloud}


def _measured(true: Array, sensor: Sensor, rng: np.random.Generator) -> Array:
    seen = np.where(true < sensor.max_range, true, nan)
    deviation = np.maximum(sensor.noise, sensor.noise_ratio * seen * (seen >= sensor.noise_ratio_from))
    seen = seen + deviation * rng.standard_normal(len(true))
    if sensor.outliers or sensor.dropouts:
        luck = rng.random(len(true))
        wild = luck < sensor.outliers
        seen[wild] = rng.uniform(sensor.min_range, sensor.max_range, int(wild.sum()))
        seen[luck > 1.0 - sensor.dropouts] = nan
    empty = {"inf": inf, "zero": 0.0, "nan": nan, "beyond": max(8.19, sensor.max_range + 1.0)}[
        sensor.no_return
    ]
    near = -inf if sensor.no_return == "inf" else empty
    return np.where(seen < sensor.min_range, near, np.where(seen < sensor.max_range, seen, empty))
