"""Which neighbours each robot sees."""

from cmath import phase
from collections.abc import Collection, Iterator
from itertools import combinations
from math import degrees

from ...design.result import Design
from ...mission.model import Mission
from ...mission.problems import graph_of
from ...mission.view import View
from ...robot import events
from ...robot.actions import SendBeacon
from ...robot.formats.radio import Beacon
from ...robot.robot import Robot
from .drive import script
from .examination import Examination
from .finding import Finding
from .layout import expected_in_sight, possible_neighbours

_LONGEST_REHEARSAL = 10.0  # s

Sights = dict[str, dict[str, complex | None]]
"""For each robot that could look, the neighbours that it sees, and where if that is known."""


def find_sights(examination: Examination, design: Design, working: Collection[str]) -> Sights:
    """What the `working` robots see: at their start positions by a rehearsal, and later as their agents say."""
    mission, at_start = examination.mission, examination.at_start
    if at_start and not mission.has_starts:
        return {}  # only a search can tell who is who
    beacons = _rehearse(examination, design, working, at_start[1]) if at_start else examination.beacons
    sights: Sights = {}
    for robot in working:
        for beacon in (beacon for beacon in beacons[robot] if beacon.fit):
            seen = sights.setdefault(robot, {})
            for name in mission.peers[robot]:
                at = beacon.view.get(mission.names.index(name))
                if at is not None:
                    seen[name] = at if at_start else None
    return sights


def check_sight(mission: Mission, sights: Sights, robot: str, at_start: bool) -> Iterator[Finding]:
    """Whether a robot sees each neighbour, and where that neighbour's view says that it should."""
    platform = mission.platform
    needed = _needed(mission, sights, robot) if robot in sights else ()
    for name in mission.peers[robot] if robot in sights else ():
        if name not in sights[robot]:
            if name not in needed:
                continue
            place = (
                f"put both within {platform.start_error:g} m of their `start`, turn {robot} to its `heading`"
                if at_start
                else f"bring {name} nearer"
            )
            cure = f"{place}, clear the line between them, and check that the beam meets {name} at its height"
            if platform.sensor.blind_sectors:
                cure += f"; if it is behind one of {robot}'s posts, turn {robot} by 10° and change its `heading` so"
            yield Finding(robot, "sight", f"{name} is out of sight", cure)
        elif robot < name and (mine := sights[robot][name]) and (theirs := sights.get(name, {}).get(robot)):
            angle = abs(phase(-theirs / mine))
            blur = platform.sensor.resolution + 3.0 * platform.sensor.deviation(abs(mine)) / abs(mine)
            if angle > 2.0 * platform.heading_error + 0.04 + blur:
                yield Finding(
                    robot,
                    "sight",
                    f"{robot} and {name} disagree by {degrees(angle):.0f}° on the direction between them",
                    "turn both to their `heading`, and check the yaw of `platform.sensor.mount`, and `upside_down`",
                )


def check_reach(examination: Examination, working: Collection[str]) -> Iterator[Finding]:
    """Whether a search can succeed at all, for robots that have been put down anywhere."""
    mission = examination.mission
    if mission.has_starts or not examination.at_start or len(working) < len(mission.names):
        return
    possible = possible_neighbours(examination)
    edges = tuple((one, other) for one, other in combinations(mission.names, 2) if other in possible[one])
    largest = max(graph_of(mission.names, edges).parts, key=len)
    reach = View(mission.platform).advised_reach
    for name in (name for at, name in enumerate(mission.names) if at not in largest):
        cure = f"put it within {reach:.1f} m of another, clear the line between them, and check the beams' heights"
        yield Finding(name, "sight", "it and the rest of the fleet cannot be seeing each other", cure)


def _needed(mission: Mission, sights: Sights, robot: str) -> Collection[str]:
    """Whom a robot must see. With a plan any edges will do that join the fleet, so only a split is a fault."""
    if not mission.is_planned:
        return mission.neighbours[robot]
    # A robot that could not look has its own finding, and is given the benefit of the doubt.
    edges = tuple(
        (one, other)
        for one, other in combinations(mission.names, 2)
        if other in sights.get(one, (other,)) and one in sights.get(other, (one,))
    )
    parts = [{mission.names[at] for at in part} for part in graph_of(mission.names, edges).parts]
    own = next(part for part in parts if robot in part)
    outside = [name for name in expected_in_sight(mission, robot) if name not in own]
    return outside or [name for name in mission.names if name not in own and len(own) == 1][:1]


def _rehearse(
    examination: Examination, design: Design, working: Collection[str], until: float
) -> dict[str, list[Beacon]]:
    """The beacons of idle robots that are given what was heard. Their commands go nowhere."""
    mission, observation = examination.mission, examination.observation
    robots = {name: Robot(mission, design, name, autostart=False, boot=0) for name in mission.names}
    beacons: dict[str, list[Beacon]] = {name: [] for name in robots}

    def handle(name: str, time: float, event: events.Event) -> None:
        for action in robots[name].handle(time, event):
            if isinstance(action, SendBeacon):
                beacons[name].append(Beacon.unpack(action.data, mission.axes))
                for neighbour in mission.peers[name]:
                    handle(neighbour, time, events.BeaconHeard(name, action.data))

    lines = [(time, name, event) for name in working for time, event in script(mission, observation, name)]
    lines = sorted((line for line in lines if line[0] <= until), key=lambda line: line[0])
    lines = [line for line in lines if line[0] >= lines[-1][0] - _LONGEST_REHEARSAL]
    tick = lines[0][0] if lines else 0.0
    for time, name, event in lines:
        if time >= tick:
            tick = time + events.TICK_PERIOD
            for robot in robots:
                handle(robot, time, events.Heartbeat())
                handle(robot, time, events.Tick())
        handle(name, time, event)
    return beacons
