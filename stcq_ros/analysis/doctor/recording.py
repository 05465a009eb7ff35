"""An observation from a bag."""

from collections.abc import Callable
from pathlib import Path

from ...mission.model import Mission
from ...robot.perception.sensors import MESSAGE_TYPES
from ..bag import Bag, decode
from .location import located, prefixes
from .observation import (
    ODOMETRY_TYPE,
    TRANSFORMS_TYPE,
    Endpoint,
    Observation,
    beacon_topic,
    command_topic,
    index_topic,
    odometry_topic,
    scan_topics,
    stamp_of,
    topic_of,
    transform_topics,
)
from .wiring import twist_kind

LONGEST = 120.0
"""Seconds of a bag that are judged, from the first message of a driver on."""

_CLOCK = "/clock"
_BEACON_TYPE = "std_msgs/msg/UInt8MultiArray"
_INDEX_TYPE = "std_msgs/msg/Int64MultiArray"


def recorded(mission: Mission, path: Path, progress: Callable[[float], None] | None = None) -> Observation:
    """What a bag holds of the mission's robots. Drivers with no namespace are taken for the first robot's."""
    bag = Bag([path], progress)
    drivers = [name for name, kind in bag.topics.items() if kind in (ODOMETRY_TYPE, *MESSAGE_TYPES.values())]
    robots = tuple(robot for robot in mission.names if prefixes(robot, drivers))
    names = {name: name for name in bag.topics}
    if not robots and any(name.count("/") == 1 for name in drivers):
        robots = mission.names[:1]
        names = {name: topic_of(mission, robots[0], name.lstrip("/")) for name in bag.topics}
    observation = Observation(robots or mission.names, live=False)
    for name, kind in bag.topics.items():
        observation.graph.publishers[names[name]] = [Endpoint("", kind)]
        if twist := twist_kind(kind):
            observation.graph.bases[names[name]] = {twist}

    types = _types(mission, observation) | _types(located(mission, observation.graph, robots)[0], observation)
    wanted = [name for name, kind in bag.topics.items() if types.get(names[name]) == kind]
    ticks = [_CLOCK] if bag.topics.get(_CLOCK) == "rosgraph_msgs/msg/Clock" else []
    simulated: float | None = None
    began: float | None = None
    for record in bag.messages(wanted + ticks):
        message, time = decode(record), record.time_ns * 1e-9
        if record.topic in ticks:
            simulated, observation.clock = message.clock.sec + message.clock.nanosec * 1e-9, "running"
            continue
        if record.topic in drivers:
            if ticks and simulated is None:
                continue
            if began is None and simulated is not None:
                stamp = stamp_of(message)
                observation.simulated = abs(stamp - simulated) <= abs(stamp - time)
        if observation.simulated and simulated is not None:
            time = simulated
        if began is None and record.topic in drivers:
            began = time
        if began is not None and time > began + LONGEST:
            observation.gaps.append(("the rest of the bag", f"only its first {LONGEST:g} s are read"))
            break
        observation.heard.setdefault(names[record.topic], []).append((time, message))
    observation.gaps += [("a part of the bag", warning) for warning in bag.warnings]
    return observation


def _types(mission: Mission, observation: Observation) -> dict[str, str]:
    """The topics to read, each with the type that it must have."""
    types = {}
    for robot in observation.robots:
        types[odometry_topic(mission, robot)] = ODOMETRY_TYPE
        types[beacon_topic(mission, robot)] = _BEACON_TYPE
        types[index_topic(mission, robot)] = _INDEX_TYPE
        types |= dict.fromkeys(scan_topics(mission, robot), MESSAGE_TYPES[mission.platform.sensor.kind])
        types |= dict.fromkeys(transform_topics(mission, robot), TRANSFORMS_TYPE)
        if (commands := command_topic(mission, robot)) in observation.graph.bases:
            types[commands] = observation.graph.publishers[commands][0].type
    return types
