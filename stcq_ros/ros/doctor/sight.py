"""Which neighbours each robot sees."""

from cmath import phase
from collections.abc import Callable, Collection, Iterator
from contextlib import suppress
from math import degrees
from typing import Any

from ...design.result import Design
from ...mission.model import Mission
from ...robot import events
from ...robot.actions import SendBeacon
from ...robot.formats import topics
from ...robot.formats.radio import Beacon, MalformedError
from ...robot.perception.odometry import read_odometry
from ...robot.perception.sensors import sensor_topics
from ...robot.robot import Robot
from ..io.messages import seconds
from .finding import Finding
from .listener import Observation

Sights = dict[str, dict[str, complex | None]]
"""For each robot that could look, the neighbours that it sees, and where if that is known."""


def find_sights(
    mission: Mission, design: Design, observation: Observation, working: Collection[str]
) -> tuple[Sights, bool]:
    """What the `working` robots see, and whether they were taken to stand at their start positions."""
    beacons: dict[str, list[Beacon]] = {robot: [] for robot in mission.names}
    for robot, heard in beacons.items():
        for _, message in observation.heard[topics.of(mission.namespace, robot, topics.BEACON)]:
            with suppress(MalformedError):
                heard.append(Beacon.unpack(bytes(message.data), mission.axes))
    at_start = not any(
        beacon.decision or beacon.round.moved for heard in beacons.values() for beacon in heard
    )
    if at_start:
        beacons = _rehearse(mission, design, observation)
    sights: Sights = {}
    for robot in working:
        for beacon in (beacon for beacon in beacons[robot] if beacon.fit):
            seen = sights.setdefault(robot, {})
            for name in mission.neighbours[robot]:
                at = beacon.view.get(mission.names.index(name))
                if at is not None:
                    seen[name] = at if at_start else None
    return sights, at_start


def check_sight(mission: Mission, sights: Sights, robot: str, at_start: bool) -> Iterator[Finding]:
    """Whether a robot sees each neighbour, and where that neighbour's view says that it should."""
    platform = mission.platform
    for name in mission.neighbours[robot] if robot in sights else ():
        if name not in sights[robot]:
            place = (
                f"put both within {platform.start_error:g} m of their `start`, turn {robot} to its `heading`"
                if at_start
                else f"carry {name} back near its place in the formation"
            )
            cure = f"{place}, clear the line between them, and check that the beam meets {name} at its height"
            yield Finding(robot, "sight", f"{name} is out of sight", cure)
        elif robot < name and (mine := sights[robot][name]) and (theirs := sights.get(name, {}).get(robot)):
            angle = abs(phase(-theirs / mine))
            blur = platform.sensor.resolution + 3.0 * platform.sensor.deviation(abs(mine)) / abs(mine)
            if angle > 2.0 * platform.heading_error + 0.04 + blur:
                yield Finding(
                    robot,
                    "sight",
                    f"{robot} and {name} disagree by {degrees(angle):.0f}° on the direction between them",
                    "turn both to their `heading`, and check the yaw of `platform.sensor.mount`",
                )


def _rehearse(mission: Mission, design: Design, observation: Observation) -> dict[str, list[Beacon]]:
    """The beacons of idle robots that are given what was heard. Their commands go nowhere."""
    robots = {name: Robot(mission, design, name, autostart=False, boot=0) for name in mission.names}
    beacons: dict[str, list[Beacon]] = {name: [] for name in robots}

    def handle(name: str, time: float, event: events.Event) -> None:
        for action in robots[name].handle(time, event):
            if isinstance(action, SendBeacon):
                beacons[name].append(Beacon.unpack(action.data, mission.axes))
                for neighbour in mission.neighbours[name]:
                    handle(neighbour, time, events.BeaconHeard(name, action.data))

    script = sorted(_script(mission, observation), key=lambda line: line[0])
    tick = script[0][0] if script else 0.0
    for time, name, event in script:
        if time >= tick:
            tick = time + events.TICK_PERIOD
            for robot in robots:
                handle(robot, time, events.Heartbeat())
                handle(robot, time, events.Tick())
        handle(name, time, event)
    return beacons


def _script(mission: Mission, observation: Observation) -> Iterator[tuple[float, str, events.Event]]:
    def giver(message: Any) -> Callable[[], Any]:
        return lambda: message

    for name in mission.names:
        for time, message in observation.heard[
            topics.of(mission.namespace, name, mission.platform.base.odometry_topic)
        ]:
            yield time, name, read_odometry(message)
        for part, topic in enumerate(sensor_topics(mission, name)):
            for time, message in observation.heard[topics.of(mission.namespace, name, topic)]:
                yield time, name, events.Frame(part, seconds(message.header.stamp), giver(message))
