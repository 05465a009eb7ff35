"""Designs a mission: for its first epoch, and for later epochs while it runs."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache

from ..design.build import quick_design, tuned_design
from ..design.graph import Graph
from ..design.problem import Pins, Problem
from ..design.refusal import broken_inequality, protocol_cures
from ..design.result import Design
from ..errors import InputError
from .advice import best_edge, cures
from .fingerprint import fingerprint
from .model import HOME, Mission
from .planning.plan import Plan
from .problems import NamedEdges, Names, graph_of, later_epoch_problem, planned_problem, problem_of
from .rehearsal import rehearse_change
from .route import Route
from .sight import check_change, check_sight
from .starts import check_starts

__all__ = ["design_mission", "fingerprint", "planned_design", "redesign"]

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


def redesign(
    mission: Mission, members: Names, edges: NamedEdges, spread: float, pull: float
) -> Design | None:
    """The design for a later epoch of a part of the fleet, or None if nothing can be certified.

    `spread` bounds each axis of every measured edge error, and `pull` the length of every measured sum.
    Pinned values are kept where they still hold; a pinned gain only if the base can follow it.
    """
    graph = graph_of(members, edges)
    if not edges or len(graph.parts) > 1 or not math.isfinite(spread + pull):
        return None
    return _with_pins_that_hold(mission, later_epoch_problem(mission, members, graph, spread, pull), pull)


def planned_design(mission: Mission, members: Names, plan: Plan, misfit: float) -> Design | None:
    """The design for an epoch that follows a plan, or None if nothing can be certified."""
    if len(Graph(len(members), plan.edges).parts) > 1:
        return None
    return _with_pins_that_hold(mission, planned_problem(mission, members, plan, misfit), misfit)


def _with_pins_that_hold(mission: Mission, problem: Problem, pull: float) -> Design | None:
    pins = problem.pins
    if pins.gain is not None and pins.gain * pull > mission.platform.base.max_speed:
        pins = replace(pins, gain=None, decay=None, max_interval=None)
    loose = replace(pins, decay=None, range_floor=None)
    for kept in dict.fromkeys([pins, replace(pins, range_floor=None), loose, Pins(gain=pins.gain), Pins()]):
        design = _quick_design(replace(problem, pins=kept))
        if design is not None:
            return design
    return None


def _refusal(mission: Mission, problem: Problem) -> str:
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
