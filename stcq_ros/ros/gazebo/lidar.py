"""A platform's range sensor as `gpu_lidar`s, one for each unit."""

import math
from statistics import median
from typing import Any
from xml.etree.ElementTree import Element

from ...mission.model import Mission, in_plane
from ...mission.platform import TURN, Sensor
from .sdf import add, pose
from .wiring import model_topic

_CONE_RAYS = 9  # of a `Range`, which the bridge makes of the nearest
_CLOUD_ROWS = 8
_CLOUD_SPAN = math.radians(45.0)


def lidar_noise(mission: Mission) -> float:
    """Gazebo's noise is the same at every range, so it is the sensor's at the length of the median edge."""
    slots = {name: in_plane(robot.slot) for name, robot in mission.robots.items()}
    return mission.platform.sensor.deviation(median(abs(slots[a] - slots[b]) for a, b in mission.edges))


def add_lidars(link: Element, sensor: Sensor, robot: str, height: float, noise: float) -> None:
    """Mount the sensor on the link of the base frame."""
    lidar = {
        "scan": _pattern(sensor),
        "range": {"min": max(sensor.min_range, 0.01), "max": sensor.max_range, "resolution": 0.001},
        **({"noise": {"type": "gaussian", "mean": 0, "stddev": noise}} if noise else {}),
    }
    for unit in range(sensor.count):
        at, yaw = sensor.unit_pose(unit)
        content = {
            "pose": pose(at, height, yaw),
            "topic": model_topic(robot, f"lidar_{unit}"),
            "update_rate": sensor.rate,
            "always_on": True,
            "lidar": lidar,
        }
        add(link, "sensor", content, name=f"lidar_{unit}", type="gpu_lidar")


def _pattern(sensor: Sensor) -> dict[str, Any]:
    if sensor.kind == "ranges":
        return {"horizontal": _fan(_CONE_RAYS, sensor.field_of_view / (_CONE_RAYS - 1))}
    pattern = {"horizontal": _fan(sensor.rays, min(sensor.resolution, TURN / sensor.rays))}
    if sensor.kind == "cloud":
        pattern["vertical"] = _fan(_CLOUD_ROWS, _CLOUD_SPAN / _CLOUD_ROWS)
    return pattern


def _fan(rays: int, spacing: float) -> dict[str, Any]:
    half = spacing * (rays - 1) / 2.0
    return {"samples": rays, "resolution": 1, "min_angle": -half, "max_angle": half}
