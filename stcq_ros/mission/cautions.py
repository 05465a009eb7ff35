"""Warnings about a mission that can be certified, but may not go as its author hopes."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise

from ..design.result import Design
from .disturbance import expected_pull
from .model import HOME, Mission, in_plane
from .platform import BEAM_RADIUS
from .problems import start_errors
from .route import Route
from .sight import first_way_flaw
from .stages import ROUND_TIME, Stage, stages_of, travel_time
from .view import View

_Lengths = Iterator[tuple[float, str, str, str]]  # of an edge, with its robots and where it is that long


def cautions(mission: Mission, design: Design, stages: Sequence[Stage]) -> tuple[str, ...]:
    """All warnings. `stages` lead from the start positions to `home`, if the motion is planned."""
    if mission.is_planned:
        return *_too_long(mission, _planned_lengths(mission, stages)), *_cut_short(mission, stages)
    return (
        *_blocked(mission),
        *_too_fast(mission, design),
        *_too_long(mission, _given_lengths(mission)),
        *_cut_short(mission, stages),
    )


def _blocked(mission: Mission) -> Iterator[str]:
    if not mission.platform.is_ideal and (flaw := first_way_flaw(mission)):
        yield (
            f"on the way from the start positions to `{HOME}`, {flaw} The expected figures ignore that, and the "
            "fleet may never form. With `motion: planned` the robots find a free way."
        )


def _too_fast(mission: Mission, design: Design) -> Iterator[str]:
    platform = mission.platform
    peak = design.gain * expected_pull(mission, start_errors(mission), platform.start_error)
    if peak > platform.base.max_speed:
        yield (
            f"gain {design.gain:g} asks for about {peak:.2g} m/s, but max_speed is {platform.base.max_speed:g}, "
            "so the bodies will fall behind and the error bound will not apply. Lower the gain, or leave it out."
        )


def _given_lengths(mission: Mission) -> _Lengths:
    layouts = {f"in the formation `{shape}`": slots for shape, slots in mission.shapes.items()}
    layouts["at the start positions"] = {name: robot.start for name, robot in mission.robots.items()}
    for where, points in layouts.items():
        for one, other in mission.edges:
            yield abs(in_plane(points[one]) - in_plane(points[other])), one, other, where


def _planned_lengths(mission: Mission, stages: Sequence[Stage]) -> _Lengths:
    ways = [(HOME, stages), *((new, stages_of(mission, old, new)) for old, new in Route(mission).changes)]
    for shape, way in ways:
        for stage in way:
            for one, other in stage.plan.edges:
                length = max(abs(row[one] - row[other]) for row in stage.plan.waypoints)
                yield length, mission.names[one], mission.names[other], f"in the plan for `{shape}`"


def _too_long(mission: Mission, lengths: _Lengths) -> Iterator[str]:
    platform = mission.platform
    length, one, other, where = max(lengths)
    reach = View(platform).tilted_reach
    if length > reach:
        collar = math.ceil(100.0 * (length * math.tan(platform.tilt_error) - BEAM_RADIUS))
        cure = (
            "Bring start positions and slots closer together" if mission.is_planned else "Shorten the edges"
        )
        yield (
            f"the longest edge, {one}-{other}, is {length:.2f} m {where}, but a beam that tilts by "
            f"{math.degrees(platform.tilt_error):.2g}° can pass over a neighbour beyond {reach:.2f} m. {cure}, "
            f"or give each robot a paper collar that ends {collar} cm or more above the beam, and set "
            "platform.body.visible_height to that height."
        )


def _cut_short(mission: Mission, stages: Sequence[Stage]) -> Iterator[str]:
    """The route waits during each change of shape's round, and while robots follow a plan."""
    route, waits = Route(mission), travel_time(stages)
    for old, new in pairwise([HOME, *(step.shape for step in mission.route if step.shape)]):
        if old != new:
            waits += ROUND_TIME + (travel_time(stages_of(mission, old, new)) if mission.is_planned else 0.0)
    if mission.route and route.duration + waits > mission.duration:
        waiting = f" and waits about {waits:.0f} s for the robots" if waits else ""
        yield (
            f"the route takes {route.duration:g} s{waiting}, but the duration is {mission.duration:g} s, so "
            f"`simulate` and `run` will cut it short. Raise the duration to more than "
            f"{math.ceil(route.duration + waits)} s."
        )
