"""Holds what a standing robot sees against where the others start, by the mission or by what they see."""

from cmath import rect
from dataclasses import replace
from itertools import permutations, product

import numpy as np

from ...mission.model import Mission, in_plane
from ...mission.platform import Sensor
from ...mission.view import View
from ...robot.perception.blob_detection import coherent, find_blobs
from ...robot.perception.sensors import READERS
from ...robot.perception.sensors.returns import Returns
from .examination import Examination
from .lidar import Disc
from .measures import during

_NEAREST = 3
_THINNEST = 0.012  # m of radius: a thinner thing is a post or a table's leg


def discs_around(examination: Examination, robot: str) -> list[Disc]:
    """What could be robots at the start, in the frame of the sensor's own angles."""
    drivers, span, platform = examination.robots[robot], examination.at_start, examination.mission.platform
    if span is None or not drivers.can_see:
        return []
    if drivers.lidar is not None:
        discs = drivers.lidar.discs(span)
        return [
            disc
            for disc in discs
            if disc.radius > _THINNEST and abs(disc.centre) > platform.body.radius + 0.06
        ]
    sensor = replace(platform.sensor, mount=(0.0, 0.0, 0.0), upside_down=False)
    platform, centres = replace(platform, sensor=sensor), []
    scans = [during(heard, span) for heard in drivers.scans]
    for back in (1, 2, 3):  # one scan may miss a robot
        parts = [
            READERS[sensor.kind](heard[-back][1], sensor, n) for n, heard in enumerate(scans) if heard[back:]
        ]
        if parts:
            bearings, ranges = (
                np.concatenate([getattr(p, key) for p in parts]) for key in ("bearings", "ranges")
            )
            if sensor.kind == "poses":
                centres += (ranges * np.exp(1j * bearings)).tolist()
            else:
                returns = coherent(Returns(bearings, ranges, 0.0 * ranges, parts[0].resolution), platform)
                centres += [blob.position for blob in find_blobs(returns, platform)]
    return [Disc(centre, platform.body.visible_radius, is_whole=False) for centre in centres]


def expected_in_sight(mission: Mission, robot: str) -> tuple[str, ...]:
    """A robot's neighbours. With a plan, the nearest few robots that it can see from its start position."""
    if not mission.has_starts:
        return ()
    if not mission.is_planned:
        return mission.neighbours[robot]
    starts = np.array([in_plane(entry.start) for entry in mission.robots.values()])
    headings = np.array([entry.heading for entry in mission.robots.values()])
    me = mission.names.index(robot)
    others = [other for other in np.argsort(np.abs(starts - starts[me])).tolist() if other != me]
    flaws, _ = View(mission.platform).flaws(starts, headings, np.array([(me, other) for other in others]))
    return tuple(mission.names[other] for other, flaw in zip(others, flaws, strict=True) if not flaw)[
        :_NEAREST
    ]


def neighbours_among(discs: list[Disc], mission: Mission, robot: str, sensor: Sensor) -> dict[str, Disc]:
    """The disc at each neighbour's start position, were the sensor mounted as `sensor` says."""
    platform, entry = mission.platform, mission.robots[robot]
    found: dict[str, Disc] = {}
    mount, yaw = complex(*sensor.mount[:2]) - platform.body.centre, sensor.mount[2]
    turned = (
        (disc.centre.conjugate() if sensor.upside_down else disc.centre) * rect(1.0, yaw) for disc in discs
    )
    places = [(mount + at) * rect(1.0, entry.heading) for at in turned]
    for name in expected_in_sight(mission, robot) if discs else ():
        expected = in_plane(mission.robots[name].start) - in_plane(entry.start)
        blur = platform.heading_error + sensor.resolution / 2.0
        slack = (
            2.0 * platform.start_error + 0.03 + blur * abs(expected) + 3.0 * sensor.deviation(abs(expected))
        )
        distance, nearest = min((abs(at - expected), number) for number, at in enumerate(places))
        if distance <= min(slack, 0.6 * abs(expected)) and discs[nearest] not in found.values():
            found[name] = discs[nearest]
    return found


def possible_neighbours(examination: Examination) -> dict[str, dict[str, Disc]]:
    """Without start positions: for two robots that see something equally far away, what each of them sees there."""
    platform = examination.mission.platform
    discs = {robot: discs_around(examination, robot) for robot in examination.robots}
    lever = abs(complex(*platform.sensor.mount[:2]) - platform.body.centre)
    found: dict[str, dict[str, Disc]] = {robot: {} for robot in discs}
    for robot, other in permutations(discs, 2):
        for mine, theirs in product(sorted(discs[robot], key=lambda disc: abs(disc.centre)), discs[other]):
            distance = abs(mine.centre)
            slack = 0.03 + 2.0 * lever + 0.03 * distance + 2.0 * platform.sensor.deviation(distance)
            if abs(distance - abs(theirs.centre)) <= slack:
                found[robot].setdefault(other, mine)
    return found


def visible_radius(examination: Examination) -> tuple[float, float] | None:
    """The radius that the robots show each other's lidars, and by how much the rays' spacing leaves it in doubt."""
    mission, seen = examination.mission, []
    possible = {} if mission.has_starts else possible_neighbours(examination)
    for robot, drivers in examination.robots.items():
        if drivers.lidar is not None:
            discs = possible.get(robot) or neighbours_among(
                discs_around(examination, robot), mission, robot, mission.platform.sensor
            )
            spacing = drivers.lidar.resolution
            seen += [
                (disc.radius, spacing * abs(disc.centre) / 2.0)
                for disc in dict.fromkeys(discs.values())
                if disc.is_whole
            ]
    if len(seen) < 2:
        return None
    radii, doubts = np.array(seen).T
    usual = np.abs(radii - np.quantile(radii, 0.5, method="lower")) <= 0.2 * radii + 2.0 * doubts
    if usual.sum() < max(2, 0.6 * len(seen)):
        return None
    return float(radii[usual].mean()), float(doubts[usual].mean() / np.sqrt(usual.sum()))
