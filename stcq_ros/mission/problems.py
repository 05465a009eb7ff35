"""Turns a mission into a design problem: for its first epoch, or for a later one while it runs."""

import math
from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache

from ..design.build import MAX_DESIGNED_ROBOTS
from ..design.graph import Graph
from ..design.problem import Pins, Problem, Zoom
from ..design.rounding import nearest, up
from ..errors import InputError
from .disturbance import (
    LONGEST_INTERVAL,
    REST_INTERVAL,
    dead_band_of,
    disturbance_of,
    expected_pull,
    gain_limit,
    interval_limits,
    measurement_error,
    widest_dead_band,
)
from .formation import holding_plan
from .lessons import Lessons
from .model import Mission, PerRobot, in_plane
from .planning.plan import Plan

Names = tuple[str, ...]
NamedEdges = tuple[tuple[str, str], ...]

USUAL_MISFIT = 0.02
"""How far a measured edge is expected to be from the layout, m."""

_LENGTH_STEP = 0.25  # m to which the lengths of planned edges are rounded up, so that designs recur
_SMALLEST = 1e-30
_FARTHEST_COAST = 1.0  # m that two robots are expected to drive between two samples, at most
_OVERSHOOT = 1.5  # how far an edge's error is expected to grow beyond the largest one that was measured


@lru_cache(maxsize=256)
def graph_of(names: Names, edges: NamedEdges) -> Graph:
    """The graph with robots numbered in the order of `names`."""
    number = {name: place for place, name in enumerate(names)}
    return Graph(len(names), tuple((number[one], number[other]) for one, other in edges))


def start_errors(mission: Mission) -> dict[str, complex]:
    """Each robot's start minus its slot, the mean removed."""
    errors = {name: in_plane(robot.start) - in_plane(robot.slot) for name, robot in mission.robots.items()}
    mean = sum(errors.values()) / len(errors)
    return {name: error - mean for name, error in errors.items()}


def problem_of(mission: Mission) -> Problem:
    """The design problem of the mission's first epoch."""
    names, misplaced = mission.names, mission.platform.start_error
    if len(names) > MAX_DESIGNED_ROBOTS:
        raise InputError(
            f"{mission.source}: robots: {len(names):,} robots are more than the {MAX_DESIGNED_ROBOTS:,} that the "
            "designer takes. Split the fleet into several missions."
        )
    _check_scales(mission)
    if mission.is_planned:
        return planned_problem(mission, names, holding_plan(mission), USUAL_MISFIT)
    graph = graph_of(names, mission.edges)
    lengths = []
    for one, other in ((names[one], names[other]) for one, other in graph.edges):
        apart = math.dist(mission.robots[one].start, mission.robots[other].start) + 2.0 * misplaced
        lengths.append(max(apart, _slot_distance(mission, one, other)))
    errors = start_errors(mission)
    problem = _problem(mission, names, graph, lengths, expected_pull(mission, errors, misplaced))
    bound = _initial_bound(mission, errors)
    return _zooming(mission, replace(problem, initial_bound=bound), 2.0 * bound)


def measured_bound(mission: Mission, problem: Problem, spread: float) -> float:
    """An E0 that is sure to hold, if no measured edge errs by more than `spread` on an axis."""
    return up(max(problem.graph.reach * (spread + problem.disturbance.edge_noise), mission.tolerance))


def later_epoch_problem(
    mission: Mission, members: Names, graph: Graph, spread: float, pull: float
) -> Problem:
    """The design problem of a later epoch, from what the members have measured."""
    lengths = [
        _slot_distance(mission, members[one], members[other]) + math.sqrt(mission.axes) * spread
        for one, other in graph.edges
    ]
    problem = _problem(mission, members, graph, lengths, pull)
    band = problem.dead_band
    if mission.protocol.dead_band is None and band:
        # A weaker graph leaves a larger error for the same band. Half of it still stops a fleet from walking.
        weakening = nearest(graph.lambda2 / graph_of(mission.names, mission.edges).lambda2, 6)
        band = nearest(min(band * min(1.0, max(0.5, weakening)), widest_dead_band(mission, graph)))
    problem = replace(problem, initial_bound=measured_bound(mission, problem, spread), dead_band=band)
    return _zooming(mission, problem, _OVERSHOOT * spread)


def planned_problem(mission: Mission, members: Names, plan: Plan, misfit: float) -> Problem:
    """The design problem of an epoch that follows a plan, from a layout that fits each edge to within `misfit`."""
    graph = Graph(len(members), plan.edges)
    longest = (max(abs(row[one] - row[other]) for row in plan.waypoints) for one, other in graph.edges)
    lengths = [_LENGTH_STEP * math.ceil((length + misfit) / _LENGTH_STEP) for length in longest]
    slots = [
        complex(round(at.real, 2), round(at.imag, 2))
        for at in (end - plan.waypoints[-1][0] for end in plan.waypoints[-1])
    ]
    problem = _problem(mission, members, graph, lengths, graph.max_degree * misfit, (graph, slots))
    bound = measured_bound(mission, problem, misfit)
    travel = 0.0 if mission.platform.is_ideal else mission.platform.base.max_speed
    problem = replace(problem, initial_bound=bound, disturbance=replace(problem.disturbance, travel=travel))
    return _zooming(mission, problem, _OVERSHOOT * misfit)


def taught(mission: Mission, problem: Problem, lessons: Lessons) -> Problem:
    """The problem of an epoch that follows a saturation or an unverified rest."""
    if lessons.corrections and mission.protocol.dead_band is None:
        problem = replace(problem, dead_band=problem.dead_band / 2.0)
    return replace(problem, zoom=None) if lessons.saturated else problem


def _zooming(mission: Mission, problem: Problem, largest: float) -> Problem:
    """The problem with a tight range for edge errors up to `largest`, unless the mission has no use for one."""
    protocol, noise = mission.protocol, problem.disturbance.edge_noise
    if not (_is_left_to_designer(mission) if protocol.zoom is None else protocol.zoom):
        return problem
    formed = noise  # a plan does not wait for the range to shrink, so its longest edge counts throughout
    if not mission.is_planned:
        names, edges = problem.names, problem.graph.edges
        longest = max(_slot_distance(mission, names[one], names[other]) for one, other in edges)
        formed = min(measurement_error(mission.platform, longest), noise)
    coasting = problem.disturbance.drift * min(
        mission.platform.base.max_speed * LONGEST_INTERVAL, _FARTHEST_COAST
    )
    zoom = Zoom(
        formed + problem.dead_band / 2.0, largest + noise - formed, coasting, is_required=bool(protocol.zoom)
    )
    return replace(problem, zoom=zoom).with_pins(problem.pins)


def _is_left_to_designer(mission: Mission) -> bool:
    return not mission.protocol.is_pinned and not mission.platform.is_ideal


def _problem(
    mission: Mission,
    names: Names,
    graph: Graph,
    lengths: list[float],
    pull: float,
    resting: tuple[Graph, list[complex]] | None = None,
) -> Problem:
    """A problem that lacks only its initial bound. Its dead band suits `resting`, a graph and slots, or `home`."""
    protocol, platform, rest = mission.protocol, mission.platform, mission.protocol.rest_interval

    def each(value: PerRobot | None) -> tuple[float, ...] | None:
        if value is None:
            return None
        return tuple(float(value[name] if isinstance(value, Mapping) else value) for name in names)

    resting = resting or (
        graph_of(mission.names, mission.edges),
        [in_plane(r.slot) for r in mission.robots.values()],
    )
    return Problem(
        names=names,
        graph=graph,
        axes=mission.axes,
        certificate=protocol.certificate,
        initial_bound=math.nan,
        tolerance=mission.tolerance,
        pins=Pins(
            protocol.levels,
            protocol.gain,
            protocol.range_floor,
            protocol.decay,
            each(protocol.threshold),
            each(protocol.max_interval),
        ),
        disturbance=disturbance_of(platform, graph, lengths, mission.axes),
        dead_band=dead_band_of(mission, *resting),
        narrow_band=dead_band_of(mission, *resting, 0.1),
        max_gain=gain_limit(platform, graph, pull),
        intervals=interval_limits(platform),
        rest_interval=REST_INTERVAL * _is_left_to_designer(mission) if rest is None else rest,
    )


def _check_scales(mission: Mission) -> None:
    """Refuse values that the designer would divide by, and overflow."""
    keys = ("gain", "decay", "threshold", "max_interval")
    given = {f"protocol.{key}": getattr(mission.protocol, key) for key in keys}
    for place, value in {"tolerance": mission.tolerance, **given}.items():
        least = min(value.values()) if isinstance(value, Mapping) else value
        if least is not None and least < _SMALLEST:
            cure = f"Give at least {_SMALLEST:g}, or leave it out."
            raise InputError(f"{mission.source}: {place}: {least:g} is too small to compute with. {cure}")


def _slot_distance(mission: Mission, one: str, other: str) -> float:
    return max(math.dist(slots[one], slots[other]) for slots in mission.shapes.values())


def _initial_bound(mission: Mission, errors: Mapping[str, complex]) -> float:
    """E0: as given, or the least that covers the starts and how far the robots may be from them."""
    distances = {name: max(abs(error.real), abs(error.imag)) for name, error in errors.items()}
    farthest = max(distances, key=distances.__getitem__)
    # The proofs hold for a bound around any common point, so it does not matter that the true mean moves too.
    needed = (distances[farthest] + mission.platform.start_error) * (1.0 - 1e-12)
    given = mission.protocol.initial_bound
    if given is None:
        return up(max(needed, mission.tolerance))
    if given < needed:
        allowance = mission.platform.start_error
        raise InputError(
            f"{mission.source}: protocol.initial_bound: the start of {farthest} is outside E0 = {given:g}: "
            f"it is {distances[farthest]:.4g} m from its slot on one axis, the fleet's mean offset removed"
            + (f", and may be put down {allowance:g} m off" if allowance else "")
            + f". Set initial_bound to {up(needed):g} or more, or leave it out."
        )
    return given
