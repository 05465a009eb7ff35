"""The names of the world's topics, and the bridge that joins each to its ROS topic."""

from collections.abc import Mapping

from ...mission.model import Mission
from ...robot.formats import topics
from ...robot.perception.sensors import MESSAGE_TYPES, sensor_topics
from .release import Release

Entry = dict[str, str | bool]

EXTRAS = {
    "imu": ("sensor_msgs/msg/Imu", "IMU"),
    "camera": ("sensor_msgs/msg/Image", "Image"),
    "camera_info": ("sensor_msgs/msg/CameraInfo", "CameraInfo"),
    "JointStatePublisher": ("sensor_msgs/msg/JointState", "Model"),
}
"""The types in ROS and in Gazebo of what a user's model publishes beside the agent's topics, by sensor or system."""

_TRUTH = "geometry_msgs/msg/PoseStamped"
_TWISTS = {"plain": "geometry_msgs/msg/Twist", "stamped": "geometry_msgs/msg/TwistStamped"}


def model_topic(robot: str, leaf: str) -> str:
    """One of a robot's topics in Gazebo. `pose` is fixed by Gazebo; the others follow its pattern."""
    return f"/model/{robot}/{leaf}"


def clock_bridge(release: Release) -> list[Entry]:
    """The entry for the clock. One way only: bridged both ways, time jumps back."""
    return [_entry(release, "/clock", "rosgraph_msgs/msg/Clock", "/clock", "Clock")]


def robot_bridges(mission: Mission, release: Release, world: str) -> list[Entry]:
    """The entries that give each robot the topics of its hardware, and its ground truth."""
    sensor, base = mission.platform.sensor, mission.platform.base
    twist = _TWISTS[release.twist if base.twist == "auto" else base.twist]
    suffix, gazebo_type = ("/points", "PointCloudPacked") if sensor.kind == "cloud" else ("", "LaserScan")
    entries = []
    for name in mission.names:
        rows = [
            (base.command_topic, twist, "cmd_vel", "Twist"),
            (base.odometry_topic, "nav_msgs/msg/Odometry", "odometry", "Odometry"),
            (topics.GROUND_TRUTH, _TRUTH, "pose", "Pose"),
            *(
                (topic, MESSAGE_TYPES[sensor.kind], f"lidar_{unit}{suffix}", gazebo_type)
                for unit, topic in enumerate(sensor_topics(mission, name))
            ),
        ]
        entries += [
            _entry(
                release,
                topics.of(mission.namespace, name, topic),
                ros_type,
                model_topic(name, leaf),
                gazebo_type,
            )
            for topic, ros_type, leaf, gazebo_type in rows
        ]
    return entries + _reset_bridges(mission, release, world)


def extra_bridges(mission: Mission, release: Release, extras: Mapping[str, str]) -> list[Entry]:
    """The entries for other topics, given with their kinds. They are lazy, since a camera renders only if heard."""
    return [
        _entry(
            release,
            topics.of(mission.namespace, name, leaf),
            EXTRAS[kind][0],
            model_topic(name, leaf),
            EXTRAS[kind][1],
        )
        | {"lazy": True}
        for name in mission.names
        for leaf, kind in extras.items()
    ]


def _reset_bridges(mission: Mission, release: Release, world: str) -> list[Entry]:
    """The entries for ground truth after a reset: a reloaded `PosePublisher` puts the world's name in its topic."""
    return [
        _entry(
            release,
            topics.of(mission.namespace, name, topics.GROUND_TRUTH),
            _TRUTH,
            f"/world/{world}{model_topic(name, 'pose')}",
            "Pose",
        )
        for name in mission.names
        if release.reloads
    ]


def _entry(release: Release, ros_topic: str, ros_type: str, gazebo_topic: str, gazebo_type: str) -> Entry:
    return {
        "ros_topic_name": ros_topic,
        "ros_type_name": ros_type,
        "gz_topic_name": gazebo_topic,
        "gz_type_name": f"{release.messages}.{gazebo_type}",
        "direction": "ROS_TO_GZ" if gazebo_type == "Twist" else "GZ_TO_ROS",
    }
