"""A first mission for a fleet, as the commented text that `stcq init` writes."""

import math
from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from ..design.build import MAX_DESIGNED_ROBOTS, quick_design
from ..errors import InputError
from .convert import suggest
from .designer import design_mission
from .document import shown
from .geometry import Array, closest_pass
from .layout import DIGITS, Arranger, Layout
from .load import parse_mission
from .model import FORMAT_VERSION, Mission, Safety
from .planning.graphs import cut_off
from .planning.planner import visible_edges
from .platform import Platform
from .presets import PRESETS, TOLERANCES
from .problems import problem_of
from .shapes import SHAPES
from .sight import room_needed
from .stages import stages_of, travel_time
from .view import View

_LARGEST = 1000.0  # m; beyond it a spacing or start was given in another unit
_USUAL_SPACING = 0.6


def starter_mission(
    robots: int = 6,
    shape: str = "circle",
    *,
    platform: str = Platform.preset,
    spacing: float | None = None,
    starts: Sequence[Sequence[float]] | None = None,
    anywhere: bool = False,
) -> str:
    """The text of a mission in which robots r1, r2, ... take a shape with adjacent slots `spacing` apart.

    Each of `starts` is x, y and optionally a heading. Without them, robots start a little off their slots.
    With `anywhere` the mission has no start positions, and the robots find out where they are.
    """
    _check_choice("shape", shape, SHAPES)
    _check_choice("platform", platform, PRESETS)
    if not 2 <= robots <= MAX_DESIGNED_ROBOTS:
        raise InputError(f"robots: {robots} is out of range. Give 2 to {MAX_DESIGNED_ROBOTS:,}.")
    preset = PRESETS[platform]
    room = room_needed(preset, Safety.clearance)
    spacing = _spacing(spacing, preset, room)
    title = f"{robots} robots in the shape `{shape}`, {spacing:g} m apart."
    source = f"{shape} of {robots} on {platform}, {spacing:g} m apart"
    if anywhere:
        if starts is not None:
            raise InputError("starts: robots that are put down anywhere have none. Give one or the other.")
        text = _short_form(title, preset, robots, f"{{shape: {shape}, spacing: {spacing:g}}}")
        design_mission(parse_mission(text, source))
        return text
    poses = np.zeros((robots, 3)) if starts is None else _poses(starts, robots)
    arranger = Arranger(preset, SHAPES[shape](robots), spacing, poses[:, 2], room)
    if starts is None:
        layout = arranger.with_own_starts()
    else:
        layout = arranger.with_starts(_apart(poses[:, :2] @ [1, 1j], preset))
    head = _head(title, preset, layout, poses[:, 2].tolist())
    mission = parse_mission(head, source)
    _check_joined(mission, layout)
    duration = _duration(mission)
    return head + _edges(mission, layout) + _tail(preset, duration)


def _check_choice(what: str, word: str, choices: Collection[str]) -> None:
    if word not in choices:
        raise InputError(f"{what}: `{shown(word)}` is not a choice. {suggest(word, choices)}")


def _spacing(given: float | None, platform: Platform, room: float) -> float:
    view = View(platform)
    # A centimetre to spare at each end, so that rounded slots still fit.
    least = (math.ceil(100.0 * max(room, view.nearest)) + 1) / 100.0
    most = min((math.floor(100.0 * view.reach) - 1) / 100.0, _LARGEST)
    if given is None:
        return round(20.0 * min(max(_USUAL_SPACING, 1.6 * least), 0.7 * most)) / 20.0
    if not least <= given <= most:
        raise InputError(
            f"spacing: {given:g} m does not suit {platform.preset}, whose robots must stay apart "
            f"and in sight. Give {least:g} to {most:g} m."
        )
    return given


def _poses(starts: Sequence[Sequence[float]], robots: int) -> Array:
    if len(starts) != robots:
        raise InputError(
            f"starts: {len(starts)} given for {robots} robots. Give one for each robot, or none."
        )
    for number, start in enumerate(starts, 1):
        if len(start) not in (2, 3) or not all(abs(value) <= _LARGEST for value in start):
            raise InputError(
                f"start of r{number}: {list(start)} is not a pose. Give x and y within {_LARGEST:g} m, and "
                "optionally a heading in radians."
            )
        if len(start) == 3 and abs(start[2]) > 6.3:
            raise InputError(
                f"start of r{number}: a heading of {start[2]:g} is over a turn. Give it in radians."
            )
    return np.array([[*start, 0.0][:3] for start in starts], dtype=float)


def _apart(starts: Array, platform: Platform) -> Array:
    room = max(2.0 * platform.body.radius, 10.0**-DIGITS)
    gap, one, other = closest_pass(starts, starts, room)
    if gap < room:
        raise InputError(
            f"the start positions of r{one + 1} and r{other + 1} are {gap:.2f} m apart, so their bodies overlap. "
            f"Put them more than {room:.2g} m apart."
        )
    return starts


def _check_joined(mission: Mission, layout: Layout) -> None:
    seen = np.array(visible_edges(mission.platform, layout.starts), dtype=int).reshape(-1, 2)
    if (apart := cut_off(len(layout.starts), seen)) is not None:
        raise InputError(
            f"{mission.source}: no chain of robots that see each other joins r1 and r{apart + 1}. Put each robot "
            f"down within {View(mission.platform).reach:.2f} m of another, with nothing in between."
        )


def _duration(mission: Mission) -> int:
    """Whole minutes in which the robots drive their plans, with a reserve. Refuses a mission that has none."""
    if quick_design(problem_of(mission)) is None:
        cure = "Use fewer robots, or a more compact shape such as `grid`."
        raise InputError(f"{mission.source}: the designer cannot certify this fleet. {cure}")
    seconds = 1.5 * travel_time(stages_of(mission)) + 30.0
    return int(max(Mission.duration, 60 * math.ceil(seconds / 60.0)))


def _edges(mission: Mission, layout: Layout) -> str:
    """The layout's edges if consensus forms on them, and else those that hold the formation."""
    names = mission.names
    edges = tuple((names[one], names[other]) for one, other in (() if layout.edges is None else layout.edges))
    if edges and quick_design(problem_of(replace(mission, motion="consensus", edges=edges))):
        remark = "Consensus forms on these too, but may need a longer duration."
    else:
        edges = mission.edges
        remark = "These only hold the formation: no graph was found on which consensus gets there from these starts."
    rows = "".join(f"  - [{one}, {other}]\n" for one, other in edges)
    return f"""
# The pairs that measure and hear each other with `motion: consensus`. With `planned` the robots choose their own.
# {remark}
edges:
{rows}"""


def _point(point: complex) -> str:
    return f"[{point.real + 0.0:.{DIGITS}f}, {point.imag + 0.0:.{DIGITS}f}]"


def _head(title: str, platform: Platform, layout: Layout, headings: Sequence[float]) -> str:
    robots = "\n".join(
        f"  r{number}: {{start: {_point(start)}, slot: {_point(slot)}, heading: {heading}}}"
        for number, (start, slot, heading) in enumerate(
            zip(layout.starts, layout.slots, headings, strict=True), 1
        )
    )
    return f"""\
# {title} Bare numbers are metres, seconds and radians; `60 cm` and `90 deg` work too.
# After a change, check this file with `stcq design` and try it with `stcq simulate`.
version: {FORMAT_VERSION}

platform:
  preset: {platform.preset}
  # Where your robots differ from the preset:
  # sensor: {{topic: "{platform.sensor.topic}"}}
  # base: {{command_topic: {platform.base.command_topic}, odometry_topic: {platform.base.odometry_topic}}}

# The robots plan paths to their slots, and the protocol holds them on these. With `consensus` it alone moves them.
motion: planned

# A robot's name is its ROS namespace. Mark an x and a y axis on the floor; all figures are in that frame.
#   start:   where you put the robot's centre down, to within {platform.start_error:g} m
#   heading: where it faces then, counterclockwise from the x axis, to within {platform.heading_error:.2g} rad
#   slot:    its place in the formation, which forms around the centre of the start positions if there is room
robots:
{robots}
"""


def _short_form(title: str, platform: Platform, robots: int, formation: str) -> str:
    return f"""\
# {title} Put them down anywhere, each in sight of another.
# After a change, check this file with `stcq design` and try it with `stcq simulate`.
version: {FORMAT_VERSION}
platform: {platform.preset}
robots: [{", ".join(f"r{number + 1}" for number in range(robots))}]  # their ROS namespaces
formation: {formation}  # its x axis is where r1 faces at the start
motion: planned
"""


def _tail(platform: Platform, duration: float) -> str:
    return f"""
duration: {duration:.0f}  # the longest that `simulate` and `run` may take
tolerance: {TOLERANCES[platform.preset]:g}  # the fleet is formed once every robot is this close to its slot

# The designer chooses the protocol's parameters. To fix some of them:
# protocol: {{certificate: edgewise}}

# To travel and then turn as one, once the robots are in their slots:
# route: [{{duration: 20, move: [1, 0]}}, {{duration: 30, turn: 30 deg}}]
"""
