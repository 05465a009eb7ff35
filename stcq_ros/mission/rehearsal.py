"""Plans a mission's motion in advance, from its start positions and in geometry alone.

The planner is imported late, since a robot with `motion: consensus` should not pay for `scipy.optimize`.
"""

from collections.abc import Iterable, Sequence

from ..errors import InputError
from .geometry import Array, as_array
from .model import HOME, Mission
from .planning.plan import Edges, Plan


def plan_for(
    mission: Mission,
    shape: str,
    names: Sequence[str],
    layout: Array,
    edges: Edges,
    obstacles: Iterable[complex],
) -> Plan:
    """The next plan of these robots, in the formation's own frame. Raises `PlanningError`."""
    from .planning.planner import plan_motion

    tied = shape not in mission.open_shapes
    slots = as_array(mission.shapes[shape][name] for name in (names if tied else mission.names))
    clearance = mission.safety.clearance
    return plan_motion(
        mission.platform,
        clearance,
        layout,
        slots,
        tied=tied,
        edges=edges,
        obstacles=obstacles,
        names=names,
        planar=mission.axes == 2,
    )


def rehearse_change(mission: Mission, old: str | None, new: str = HOME) -> list[Plan]:
    """The plans from the formation `old`, or from the start positions, to the formation `new`."""
    from .planning.planner import rehearse

    names, tied = mission.names, new not in mission.open_shapes
    layout = as_array(
        mission.robots[name].start if old is None else mission.shapes[old][name] for name in names
    )
    slots = as_array(mission.shapes[new][name] for name in names)
    try:
        return rehearse(
            mission.platform,
            mission.safety.clearance,
            layout,
            slots,
            tied=tied,
            names=names,
            planar=mission.axes == 2,
        )
    except InputError as error:
        origin = "the start positions" if old is None else f"`{old}`"
        raise InputError(f"{mission.source}: there is no plan from {origin} to `{new}`: {error}") from None
