"""Designs a mission: for its first start, and for new starts while it runs."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import lru_cache

from ..design.build import MAX_ROBOTS, build
from ..design.graph import Graph
from ..design.problem import Pins, Problem
from ..design.refusal import explain
from ..design.result import Design
from ..design.rounding import up
from ..errors import InputError
from .disturbance import dead_band_of, disturbance_of, expected_pull, gain_limit, interval_limits
from .fingerprint import fingerprint
from .model import Mission, PerRobot, in_plane
from .sight import check_sight

__all__ = ["design_mission", "fingerprint", "graph_of", "problem_of", "redesign", "start_errors"]

Names = tuple[str, ...]
NamedEdges = tuple[tuple[str, str], ...]

_build = lru_cache(maxsize=4096)(build)


def design_mission(mission: Mission, progress: Callable[[float], None] | None = None) -> Design:
    """Choose what the mission leaves out, and certify it. `progress` is told the share that is done."""
    problem = problem_of(mission)
    if not mission.platform.is_ideal:
        check_sight(mission)
    design = _build(problem)
    if design is None:
        raise InputError(f"{mission.source}: protocol: {explain(problem)}")
    if progress:
        progress(1.0)
    return design


def redesign(
    mission: Mission, members: Names, edges: NamedEdges, spread: float, pull: float
) -> Design | None:
    """The design for a new start of a part of the fleet, or None if nothing can be certified.

    `spread` bounds each axis of every measured edge error, and `pull` the length of every measured sum.
    Pinned values are kept where they still hold; a pinned gain only if the base can follow it.
    """
    graph = graph_of(members, edges)
    if not edges or len(graph.hops(0)) < graph.size or not math.isfinite(spread + pull):
        return None
    platform = mission.platform
    lengths = [
        _slot_distance(mission, members[one], members[other]) + math.sqrt(mission.axes) * spread
        for one, other in graph.edges
    ]
    problem = _problem(mission, members, graph, lengths, pull)
    bound = max(graph.reach * (spread + problem.disturbance.edge_noise), mission.tolerance)
    pins = problem.pins
    if pins.gain is not None and pins.gain * pull > platform.base.max_speed:
        pins = replace(pins, gain=None, decay=None, max_interval=None)
    loose = replace(pins, decay=None, range_floor=None)
    for kept in dict.fromkeys([pins, replace(pins, range_floor=None), loose, Pins(gain=pins.gain), Pins()]):
        design = _build(replace(problem, initial_bound=up(bound), pins=kept))
        if design is not None:
            return design
    return None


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
    """The design problem of the mission's first start."""
    names, misplaced = mission.names, mission.platform.start_error
    if len(names) > MAX_ROBOTS:
        raise InputError(
            f"{mission.source}: robots: {len(names):,} robots are more than the {MAX_ROBOTS:,} that the "
            "designer takes. Split the fleet into several missions."
        )
    graph = graph_of(names, mission.edges)
    lengths = []
    for one, other in ((names[one], names[other]) for one, other in graph.edges):
        apart = math.dist(mission.robots[one].start, mission.robots[other].start) + 2.0 * misplaced
        lengths.append(max(apart, _slot_distance(mission, one, other)))
    errors = start_errors(mission)
    problem = _problem(mission, names, graph, lengths, expected_pull(mission, errors, misplaced))
    return replace(problem, initial_bound=_initial_bound(mission, errors))


def _problem(mission: Mission, names: Names, graph: Graph, lengths: list[float], pull: float) -> Problem:
    """A problem that lacks only its initial bound."""
    protocol, platform = mission.protocol, mission.platform

    def each(value: PerRobot | None) -> tuple[float, ...] | None:
        if value is None:
            return None
        return tuple(float(value[name] if isinstance(value, Mapping) else value) for name in names)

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
        dead_band=dead_band_of(mission, graph_of(mission.names, mission.edges).lambda2),
        max_gain=gain_limit(platform, graph, pull),
        intervals=interval_limits(platform),
    )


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
