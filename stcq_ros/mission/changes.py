"""Checks and certifies each change of formation before the robots try it."""

import math
from dataclasses import dataclass
from itertools import permutations

from ..design.result import Design
from ..errors import InputError
from .designer import redesign
from .disturbance import expected_pull
from .model import Mission, in_plane
from .route import Route
from .sight import check_change
from .stages import stages_of

SCALE = 1.25  # robots report what they measure in powers of this


@dataclass(frozen=True)
class Change:
    """One change of formation, with its design or the reason why it is refused."""

    old: str
    new: str
    design: Design | None
    refusal: str = ""


def check_changes(mission: Mission) -> list[Change]:
    """Judge every ordered pair of formations. A refused change that the route needs is bad input."""
    needed = Route(mission).changes
    changes = []
    for old, new in permutations(mission.shapes, 2):
        try:
            changes.append(Change(old, new, design_change(mission, old, new)))
        except InputError as error:
            if (old, new) in needed:
                raise
            changes.append(Change(old, new, None, str(error).removeprefix(f"{mission.source}: ")))
    return changes


def design_change(mission: Mission, old: str, new: str) -> Design:
    """The design for a fleet that stands in `old`, within the tolerance, and is to take `new`."""
    if mission.is_planned:
        return stages_of(mission, old, new)[-1].design
    if not mission.platform.is_ideal:
        check_change(mission, old, new)
    before, after = mission.shapes[old], mission.shapes[new]
    errors = {name: in_plane(before[name]) - in_plane(after[name]) for name in mission.names}
    edges = [errors[one] - errors[other] for one, other in mission.edges]
    spread = max(max(abs(edge.real), abs(edge.imag)) for edge in edges) + 2.0 * mission.tolerance
    pull = expected_pull(mission, errors, mission.tolerance)
    design = redesign(mission, mission.names, mission.edges, _reported(spread), _reported(pull))
    if design is None:
        raise InputError(
            f"{mission.source}: the change from `{old}` to `{new}` cannot be certified. "
            "Add edges, or go through a formation in between."
        )
    return design


def _reported(length: float) -> float:
    return float(SCALE ** math.ceil(math.log(length, SCALE)))
