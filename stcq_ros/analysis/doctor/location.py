"""Finds the drivers' topics where they are not what the mission says."""

import re
from collections.abc import Collection
from contextlib import suppress

from ...errors import InputError
from ...mission.model import Mission
from ...mission.rewrite import with_keys
from ...robot.perception.sensors import MESSAGE_TYPES
from .observation import ODOMETRY_TYPE, Graph, topic_of


def within(mission: Mission, robot: str, names: Collection[str]) -> list[str]:
    """Those of these topics that are in a robot's namespace, relative to it."""
    home = topic_of(mission, robot) + "/"
    return sorted(name.removeprefix(home) for name in names if name.startswith(home))


def prefixes(robot: str, names: Collection[str]) -> set[str]:
    """What comes before the robot's name in these topics: `/lab` for `/lab/r1/scan`."""
    return {found[1] for name in names if (found := re.match(f"(.*?)/{robot}/", name))}


def located(mission: Mission, graph: Graph, robots: Collection[str]) -> tuple[Mission, dict[str, str]]:
    """The mission with the topics that the robots have, where that leaves no choice, and the keys that changed."""
    sensor, base = mission.platform.sensor, mission.platform.base
    changes: dict[str, str] = {}

    def choose(key: str, stated: str, offers: list[set[str]]) -> None:
        nonlocal mission
        offers = [offer for offer in offers if offer]
        if (
            offers
            and not any(stated in offer for offer in offers)
            and len(common := set.intersection(*offers)) == 1
        ):
            with suppress(InputError):  # a name that a mission cannot have
                mission = with_keys(mission, {key: min(common)})
                changes[key] = min(common)

    choose(
        "namespace", mission.namespace, [prefixes(robot, graph.offering(ODOMETRY_TYPE)) for robot in robots]
    )
    roles = [
        ("platform.base.odometry_topic", base.odometry_topic, graph.offering(ODOMETRY_TYPE)),
        ("platform.base.command_topic", base.command_topic, list(graph.bases)),
    ]
    if "{}" not in sensor.topic:
        roles.append(("platform.sensor.topic", sensor.topic, graph.offering(MESSAGE_TYPES[sensor.kind])))
    for key, stated, names in roles:
        choose(key, stated, [set(within(mission, robot, names)) for robot in robots])
    return mission, changes
