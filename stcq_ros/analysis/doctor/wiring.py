"""Faults in who publishes and who subscribes: topics, types and qualities of service."""

import os
from collections.abc import Collection, Iterator

from ...mission.model import Mission
from ...robot.formats import topics
from .finding import Finding
from .location import prefixes, within
from .observation import Observation, beacon_topic, command_topic, topic_of

_AGENT, _WATCHDOG = "stcq_agent", "stcq_watchdog"
_PROFILES = ("FASTDDS_DEFAULT_PROFILES_FILE", "FASTRTPS_DEFAULT_PROFILES_FILE")


def twist_kind(type_name: str) -> str:
    """`plain` or `stamped` for the two types of velocity command, and empty for any other type."""
    return {"geometry_msgs/msg/Twist": "plain", "geometry_msgs/msg/TwistStamped": "stamped"}.get(
        type_name, ""
    )


def check_source(
    mission: Mission, observation: Observation, robot: str, topic: str, kind: str, key: str
) -> Iterator[Finding]:
    """Whether one driver, and no more, publishes messages of type `kind` on the topic that `key` names."""
    publishers = observation.graph.publishers.get(topic, [])
    offered = {publisher.type for publisher in publishers}
    if not offered and not observation.heard.get(topic):
        cure = _other_topic(mission, observation, observation.graph.offering(kind), robot, key)
        yield Finding(
            robot, "topic", f"nothing publishes {topic}" + " in the bag" * (not observation.live), cure
        )
    elif offered and kind not in offered:
        cure = f"set `{key}` to a topic of that type" + ", or correct `platform.sensor.kind`" * (
            "sensor" in key
        )
        yield Finding(robot, "type", f"{topic} carries {', '.join(sorted(offered))}, not {kind}", cure)
    elif len(publishers) > 1:
        nodes = ", ".join(sorted(publisher.node for publisher in publishers))
        yield two_sources(robot, f"{topic} has {len(publishers)} publishers ({nodes})", key)


def two_sources(robot: str, symptom: str, key: str) -> Finding:
    """The finding for a driver's topic that more than one source feeds."""
    return Finding(
        robot,
        "publisher",
        f"{symptom}, so its agent would take two {'sensors' if 'sensor' in key else 'odometries'} for one",
        f"end one of them, or give each a topic of its own and name the right one in `{key}`; "
        "the other may be another robot's driver, started in the wrong namespace",
    )


def check_base(mission: Mission, observation: Observation, robot: str) -> Iterator[Finding]:
    """Whether the base will hear the agent, and nobody else. In a bag, the recorded commands stand for the base."""
    base, graph, topic = mission.platform.base, observation.graph, command_topic(mission, robot)
    taken = graph.bases.get(topic, set())
    if not taken:
        if observation.live:
            cure = _other_topic(mission, observation, list(graph.bases), robot, "platform.base.command_topic")
            if profile := next(filter(None, map(os.environ.get, _PROFILES)), None):
                cure += (
                    f". If {profile} makes this computer a CLIENT of a discovery server, the doctor cannot see "
                    "any base: make it a SUPER_CLIENT"
                )
            yield Finding(robot, "topic", f"no base takes velocity commands on {topic}", cure)
        return
    senders = graph.publishers.get(topic, []) if observation.live else []
    agents = {_AGENT, *(agent.node for agent in graph.publishers.get(beacon_topic(mission, robot), ()))}
    sent = {twist_kind(sender.type) for sender in senders if sender.node in agents}
    sent = sent if base.twist == "auto" else {base.twist}
    if sent and sent.isdisjoint(taken):
        yield Finding(
            robot,
            "twist",
            f"the base takes {min(taken)} twists on {topic}, and ignores the agent's {min(sent)} ones",
            f"set `platform.base.twist` to `{min(taken)}` or `auto` on every robot, and restart the agents",
        )
    for node, reason in graph.deaf.get(topic, ()):
        yield Finding(
            robot,
            "qos",
            f"{node} cannot hear the agent on {topic} ({reason})",
            "make it subscribe with volatile durability, automatic liveliness and no deadline",
        )
    if rivals := {
        end.node for end in senders if end.node not in agents and not end.node.startswith(_WATCHDOG)
    }:
        yield Finding(
            robot,
            "publisher",
            f"{topic} is also published by {', '.join(sorted(rivals))}, and the base obeys whichever spoke last",
            "end that teleop or navigation node, or put a multiplexer such as twist_mux before the base and name "
            "one of its inputs in `platform.base.command_topic`",
        )


def check_agents(mission: Mission, observation: Observation, robot: str) -> Iterator[Finding]:
    """Whether a robot has one agent at most."""
    count = len(observation.graph.publishers.get(beacon_topic(mission, robot), ()))
    if count > 1:
        yield Finding(
            robot, "agent", f"{count} agents run as {robot}", "give each robot its own `robot` name"
        )


def _other_topic(
    mission: Mission, observation: Observation, similar: Collection[str], robot: str, key: str
) -> str:
    """The cure for a missing topic, from the others of its type."""
    home = topic_of(mission, robot)
    if own := within(mission, robot, similar):
        return f"set `{key}` to what the robot has: {', '.join(f'`{topic}`' for topic in own[:4])}"
    if elsewhere := sorted(topic for topic in similar if prefixes(robot, [topic])):
        prefix = min(prefixes(robot, elsewhere))
        change = (
            f"set `namespace: {prefix}` in the mission" if prefix else "leave `namespace` out of the mission"
        )
        return f"{change}, or start its driver in the namespace {home}; there is one on {', '.join(elsewhere[:4])}"
    stray = [
        topic
        for topic in sorted(similar)
        if not any(prefixes(name, [topic]) for name in mission.names) and not topic.endswith(topics.STEER)
    ]
    if stray:
        return f"start its driver in the namespace {home}; there is one on {', '.join(stray[:4])}"
    if not observation.live:
        return "record that topic too"
    return f"start its driver in the namespace {home}, with this computer's ROS_DOMAIN_ID and on its network"
