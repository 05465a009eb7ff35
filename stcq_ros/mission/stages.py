"""The way of a planned mission to a formation, as rehearsed: each plan with the design that holds robots on it."""

from collections.abc import Sequence
from dataclasses import dataclass

from ..design.result import Design
from ..errors import InputError
from .designer import planned_design
from .model import HOME, Mission
from .planning.plan import Plan
from .problems import USUAL_MISFIT
from .rehearsal import rehearse_change

ROUND_TIME = 2.0
"""About how long the robots stand between two epochs, s."""


@dataclass(frozen=True)
class Stage:
    """One epoch of the way."""

    plan: Plan
    design: Design


def stages_of(mission: Mission, old: str | None = None, new: str = HOME) -> tuple[Stage, ...]:
    """The stages from the formation `old`, or from the start positions. Raises `InputError`."""
    stages = []
    for plan in rehearse_change(mission, old, new):
        design = planned_design(mission, mission.names, plan, USUAL_MISFIT)
        if design is None:
            origin = "the start positions" if old is None else f"`{old}`"
            raise InputError(
                f"{mission.source}: on the way from {origin} to `{new}`, the edges that stay in sight cannot be "
                "certified. Put the robots down more like the formation, or use fewer robots."
            )
        stages.append(Stage(plan, design))
    return tuple(stages)


def travel_time(stages: Sequence[Stage]) -> float:
    """From the beginning of the first plan to the end of the last."""
    return sum(stage.plan.duration for stage in stages) + ROUND_TIME * max(len(stages) - 1, 0)
