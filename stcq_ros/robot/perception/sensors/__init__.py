"""One reader for each kind of sensor. A reader takes any object with the attributes of its ROS message."""

from collections.abc import Callable
from typing import Any

from ....mission.model import Mission
from ....mission.platform import Sensor
from . import cloud, poses, ranges, scan
from .returns import Returns

READERS: dict[str, Callable[[Any, Sensor, int], Returns]] = {
    "scan": scan.read,
    "cloud": cloud.read,
    "ranges": ranges.read,
    "poses": poses.read,
}

MESSAGE_TYPES = {
    "scan": "sensor_msgs/msg/LaserScan",
    "cloud": "sensor_msgs/msg/PointCloud2",
    "ranges": "sensor_msgs/msg/Range",
    "poses": "geometry_msgs/msg/PoseStamped",
}


def sensor_topics(mission: Mission, robot: str) -> list[str]:
    """The topics of a robot's sensor, relative to its namespace. A `Frame.part` is a place in this list."""
    sensor = mission.platform.sensor
    parts = mission.peers[robot] if sensor.kind == "poses" else range(sensor.count)
    return [sensor.topic.replace("{}", str(part)) for part in parts]
