"""What the doctor heard of a fleet, live or in a bag."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from ...mission.model import Mission
from ...robot.formats import topics
from ...robot.perception.sensors import sensor_topics

ODOMETRY_TYPE = "nav_msgs/msg/Odometry"
TRANSFORMS_TYPE = "tf2_msgs/msg/TFMessage"
STATIC_TRANSFORMS = "/tf_static"

Heard = list[tuple[float, Any]]
"""Messages, each with the time of its arrival."""


@dataclass(frozen=True)
class Endpoint:
    """A publisher. A bag does not say whose it was."""

    node: str
    type: str


@dataclass(frozen=True)
class Agent:
    """What a running agent says of itself."""

    state: str
    message: str
    values: Mapping[str, str]
    is_simulated: bool  # whether it has `use_sim_time`
    offset: float  # s by which its clock is ahead of this computer's, or of `/clock` if it follows that


@dataclass
class Graph:
    """Who publishes and who takes commands, by topic."""

    publishers: dict[str, list[Endpoint]] = field(default_factory=dict)
    bases: dict[str, set[str]] = field(default_factory=dict)  # the kinds of twist that are taken
    deaf: dict[str, list[tuple[str, str]]] = field(
        default_factory=dict
    )  # bases whose QoS is at fault, and how

    def offering(self, kind: str) -> list[str]:
        """The topics that are published with this type."""
        return sorted(topic for topic, ends in self.publishers.items() if any(e.type == kind for e in ends))


@dataclass
class Observation:
    """Times are simulated if the drivers follow `/clock`, and otherwise those of whoever listened."""

    robots: tuple[str, ...]  # those to be judged: a bag may hold only some
    live: bool
    graph: Graph = field(default_factory=Graph)
    heard: dict[str, Heard] = field(default_factory=dict)
    agents: dict[str, Agent] = field(default_factory=dict)
    clock: Literal["none", "paused", "running"] = "none"  # of `/clock`
    simulated: bool = False
    gaps: list[tuple[str, str]] = field(default_factory=list)  # what could not be observed, and why

    def odometry(self, mission: Mission, robot: str) -> Heard:
        """A robot's odometry."""
        return self.heard.get(odometry_topic(mission, robot), [])

    def scans(self, mission: Mission, robot: str) -> list[Heard]:
        """A robot's scans, for each of its sensor's topics."""
        return [self.heard.get(topic, []) for topic in scan_topics(mission, robot)]

    def beacons(self, mission: Mission, robot: str) -> Heard:
        """The beacons of a robot's agent."""
        return self.heard.get(beacon_topic(mission, robot), [])


def topic_of(mission: Mission, robot: str, topic: str = "") -> str:
    """The full name of one of a robot's topics, or of its namespace."""
    return topics.of(mission.namespace, robot, topic)


def odometry_topic(mission: Mission, robot: str) -> str:
    """The full name of a robot's odometry."""
    return topic_of(mission, robot, mission.platform.base.odometry_topic)


def command_topic(mission: Mission, robot: str) -> str:
    """The full name of a robot's velocity commands."""
    return topic_of(mission, robot, mission.platform.base.command_topic)


def index_topic(mission: Mission, robot: str) -> str:
    """The full name of a robot's indices."""
    return topic_of(mission, robot, topics.INDEX)


def beacon_topic(mission: Mission, robot: str) -> str:
    """The full name of a robot's beacons."""
    return topic_of(mission, robot, topics.BEACON)


def scan_topics(mission: Mission, robot: str) -> list[str]:
    """The full names of a robot's sensor's topics."""
    return [topic_of(mission, robot, part) for part in sensor_topics(mission, robot)]


def transform_topics(mission: Mission, robot: str) -> list[str]:
    """Where a robot's static transforms may be. The later one counts more."""
    return [STATIC_TRANSFORMS, topic_of(mission, robot, STATIC_TRANSFORMS[1:])]


def stamp_of(message: Any) -> float:
    """The stamp of a message's header, in seconds."""
    return float(message.header.stamp.sec + message.header.stamp.nanosec * 1e-9)
