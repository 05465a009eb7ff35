"""The planner: from a layout and a formation to the next plan. It keeps no state between plans."""

from collections.abc import Iterable, Sequence

import numpy as np

from ..geometry import Array
from ..platform import Platform
from ..view import View
from . import refusals
from .graphs import cut_off, lengths_of
from .limits import Limits
from .obstacles import Obstacles
from .placement import assign
from .plan import DIGITS, Edges, Plan, as_edges
from .search import PlanSearch
from .visibility import Visibility

Points = Iterable[complex]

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
    planar: bool = False,
) -> Plan:
    """The next plan for robots that stand at `layout` and have measured `edges`.

    `slots` are the formation up to a translation. If they are `tied`, robot i takes slot i. If the layout and the
    slots are all real, the plan stays on that axis unless it may be `planar`.
    """
    starts, shape = np.round(_array(layout), DIGITS), _array(slots)
    count = len(starts)
    names = names or [f"r{robot + 1}" for robot in range(count)]
    measured = np.unique(np.sort(np.array(list(edges), dtype=int).reshape(-1, 2), axis=1), axis=0)
    seen = Obstacles(obstacles)
    limits = Limits(platform, clearance, seen)
    refusals.check_fleet(limits, starts, shape, measured, names)
    # Edges beyond the sensor's sure reach serve only where nothing else joins the fleet.
    sure = measured[lengths_of(measured, starts) <= View(platform).reach]
    visibility = Visibility(platform, seen, glimpses=cut_off(count, sure) is not None)
    refusals.check_sight(Visibility(platform, seen), count, measured, names)
    planar = planar or bool(starts.imag.any() or shape.imag.any())
    chosen = np.arange(count) if tied else assign(starts, shape)
    refusals.check_formation(limits, Visibility(platform, Obstacles(())), shape[chosen], names)
    search = PlanSearch(platform, limits, visibility, starts, measured, planar)
    return search.plan(shape, chosen, tied, names)


def visible_edges(platform: Platform, positions: Points, obstacles: Points = ()) -> Edges:
    """The edges that robots standing at these positions should measure: surely, or at times if they must."""
    points, seen = _array(positions), Obstacles(obstacles)
    edges = Visibility(platform, seen).edges(points)
    if cut_off(len(points), edges) is not None:
        edges = Visibility(platform, seen, glimpses=True).edges(points)
    return as_edges(edges)


def rehearse(
    platform: Platform,
    clearance: float,
    layout: Points,
    slots: Points,
    *,
    tied: bool,
    obstacles: Points = (),
    names: Sequence[str] | None = None,
    planar: bool = False,
) -> list[Plan]:
    """The plans that a fleet with perfect sensors and wheels would drive, up to the final one."""
    layout, slots, obstacles = tuple(layout), tuple(slots), tuple(obstacles)
    plans: list[Plan] = []
    while len(plans) < _MOST_PLANS:
        edges = visible_edges(platform, layout, obstacles)
        plan = plan_motion(
            platform,
            clearance,
            layout,
            slots,
            tied=tied,
            edges=edges,
            obstacles=obstacles,
            names=names,
            planar=planar,
        )
        plans.append(plan)
        if plan.is_final:
            return plans
        layout = plan.waypoints[-1]
    raise refusals.no_sight()


def _array(points: Points) -> Array:
    return np.array(list(points), dtype=complex)
