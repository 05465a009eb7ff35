"""A first mission for a fleet, as the commented text that `stcq init` writes."""

import math
from collections.abc import Collection, Sequence
from functools import partial

import numpy as np

from ..design.build import MAX_DESIGNED_ROBOTS
from ..errors import InputError
from .convert import suggest
from .designer import design_mission
from .document import shown
from .geometry import Array
from .layout import DIGITS, Arranger, Layout
from .load import parse_mission
from .model import FORMAT_VERSION, Mission, Safety
from .platform import Platform
from .presets import PRESETS, TOLERANCES
from .shapes import SHAPES
from .sight import room_needed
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
) -> str:
    """The text of a mission in which robots r1, r2, ... take a shape with adjacent slots `spacing` apart.

    Each of `starts` is x, y and optionally a heading. Without them, robots start a little off their slots.
    """
    _check_choice("shape", shape, SHAPES)
    _check_choice("platform", platform, PRESETS)
    if not 2 <= robots <= MAX_DESIGNED_ROBOTS:
        raise InputError(f"robots: {robots} is out of range. Give 2 to {MAX_DESIGNED_ROBOTS:,}.")
    preset = PRESETS[platform]
    room = room_needed(preset, Safety.clearance)
    spacing = _spacing(spacing, preset, room)
    poses = np.zeros((robots, 3)) if starts is None else _poses(starts, robots)
    arranger = Arranger(preset, SHAPES[shape](robots), spacing, poses[:, 2], room)
    try:
        layout = (
            arranger.with_own_starts() if starts is None else arranger.with_starts(poses[:, :2] @ [1, 1j])
        )
    except InputError as error:
        cure = "Choose another spacing."
        if starts is not None:
            cure = "Put the robots down more like the shape, change the spacing, or leave the start positions out."
        raise InputError(f"{shape} of {robots} on {platform}, {spacing:g} m apart: {error}. {cure}") from None
    title = f"{robots} robots in the shape `{shape}`, {spacing:g} m apart."
    text = partial(_text, title, preset, layout, poses[:, 2].tolist())
    return text(_duration(parse_mission(text(Mission.duration), f"{shape} of {robots} on {platform}")))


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


def _duration(mission: Mission) -> int:
    """Whole minutes in which the graph's slowest mode settles at the designed gain, with a reserve."""
    try:
        design = design_mission(mission)
    except InputError:  # its advice is about keys of a file that does not exist yet
        cure = "Use fewer robots, or a more compact shape such as `grid`."
        raise InputError(f"{mission.source}: the designer cannot certify this fleet. {cure}") from None
    shrinkage = max(design.initial_bound / mission.tolerance, 1.0)
    seconds = (2.0 + math.log(shrinkage)) / (design.gain * design.lambda2)
    return int(max(Mission.duration, 60 * math.ceil(seconds / 60.0)))


def _point(point: complex) -> str:
    return f"[{point.real + 0.0:.{DIGITS}f}, {point.imag + 0.0:.{DIGITS}f}]"


def _text(title: str, platform: Platform, layout: Layout, headings: Sequence[float], duration: float) -> str:
    robots = "\n".join(
        f"  r{number}: {{start: {_point(start)}, slot: {_point(slot)}, heading: {heading}}}"
        for number, (start, slot, heading) in enumerate(
            zip(layout.starts, layout.slots, headings, strict=True), 1
        )
    )
    edges = "\n".join(f"  - [r{one + 1}, r{other + 1}]" for one, other in layout.edges)
    return f"""\
# {title} Bare numbers are metres, seconds and radians; `60 cm` and `90 deg` work too.
# After a change, check this file with `stcq design` and try it with `stcq simulate`.
version: {FORMAT_VERSION}

platform:
  preset: {platform.preset}
  # Where your robots differ from the preset:
  # sensor: {{topic: "{platform.sensor.topic}"}}
  # base: {{command_topic: {platform.base.command_topic}, odometry_topic: {platform.base.odometry_topic}}}

# A robot's name is its ROS namespace. Mark an x and a y axis on the floor; all figures are in that frame.
#   start:   where you put the robot's centre down, to within {platform.start_error:g} m
#   heading: where it faces then, counterclockwise from the x axis, to within {platform.heading_error:.2g} rad
#   slot:    its place in the formation, which forms around the centre of the start positions
robots:
{robots}

# The pairs that measure and hear each other. Each must stay in sight.
edges:
{edges}

duration: {duration:.0f}  # the longest that `simulate` and `run` may take
tolerance: {TOLERANCES[platform.preset]:g}  # the fleet is formed once every robot is this close to its slot

# The designer chooses the protocol's parameters. To fix some of them:
# protocol: {{certificate: edgewise}}

# To form first, and then travel as one:
# route: [{{duration: 60}}, {{duration: 20, move: [1, 0]}}]
"""
