"""The rules that span several keys of a mission."""

import math
import re
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from itertools import product

from ..design.build import MAX_DESIGNED_ROBOTS
from .convert import BOOLEANS, listed, suggest
from .document import Document, Place, shown
from .model import HOME, Formation, Mission, Point, in_plane
from .namespace import REPLAY
from .problems import graph_of
from .shapes import SHAPES

MAX_LISTED_ROBOTS = 10_000
ROBOT_NAME = r"(?!.*__)[A-Za-z][A-Za-z0-9_]{0,63}"
FORMATION_NAME = r"[A-Za-z0-9][A-Za-z0-9_-]{0,63}"
RESERVED_NAMES = {
    "fleet": "the operator's topics are under /fleet",
    "world": "Gazebo keeps it for the world's frame",
    **dict.fromkeys(
        [*BOOLEANS, "null", "nan", "inf"], "YAML and ROS parameters read it as a value, not a name"
    ),
}

_TOPIC = re.compile(r"(?!.*__)[A-Za-z_][A-Za-z0-9_]*(/[A-Za-z_][A-Za-z0-9_]*)*")
_LONGEST_TOPIC = 128

_Faults = Iterator[tuple[Place, str]]


def check_given(mission: Mission, document: Document) -> None:
    """Raise the first fault of a mission as it was typed, without which its slots can be filled in."""
    _check(mission, document, (_names, _starts, _formations, _open_formations))


def check_slots(mission: Mission, document: Document) -> None:
    """Raise the first fault of a mission's points, without which its edges can be filled in."""
    _check(mission, document, (_axes,))


def check_mission(mission: Mission, document: Document) -> None:
    """Raise the first of the other faults."""
    _check(mission, document, (_edges, _parts, _protocol, _platform, _topics, _room, _route, _world))


def _check(mission: Mission, document: Document, rules: Sequence[Callable[[Mission], _Faults]]) -> None:
    """Each rule relies on those before it."""
    for rule in rules:
        for place, message in rule(mission):
            raise document.error(place, message)


def _names(mission: Mission) -> _Faults:
    if not 2 <= len(mission.robots) <= MAX_LISTED_ROBOTS:
        yield (
            ("robots",),
            f"found {len(mission.robots)}. List at least two robots and at most {MAX_LISTED_ROBOTS:,}.",
        )
    seen: dict[str, str] = {}
    for name in mission.robots:
        place, folded = ("robots", name), name.lower()
        if "/" in name:
            prefix, _, last = name.strip("/").rpartition("/")
            cure = (
                f"Call it `{shown(last or 'r1')}`"
                + f", and give the mission `namespace: /{shown(prefix)}`" * bool(prefix)
            )
            yield (
                place,
                f"a robot's name is only the last part of its ROS namespace. {cure}.",
            )
        if f"{mission.namespace}/{name}/".startswith(f"{REPLAY}/"):
            yield (
                ("namespace",),
                f"{name} would hear the bags that are played under {REPLAY}. Choose another.",
            )
        if not re.fullmatch(ROBOT_NAME, name):
            rule = "Use a letter and then up to 63 letters, digits or single underscores, such as `r1`."
            yield place, f"this cannot be a robot's name, which is also a ROS namespace. {rule}"
        if folded in RESERVED_NAMES:
            yield place, f"this name is reserved: {RESERVED_NAMES[folded]}. Rename the robot."
        if seen.setdefault(folded, name) != name:
            yield (
                place,
                f"only case tells it from `{seen[folded]}`, and files named after them collide. Rename one.",
            )


def _starts(mission: Mission) -> _Faults:
    """All robots have a start position, or none has."""
    for name, robot in mission.robots.items():
        place = ("robots", name)
        if mission.has_starts and not robot.start:
            cure = "Add where it is put down, or leave out every `start`, and the robots find that out."
            yield place, f"the key `start` is missing. {cure}"
        if not mission.has_starts and robot.heading:
            yield (*place, "heading"), "a heading needs a `start`. Give both or neither."
        if not mission.has_starts and len(robot.slot) == 1:
            yield (*place, "slot"), "robots without a `start` move in the plane. Write [x, y]."
    if mission.has_starts:
        if mission.world.starts:
            yield ("world", "starts"), "the robots have their own `start`. Remove one of the two."
        return
    if mission.formation is None and not any(robot.slot for robot in mission.robots.values()):
        yield (
            (),
            "the key `formation` is missing. Add one, such as `formation: {shape: circle, spacing: 0.6}`.",
        )
    if not mission.is_planned:
        cause = "consensus needs edges that stay in sight, which depends on where the robots start"
        yield ("motion",), f"{cause}. Give each robot a `start`, or set `motion: planned`."


def _unknown(name: str, mission: Mission) -> str:
    return (
        f"unknown robot `{shown(name)}`. Add it to `robots`, or correct it. {suggest(name, mission.robots)}"
    )


def _edges(mission: Mission) -> _Faults:
    seen: dict[frozenset[str], int] = {}
    for at, edge in enumerate(mission.edges):
        for name in edge:
            if name not in mission.robots:
                yield ("edges", at), _unknown(name, mission)
        if edge[0] == edge[1]:
            yield ("edges", at), f"a self-loop joins {edge[0]} to itself. Remove it, or name another robot."
        if (first := seen.setdefault(frozenset(edge), at)) != at:
            yield (
                ("edges", at),
                f"{edge[0]}-{edge[1]} repeats edges[{first}]. Remove one: an edge works both ways.",
            )


def _parts(mission: Mission) -> _Faults:
    names = mission.names
    parts = [[names[robot] for robot in part] for part in graph_of(names, mission.edges).parts]
    if len(parts) > 1:
        named = ", ".join(f"{{{listed(part)}}}" for part in parts[:8]) + (", ..." if len(parts) > 8 else "")
        cure = f"Add edges that join them, such as [{parts[0][0]}, {parts[1][0]}]."
        yield ("edges",), f"the graph is disconnected, in {len(parts)} parts: {named}. {cure}"


def _every_robot(given: Collection[str], place: Place, mission: Mission) -> _Faults:
    for name in given:
        if name not in mission.robots:
            yield (*place, name), _unknown(name, mission)
    if missing := [name for name in mission.names if name not in given]:
        yield place, f"nothing is given for {listed(missing)}. Add an entry for every robot."


def _protocol(mission: Mission) -> _Faults:
    levels = mission.protocol.levels
    if levels is not None and levels % 2 == 0:
        cure = f"Use {levels - 1} or {levels + 1}."
        yield ("protocol", "levels"), f"{levels} is even, but R must be odd so that zero is a level. {cure}"
    for name, value in vars(mission.protocol).items():
        if isinstance(value, Mapping):
            yield from _every_robot(value, ("protocol", name), mission)


def _formations(mission: Mission) -> _Faults:
    for name, slots in mission.formations.items():
        place = ("formations", name)
        if name == HOME:
            yield place, f"`{HOME}` is the formation of the robots' own `slot` keys. Rename this one."
        if not re.fullmatch(FORMATION_NAME, name):
            yield (
                place,
                "not a formation's name. Use up to 64 letters, digits, `_` and `-`, such as `two_rows`.",
            )
        if not isinstance(slots, Formation):
            yield from _every_robot(slots, place, mission)


def _open_formations(mission: Mission) -> _Faults:
    count = len(mission.robots)
    if count > MAX_DESIGNED_ROBOTS and (mission.is_planned or mission.open_shapes):
        yield (
            ("robots",),
            f"slots are assigned and planned for at most {MAX_DESIGNED_ROBOTS:,} robots. Use fewer.",
        )
    for name, robot in mission.robots.items() if mission.formation else ():
        if robot.slot:
            yield ("robots", name, "slot"), "`formation` gives the slots already. Remove one of the two."
    for shape, formation in mission.open_shapes.items():
        place = _place_of(shape)
        if bool(formation.slots) == (formation.shape is not None) or (formation.slots and formation.spacing):
            yield place, "give either `shape` and `spacing`, or `slots`."
        if formation.shape is None:
            if len(formation.slots) != count:
                cause = f"{len(formation.slots)} slots for {count} robots"
                yield (*place, "slots"), f"{cause}. Give one for each robot."
            if any(len(slot) != mission.axes for slot in formation.slots):
                yield (
                    (*place, "slots"),
                    f"mixed axes. Give each slot {mission.axes} coordinates, as the robots' positions have.",
                )
        elif formation.shape not in SHAPES:
            yield (
                (*place, "shape"),
                f"`{shown(formation.shape)}` is not a shape. {suggest(formation.shape, SHAPES)}",
            )
        elif formation.spacing is None:
            yield place, "the key `spacing` is missing. Add the distance between adjacent slots, such as 0.6."
        elif mission.axes == 1 and SHAPES[formation.shape](count).imag.round(9).any():
            yield (
                (*place, "shape"),
                "this shape needs a plane. Give every start two coordinates, or use `line`.",
            )


def _place_of(shape: str) -> Place:
    return ("formation",) if shape == HOME else ("formations", shape)


def _layouts(mission: Mission) -> Iterator[tuple[str, dict[Place, Point]]]:
    """Each arrangement of the whole fleet, with the places of its points in the order of the file."""
    if mission.has_starts:
        yield "start", {("robots", name, "start"): robot.start for name, robot in mission.robots.items()}
    yield "start", {("world", "starts", name): pose[:2] for name, pose in mission.world.starts.items()}
    yield "slot", {("robots", name, "slot"): robot.slot for name, robot in mission.robots.items()}
    for shape in mission.formations:
        yield "slot", {("formations", shape, name): slot for name, slot in mission.shapes[shape].items()}


def _axes(mission: Mission) -> _Faults:
    points = {place: point for _, layout in _layouts(mission) for place, point in layout.items()}
    points |= {("route", at, "move"): step.move for at, step in enumerate(mission.route) if step.move}
    for place, point in points.items():
        if len(point) != mission.axes:
            cause = f"{len(point)} here, but {mission.axes} in the start of {mission.names[0]}"
            yield place, f"mixed axes: {cause}. Give every point the same number of coordinates."


def _platform(mission: Mission) -> _Faults:
    sensor, body = mission.platform.sensor, mission.platform.body
    if sensor.min_range >= sensor.max_range:
        cause = f"min_range {sensor.min_range:g} is not below max_range {sensor.max_range:g}"
        yield ("platform", "sensor"), f"{cause}. Lower the one or raise the other."
    if sensor.height_band[0] >= sensor.height_band[1]:
        yield ("platform", "sensor", "height_band"), "the band is empty. Give [lowest, highest]."
    if sensor.blind_sectors and sensor.kind != "scan":
        cause = f"only a `scan` has blind sectors, and this sensor's kind is `{sensor.kind}`"
        yield ("platform", "sensor", "blind_sectors"), f"{cause}. Leave them out."
    for at, (first, last) in enumerate(sensor.blind_sectors):
        if not 0.0 < (width := (last - first) % math.tau) <= math.pi:
            cause = f"counterclockwise from {first:g} to {last:g} is {math.degrees(width):.0f}°"
            cure = "Give [from, to], up to half a turn apart, with the smaller angle first."
            yield ("platform", "sensor", "blind_sectors", at), f"{cause}. {cure}"
    if body.visible_radius > body.radius:
        cause = f"visible_radius {body.visible_radius:g} is more than radius {body.radius:g}"
        yield ("platform", "body"), f"{cause}. Give both, the visible one no larger."
    if body.visible_radius == 0 and sensor.kind != "poses":
        cause = f"a `{sensor.kind}` sensor cannot see a robot whose visible_radius is 0"
        yield ("platform", "body"), f"{cause}. Give the radius at the sensor's height."


def _topics(mission: Mission) -> _Faults:
    sensor, base = mission.platform.sensor, mission.platform.base
    poses = sensor.kind == "poses"
    units = [str(unit) for unit in range(sensor.count)]
    templates = [
        (("sensor", "topic"), sensor.topic, list(mission.names) if poses else units),
        (("base", "command_topic"), base.command_topic, []),
        (("base", "odometry_topic"), base.odometry_topic, []),
    ]
    if sensor.standby == "lifecycle":
        templates.append((("sensor", "driver"), sensor.driver, units))
    used = dict.fromkeys(("stcq/beacon", "stcq/info", "stcq/trace", "ground_truth"), "this package")
    used["stcq/index"] = "the indices"
    for keys, template, fillings in templates:
        place, said = ("platform", *keys), f"`{shown(template)}`"
        if template.startswith("/"):
            yield place, f"{said} is absolute, so all robots would share it. Leave out the leading `/`."
        if len(fillings) > 1 and "{}" not in template:
            each = "a unit's number" if fillings is units else "a neighbour's name"
            yield place, f"{said} is one name, but several are needed. Put `{{}}` where {each} goes."
        for name in [template.replace("{}", filling) for filling in fillings] or [template]:
            if len(name) > _LONGEST_TOPIC or not _TOPIC.fullmatch(name):
                rule = "letters, digits and single `_`, in parts joined by `/` that start with no digit"
                yield place, f"ROS forbids the name `{shown(name)}`. Use up to {_LONGEST_TOPIC} {rule}."
            if keys[1] != "driver" and used.setdefault(name, keys[1]) != keys[1]:
                yield place, f"`{name}` is already in use ({used[name]}). Give each its own topic."


def _room(mission: Mission) -> _Faults:
    width = 2.0 * mission.platform.body.radius
    if width == 0:
        return
    size = max(width, 1e-6)
    for kind, layout in _layouts(mission):
        cells: dict[tuple[int, int], list[tuple[str, complex]]] = {}  # so that large fleets take linear time
        for place, point in layout.items():
            name, here = str(place[1 if place[0] == "robots" else 2]), in_plane(point)
            column, row = math.floor(here.real / size), math.floor(here.imag / size)
            for cell in product(range(column - 1, column + 2), range(row - 1, row + 2)):
                for other, there in cells.get(cell, ()):
                    if (gap := abs(here - there)) < width * (1 - 1e-9):
                        cause = f"the {kind}s of {other} and {name} are {gap:.3g} m apart"
                        cure = f"Move them apart, or correct `platform`, which is {mission.platform.preset}."
                        if kind == "slot" and here == there == 0:
                            cure = (
                                "Give each robot its own `slot`; only on `platform: ideal` can robots meet."
                            )
                        blamed, shape = place, HOME if place[0] == "robots" else str(place[1])
                        if kind == "slot" and shape in mission.open_shapes:
                            blamed = _place_of(shape)
                        yield blamed, f"{cause}, closer than two bodies ({width:g} m). {cure}"
            cells.setdefault((column, row), []).append((name, here))


def _route(mission: Mission) -> _Faults:
    fastest, shape = mission.platform.base.max_speed / 2.0, HOME
    for at, step in enumerate(mission.route):
        if step.move is not None and step.shape is not None:
            yield ("route", at), "a step has both `move` and `shape`. Split it into two steps."
        if step.turn is not None and step.shape is not None:
            yield ("route", at), "a step has both `turn` and `shape`. Split it into two steps."
        if step.turn and not mission.can_turn:
            yield (
                ("route", at, "turn"),
                "only a formation in the plane with `motion: planned` can turn. Set that.",
            )
        if step.shape is not None and step.shape not in mission.shapes:
            cure = suggest(step.shape, mission.shapes)
            yield ("route", at, "shape"), f"unknown formation `{shown(step.shape)}`. {cure}"
        shape = step.shape or shape
        slots = [in_plane(slot) for slot in mission.shapes[shape].values()]
        move, centre = in_plane(step.move or (0.0,)), sum(slots) / len(slots)
        length = max(
            abs(move + 1j * (step.turn or 0.0) * (slot - centre)) for slot in slots
        )  # of the longest path
        if length > fastest * step.duration * (1 + 1e-9):
            cause = f"{length / step.duration:.3g} m/s is more than half of base.max_speed ({fastest:g} m/s)"
            needed = math.ceil(min(10.0 * length / fastest, 1e18)) / 10.0
            yield (
                ("route", at),
                f"{cause}, which leaves no room to correct. Give it a duration of {needed} s or more.",
            )


def _world(mission: Mission) -> _Faults:
    if isinstance(mission.world.tilt, Mapping):
        yield from _every_robot(mission.world.tilt, ("world", "tilt"), mission)
    if mission.world.starts:
        yield from _every_robot(mission.world.starts, ("world", "starts"), mission)
    for at, wall in enumerate(mission.world.walls):
        if wall[:2] == wall[2:]:
            yield ("world", "walls", at), "the wall has no length. Give two different ends: x1, y1, x2, y2."
    for name in ("posts", "own_posts"):
        for at, (_, _, radius) in enumerate(getattr(mission.world, name)):
            if radius <= 0:
                yield ("world", name, at), f"the radius is {radius:g}. Give x, y and a radius above 0."
