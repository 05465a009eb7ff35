"""Fills in what a mission leaves open about its formations: who takes which slot, and the edges.

With `motion: planned` the robots choose both anew in every round, so these are only what is expected.
"""

from dataclasses import replace

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import minimum_spanning_tree

from .geometry import Array, as_array
from .model import HOME, Formation, Mission, Point
from .planning.plan import Edges, Plan
from .shapes import SHAPES

_ADJACENT = 1.05  # times the distance of a slot's nearest


def slots_of(formation: Formation, count: int) -> Array:
    """A formation's slots, in no particular order."""
    if formation.shape is None:
        return as_array(formation.slots)
    slots = SHAPES[formation.shape](count) * (formation.spacing or 0.0)
    return np.asarray(np.round(slots - slots.mean(), 4))


def with_slots(mission: Mission) -> Mission:
    """The mission with a slot for each robot in every formation: where that is open, by least squares."""
    home = {name: robot.slot or (0.0,) * mission.axes for name, robot in mission.robots.items()}
    if mission.formation is not None and not mission.has_starts:
        slots = slots_of(mission.formation, len(home)).tolist()
        home = {name: (at.real, at.imag) for name, at in zip(home, slots, strict=True)}
    elif mission.formation is not None:
        home = _assigned(mission.formation, {name: robot.start for name, robot in mission.robots.items()})
    others = {shape: _assigned(given, home) for shape, given in mission.open_shapes.items() if shape != HOME}
    robots = {
        name: replace(robot, start=robot.start or home[name], slot=home[name])
        for name, robot in mission.robots.items()
    }
    return replace(mission, robots=robots, expected_slots=others)


def adjacent_edges(mission: Mission) -> tuple[tuple[str, str], ...]:
    """The edges of a mission that gives none."""
    return tuple((mission.names[one], mission.names[other]) for one, other in holding_plan(mission).edges)


def holding_plan(mission: Mission, shape: str = HOME) -> Plan:
    """The plan of a fleet that stands in a formation, with edges between adjacent slots."""
    slots = as_array(mission.shapes[shape][name] for name in mission.names)
    return Plan((tuple(slots.tolist()),), ((0.0, 0.0),), tuple(range(len(slots))), _adjacent(slots), True)


def _assigned(formation: Formation, positions: dict[str, Point]) -> dict[str, Point]:
    from scipy.optimize import linear_sum_assignment  # slow to import, and many missions need none

    points, slots = as_array(positions.values()), slots_of(formation, len(positions))
    costs = np.abs((points - points.mean())[:, None] - (slots - slots.mean())) ** 2
    taken = slots[linear_sum_assignment(np.round(costs, 9))[1]].tolist()
    return {
        name: (at.real, at.imag)[: len(positions[name])] for name, at in zip(positions, taken, strict=True)
    }


def _adjacent(slots: Array) -> Edges:
    """The pairs of slots that are next to each other, and the shortest others that join all."""
    # Rounded, so that every computer breaks ties alike, and never zero, which would mean no edge.
    lengths = np.round(np.abs(slots[:, None] - slots), 3) + 1e-3
    np.fill_diagonal(lengths, np.inf)
    chosen = (lengths <= _ADJACENT * lengths.min(axis=1)) & (lengths > 1e-3)
    chosen |= minimum_spanning_tree(csr_matrix(np.triu(lengths, 1))).toarray() > 0.0
    return tuple((one, other) for one, other in np.argwhere(np.triu(chosen | chosen.T)).tolist())
