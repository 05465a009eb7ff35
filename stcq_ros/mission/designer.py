"""Designs a mission: for its first epoch, and for later epochs while it runs."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache

from ..design.build import quick_design, tuned_design, with_initial_bound
from ..design.graph import Graph
from ..design.problem import Pins, Problem
from ..design.refusal import broken_inequality, protocol_cures
from ..design.result import Design
from ..design.rounding import down
from ..errors import InputError
from .advice import best_edge, cures
from .fingerprint import fingerprint
from .lessons import Lessons
from .model import HOME, Mission
from .planning.plan import Plan
from .problems import (
    NamedEdges,
    Names,
    graph_of,
    later_epoch_problem,
    measured_bound,
    planned_problem,
    problem_of,
    taught,
)
from .rehearsal import rehearse_change
from .route import Route
from .sight import check_change, check_sight
from .starts import check_starts

__all__ = [
    "design_mission",
    "fallback_design",
    "fingerprint",
    "first_epoch_design",
    "planned_design",
    "redesign",
]

_NOTHING = Lessons()
_KEPT = 256
_designs: dict[Problem, Design] = {}  # not `lru_cache`, which would take `progress` for a part of the key
_quick_design = lru_cache(maxsize=_KEPT * 8)(quick_design)


def design_mission(mission: Mission, progress: Callable[[float], None] | None = None) -> Design:
    """Choose what the mission leaves out, and certify it. `progress` is told the share that is done."""
    check_starts(mission)
    problem = problem_of(mission)
    if mission.is_planned:
        for before, after in [(None, HOME), *Route(mission).changes]:
            rehearse_change(mission, before, after)
    elif not mission.platform.is_ideal:
        check_sight(mission)
        for old, new in Route(mission).changes:
            check_change(mission, old, new)
    if mission.is_planned:
        design = _quick_design(problem)  # as the robots will, for each plan
    else:
        design = _designs.get(problem) or tuned_design(problem, progress or (lambda share: None))
    if design is None:
        raise InputError(_refusal(mission, problem))
    if len(_designs) >= _KEPT:
        _designs.clear()
    _designs[problem] = design
    if progress:
        progress(1.0)
    return design


def fallback_design(mission: Mission) -> Design | None:
    """The certified design that would follow if the mission's tight range saturated at once."""
    return _quick_design(taught(mission, problem_of(mission), Lessons(saturated=True)))


def first_epoch_design(mission: Mission, design: Design, spread: float) -> Design:
    """The mission's own design, with an error bound that rests on the measured edges instead of the starts."""
    problem = problem_of(mission)
    return with_initial_bound(
        replace(problem, initial_bound=measured_bound(mission, problem, spread)), design
    )


def redesign(
    mission: Mission,
    members: Names,
    edges: NamedEdges,
    spread: float,
    pull: float,
    lessons: Lessons = _NOTHING,
) -> Design | None:
    """The design for a later epoch of a part of the fleet, or None if nothing can be certified.

    `spread` bounds each axis of every measured edge error, and `pull` the length of every measured sum.
    Pinned values are kept where they still hold; a pinned gain only if the base can follow it.
    """
    graph = graph_of(members, edges)
    if not edges or len(graph.parts) > 1 or not math.isfinite(spread + pull):
        return None
    problem = later_epoch_problem(mission, members, graph, spread, pull)
    return _with_pins_that_hold(mission, taught(mission, problem, lessons), pull)


def planned_design(
    mission: Mission, members: Names, plan: Plan, misfit: float, lessons: Lessons = _NOTHING
) -> Design | None:
    """The design for an epoch that follows a plan, or None if nothing can be certified."""
    if len(Graph(len(members), plan.edges).parts) > 1:
        return None
    problem = planned_problem(mission, members, plan, misfit)
    return _with_pins_that_hold(mission, taught(mission, problem, lessons), misfit)


def _with_pins_that_hold(mission: Mission, problem: Problem, pull: float) -> Design | None:
    zoom = problem.zoom
    pins = problem.pins if zoom is None else zoom.pins
    if pins.gain is not None and pins.gain * pull > mission.platform.base.max_speed:
        pins = replace(pins, gain=None, decay=None, max_interval=None)
    loose = replace(pins, decay=None, range_floor=None)
    for kept in dict.fromkeys([pins, replace(pins, range_floor=None), loose, Pins(gain=pins.gain), Pins()]):
        design = _quick_design(problem.with_pins(kept))
        if design is not None:
            return design
    return None


def _refusal(mission: Mission, problem: Problem) -> str:
    if problem.zoom is not None and (certified := fallback_design(mission)) is not None:
        fastest = down(0.999 * certified.gain * certified.lambda2)
        return (
            f"{mission.source}: protocol: ω < kλ2 is broken: a range that shrinks so fast outruns the fleet. "
            f"Set decay to {fastest:g} or less, or leave it out."
        )
    found = [*protocol_cures(problem), *cures(mission)]
    lines = [f"{mission.source}: protocol: {broken_inequality(problem)}."]
    if found:
        lines += ["Any one of these would do:", *(f"  - {cure}" for cure in found)]
    else:
        graph = "a more compact formation" if mission.is_planned else "more edges"
        lines.append(f"No single change is enough. Use fewer robots, or a better platform and {graph}.")
    if not any(cure.startswith("add ") for cure in found) and (edge := best_edge(mission)):
        lines.append(f"The edge that would strengthen the graph most is [{edge[0]}, {edge[1]}].")
    return "\n".join(lines)
