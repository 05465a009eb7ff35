"""The planner: from a layout and a formation to the next plan. It keeps no state between plans."""

from collections.abc import Iterable, Sequence
from itertools import islice

import numpy as np

from ..geometry import Array
from ..platform import Platform
from .graphs import choose_graph, cut_off, holds_well, lengths_of
from .limits import Limits
from .obstacles import Obstacles
from .paths import Paths
from .placement import assign, placements
from .plan import DIGITS, Edges, Plan, PlanningError
from .timing import schedule
from .visibility import Visibility

Points = Iterable[complex]

_CORRECTION = 0.08  # m; a fleet with no robot farther from its slot stands in formation
_PLACEMENTS = 4
_MOST_PLANS = 60


def plan_motion(
    platform: Platform,
    clearance: float,
    layout: Points,
    slots: Points,
    *,
    tied: bool,
    edges: Iterable[tuple[int, int]],
    obstacles: Points = (),
    names: Sequence[str] | None = None,
) -> Plan:
    """The next plan for robots that stand at `layout` and have measured `edges`."""
    starts, shape = np.round(_array(layout), DIGITS), _array(slots)
    count = len(starts)
    names = names or [f"r{robot + 1}" for robot in range(count)]
    seen = Obstacles(obstacles)
    limits, visibility = Limits(platform, clearance, seen), Visibility(platform, seen)
    measured = np.unique(np.sort(np.array(list(edges), dtype=int).reshape(-1, 2), axis=1), axis=0)
    if (apart := cut_off(count, measured)) is not None:
        raise PlanningError(f"no chain of robots that see each other joins {names[0]} and {names[apart]}.")
    planar = bool(starts.imag.any() or shape.imag.any())
    chosen = np.arange(count) if tied else assign(starts, shape)
    for goals in islice(placements(limits, starts, shape[chosen], planar), _PLACEMENTS):
        rows = Paths(platform, limits, starts, goals, planar).quickest()
        if rows is None:
            continue
        rows, graph, whole = visibility.cover(rows, measured)
        final = whole and holds_well(graph, visibility.edges(goals), goals)
        if np.abs(goals - starts).max() <= _CORRECTION:
            final = True
            if not whole:
                rows, graph = (
                    np.array([starts, goals]),
                    choose_graph(count, measured, lengths_of(measured, goals)),
                )
        if len(rows) > 1:
            waypoints = tuple(map(tuple, rows.tolist()))
            return Plan(
                waypoints, schedule(platform, limits, rows), tuple(chosen.tolist()), _edges(graph), final
            )
    raise PlanningError(
        "no paths to the slots were found. Put the robots farther apart and away from obstacles."
    )


def visible_edges(platform: Platform, positions: Points, obstacles: Points = ()) -> Edges:
    """The edges that robots standing at these positions should measure."""
    return _edges(Visibility(platform, Obstacles(obstacles)).edges(_array(positions)))


def rehearse(
    platform: Platform,
    clearance: float,
    layout: Points,
    slots: Points,
    *,
    tied: bool,
    obstacles: Points = (),
    names: Sequence[str] | None = None,
) -> list[Plan]:
    """The plans that a fleet with perfect sensors and wheels would drive, up to the final one."""
    layout, slots, obstacles = tuple(layout), tuple(slots), tuple(obstacles)
    plans: list[Plan] = []
    while len(plans) < _MOST_PLANS:
        edges = {*visible_edges(platform, layout, obstacles), *(plans[-1].edges if plans else ())}
        plan = plan_motion(
            platform, clearance, layout, slots, tied=tied, edges=edges, obstacles=obstacles, names=names
        )
        plans.append(plan)
        if plan.is_final:
            return plans
        layout = plan.waypoints[-1]
    raise PlanningError(
        "the robots keep losing sight of each other on the way. Put them nearer to their slots."
    )


def _array(points: Points) -> Array:
    return np.array(list(points), dtype=complex)


def _edges(edges: Array) -> Edges:
    return tuple((one, other) for one, other in edges.tolist())
