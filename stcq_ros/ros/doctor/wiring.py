"""Faults in who publishes and who subscribes: topics, types and qualities of service."""

import os
from collections.abc import Collection, Iterator, Mapping
from typing import Any

from rclpy.duration import Infinite
from rclpy.qos import LivelinessPolicy, QoSCompatibility, QoSProfile, qos_check_compatible

from ...mission.model import Mission
from ...robot.formats import topics
from ..io.twist import TWIST_TYPES, is_onlooker, kinds_of
from .finding import Finding
from .listener import Observation

_AGENT = "stcq_agent"
_PROFILES = ("FASTDDS_DEFAULT_PROFILES_FILE", "FASTRTPS_DEFAULT_PROFILES_FILE")
# The agent's commands, spelt as discovery reports them: the check takes an infinite deadline for a deadline.
_OFFERED = QoSProfile(
    depth=1, deadline=Infinite, liveliness=LivelinessPolicy.AUTOMATIC, liveliness_lease_duration=Infinite
)


def check_source(
    mission: Mission, observation: Observation, robot: str, topic: str, kind: str, key: str
) -> Iterator[Finding]:
    """Whether a driver publishes messages of type `kind` on the topic that the mission's `key` names."""
    offered = {publisher.topic_type for publisher in observation.publishers.get(topic, ())}
    if not offered:
        cure = _other_topic(mission, observation.publishers, robot, [kind], key)
        yield Finding(robot, "topic", f"nothing publishes {topic}", cure)
    elif kind not in offered:
        cure = f"set `{key}` to a topic of that type" + ", or correct `platform.sensor.kind`" * (
            "sensor" in key
        )
        yield Finding(robot, "type", f"{topic} carries {', '.join(sorted(offered))}, not {kind}", cure)


def base_twists(mission: Mission, observation: Observation, robot: str) -> set[str]:
    """The kinds of twist that a robot's base takes."""
    return kinds_of(
        observation.subscribers.get(
            topics.of(mission.namespace, robot, mission.platform.base.command_topic), ()
        )
    )


def check_base(mission: Mission, observation: Observation, robot: str) -> Iterator[Finding]:
    """Whether the base will hear the agent, and nobody else."""
    base = mission.platform.base
    topic, taken = (
        topics.of(mission.namespace, robot, base.command_topic),
        base_twists(mission, observation, robot),
    )
    if not taken:
        cure = _other_topic(
            mission, observation.subscribers, robot, TWIST_TYPES, "platform.base.command_topic"
        )
        if profile := next(filter(None, map(os.environ.get, _PROFILES)), None):
            cure += (
                f". If {profile} makes this computer a CLIENT of a discovery server, the doctor cannot see any "
                "base: make it a SUPER_CLIENT"
            )
        yield Finding(robot, "topic", f"no base takes velocity commands on {topic}", cure)
        return
    senders = [sender for sender in observation.publishers.get(topic, ()) if sender.node_name == _AGENT]
    sent = kinds_of(senders) if base.twist == "auto" else {base.twist}
    if sent and sent.isdisjoint(taken):
        yield Finding(
            robot,
            "twist",
            f"the base takes {min(taken)} twists on {topic}, and ignores the agent's {min(sent)} ones",
            f"set `platform.base.twist` to `{min(taken)}` or `auto` on every robot, and restart the agents",
        )
    for subscriber in observation.subscribers[topic]:
        verdict, reason = qos_check_compatible(_OFFERED, subscriber.qos_profile)
        if verdict == QoSCompatibility.ERROR and not is_onlooker(subscriber):
            yield Finding(
                robot,
                "qos",
                f"{subscriber.node_name} cannot hear the agent on {topic} ({reason.strip(' ;')})",
                "make it subscribe with volatile durability, automatic liveliness and no deadline",
            )


def check_agents(mission: Mission, observation: Observation, robot: str) -> Iterator[Finding]:
    """Whether a robot has one agent at most."""
    count = len(observation.publishers.get(topics.of(mission.namespace, robot, topics.BEACON), ()))
    if count > 1:
        yield Finding(
            robot, "agent", f"{count} agents run as {robot}", "give each robot its own `robot` name"
        )


def _other_topic(
    mission: Mission, endpoints: Mapping[str, list[Any]], robot: str, kinds: Collection[str], key: str
) -> str:
    """The cure for a missing topic, from the others of its type."""
    similar = sorted(
        topic
        for topic, found in endpoints.items()
        if any(end.topic_type in kinds and not is_onlooker(end) and end.node_name != _AGENT for end in found)
    )
    own = [f"`{topic.removeprefix(f'/{robot}/')}`" for topic in similar if topic.startswith(f"/{robot}/")]
    stray = [topic for topic in similar if topic.split("/")[1] not in (*mission.names, "fleet")]
    if own:
        return f"set `{key}` to what the robot has: {', '.join(own[:4])}"
    if stray:
        return f"start its driver in the namespace /{robot}; there is one on {', '.join(stray[:4])}"
    return (
        f"start its driver in the namespace /{robot}, with this computer's ROS_DOMAIN_ID and on its network"
    )
