"""The choice of a plan among placements of the formation and assignments of its slots."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice

import numpy as np

from ..geometry import Array
from ..platform import TURN, Platform
from . import refusals
from .costs import Costs
from .graphs import choose_graph, holds_well, lengths_of
from .limits import Limits
from .paths import quickest_path
from .placement import other_assignments, placements
from .plan import DIGITS, Plan, as_edges
from .timing import schedule
from .visibility import Visibility

REPLANNING = 2.5
"""About how long a fleet stands between two plans, s."""

_CORRECTION = 0.1  # m; after no longer a way than this, the robots would measure the same edges again
_PLACEMENT_EFFORT = 60  # robots, over all placements that are tried
_MOST_FORESEEN = 16  # robots whose sight is checked beyond the end of a plan
_MOST_ASSIGNMENTS = 6
_GRAZING, _FREE = 0.02, 0.07  # m to spare between a line of sight and an obstacle
_LONGEST_SIDESTEP = 5.0  # s; in a longer one the guard has a robot crawl past something
_SIDESTEPS = np.outer([0.12, 0.2, 0.3], np.exp(1j * TURN * np.arange(16) / 16))


@dataclass(frozen=True)
class PlanSearch:
    """One fleet that stands at `starts` and has `measured` edges."""

    platform: Platform
    limits: Limits
    visibility: Visibility
    starts: Array
    measured: Array
    planar: bool

    def plan(self, slots: Array, chosen: Array, tied: bool, names: Sequence[str]) -> Plan:
        """A plan towards the least shifted formation to which there is a path with the fleet connected."""
        count, doubtful, refusal = len(self.starts), None, None
        options = placements(self.limits, self.starts, slots[chosen], self.planar)
        for goals in islice(options, 1 + _PLACEMENT_EFFORT // count):
            costs = Costs(self.platform, self.limits, self.starts, goals)
            path = quickest_path(costs, self.limits, self.starts, goals, self.planar)
            if path is None:
                refusal = refusal or refusals.no_path(costs, self.starts, goals, names, tied)
                continue
            rows, graph, whole = self.visibility.cover(path, self.measured)
            if whole:
                return self._plan(rows, graph, chosen, goals)
            if self._is_correction(goals):
                graph = choose_graph(count, self.measured, lengths_of(self.measured, goals))
                return self._plan(path, graph, chosen, goals)
            if not doubtful and not refusal and (sidestep := self._sidestep(chosen)):
                return sidestep
            if not tied and (
                other := self._reassigned(goals, chosen, costs.times(path[None])[0] + REPLANNING)
            ):
                return other
            if len(rows) == 1:
                refusal = refusal or refusals.no_sight()
                continue
            plan = self._plan(rows, graph, chosen, None)
            if count > _MOST_FORESEEN or self.visibility.stays_connected(
                np.vstack([rows[-1], path[len(rows) - 1 :]])
            ):
                return plan
            doubtful = (
                doubtful or plan
            )  # the sensors may see more than the model, and the next plan may differ
        if doubtful:
            return doubtful
        raise refusal or refusals.no_place(self.limits)

    def _sidestep(self, chosen: Array) -> Plan | None:
        """If the fleet hangs on a line of sight that grazes an obstacle: the least shift of all that frees it."""
        if not self.planar or self.visibility.leeway(self.starts, self.measured) >= _GRAZING:
            return None
        for shifts in _SIDESTEPS:
            options = np.round(self.starts + shifts[:, None], DIGITS)
            leeways = np.array([self.visibility.leeway(goals, self.measured) for goals in options])
            for goals in options[np.argsort(-leeways, kind="stable")[: np.count_nonzero(leeways >= _FREE)]]:
                path = np.array([self.starts, goals])
                if not Costs(self.platform, self.limits, self.starts, goals).grazing(path[None]).any():
                    graph = choose_graph(len(goals), self.measured, lengths_of(self.measured, goals))
                    if (plan := self._plan(path, graph, chosen, None)).duration <= _LONGEST_SIDESTEP:
                        return plan
        return None

    def _reassigned(self, goals: Array, chosen: Array, deadline: float) -> Plan | None:
        """A plan with the slots assigned otherwise, so that one graph lasts and no replanning is needed."""
        orders = other_assignments(self.starts, goals, self.measured, self.visibility.edges(goals))
        in_time = np.abs(goals[orders] - self.starts).max(axis=1) < deadline * self.limits.top_speed
        for order in orders[in_time][:_MOST_ASSIGNMENTS]:
            costs = Costs(self.platform, self.limits, self.starts, goals[order])
            path = quickest_path(costs, self.limits, self.starts, goals[order], self.planar, deadline)
            if path is not None:
                _, graph, whole = self.visibility.cover(path, self.measured)
                if whole:
                    return self._plan(path, graph, chosen[order], goals[order])
        return None

    def _is_correction(self, goals: Array) -> bool:
        return bool(np.abs(goals - self.starts).max() <= _CORRECTION)

    def _plan(self, rows: Array, graph: Array, chosen: Array, goals: Array | None) -> Plan:
        """The plan along `rows`, which end at `goals` if those are given."""
        return Plan(
            waypoints=tuple(map(tuple, rows.tolist())),
            schedule=schedule(self.platform, self.limits, rows),
            slots=tuple(chosen.tolist()),
            edges=as_edges(graph),
            is_final=goals is not None
            and (self._is_correction(goals) or holds_well(graph, self.visibility.edges(goals), goals)),
        )
