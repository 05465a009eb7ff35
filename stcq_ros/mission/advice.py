"""What would make a mission certifiable, other than its protocol: more edges, or a better platform."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import islice

import numpy as np

from ..design.choice import cautious_tuning
from ..design.rounding import boundary, down
from ..errors import InputError
from .model import Mission
from .platform import Platform
from .problems import graph_of, problem_of
from .sight import check_sight

_MOST_NEW_EDGES = 3
_LARGEST_TRIED = 120  # robots; each graph that is tried needs its own tables

# The errors of a platform, as keys that are scaled together.
_FLAWS = (
    ("sensor.noise", "sensor.noise_ratio"),
    ("heading_error",),
    ("delay",),
    ("base.odometry_drift",),
    ("base.tracking_error",),
)


def cures(mission: Mission) -> Iterator[str]:
    """Changes that have been tried, and that are each enough."""
    if len(mission.names) <= _LARGEST_TRIED:
        stronger = mission
        while len(stronger.edges) < len(mission.edges) + _MOST_NEW_EDGES and (edge := best_edge(stronger)):
            stronger = replace(stronger, edges=(*stronger.edges, edge))
            if _certifiable(stronger):
                added = stronger.edges[len(mission.edges) :]
                yield "add to edges: " + ", ".join(f"[{one}, {other}]" for one, other in added)
                break
    alone = [cure for keys in _FLAWS if (cure := _better_platform(mission, keys))]
    yield from alone or filter(None, [_better_platform(mission, sum(_FLAWS, ()))])


def best_edge(mission: Mission) -> tuple[str, str] | None:
    """The new edge, among those that the sensor can see, that raises λ2 most to first order."""
    if mission.is_planned:  # the robots choose their own
        return None
    graph = graph_of(mission.names, mission.edges)
    values, vectors = graph.modes
    slowest = vectors[:, values < values[0] * (1.0 + 1e-9)]
    overlaps = slowest @ slowest.T
    gains = np.add.outer(np.diag(overlaps), np.diag(overlaps)) - 2.0 * overlaps
    pairs = np.argwhere(np.triu(graph.adjacency == 0.0, 1))
    order = np.argsort(-gains[pairs[:, 0], pairs[:, 1]].round(9), kind="stable")
    for one, other in islice(pairs[order], 200):
        edge = mission.names[one], mission.names[other]
        if mission.platform.is_ideal or _passes(check_sight, replace(mission, edges=(edge,))):
            return edge
    return None


def _better_platform(mission: Mission, keys: tuple[str, ...]) -> str | None:
    """The largest values of these keys, scaled alike, with which the mission is certified."""
    given = {key: value for key in keys if (value := _read(mission.platform, key)) > 0.0}

    def scaled(share: float) -> dict[str, float]:
        return {key: down(share * value, 2) for key, value in given.items()}

    def works(share: float) -> bool:
        return _certifiable(replace(mission, platform=_changed(mission.platform, scaled(share))))

    if not given or not works(1e-3):
        return None
    values = scaled(boundary(works, 1e-3, 1.0, 0.1))
    return "a platform with at most " + ", ".join(f"{key}: {value:g}" for key, value in values.items())


def _read(platform: Platform, key: str) -> float:
    part, _, name = key.rpartition(".")
    return float(getattr(getattr(platform, part) if part else platform, name))


def _changed(platform: Platform, values: dict[str, float]) -> Platform:
    for key, value in values.items():
        part, _, name = key.rpartition(".")
        change = {part: replace(getattr(platform, part), **{name: value})} if part else {name: value}
        platform = replace(platform, **change)
    return platform


def _certifiable(mission: Mission) -> bool:
    return cautious_tuning(problem_of(mission)) is not None


def _passes(check: Callable[[Mission], None], mission: Mission) -> bool:
    try:
        check(mission)
    except InputError:
        return False
    return True
