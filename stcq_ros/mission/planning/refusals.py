"""Why there is no plan, in words that say what to change."""

import math
from collections.abc import Sequence

import numpy as np

from ..geometry import Array, closest_pass
from .costs import Costs
from .graphs import cut_off
from .limits import Limits
from .plan import PlanningError
from .visibility import Visibility


def check_fleet(limits: Limits, starts: Array, slots: Array, edges: Array, names: Sequence[str]) -> None:
    """Refuse a layout that is no layout of one connected fleet, or a formation that is too small for it."""
    count = len(starts)
    if not count or len(slots) < count:
        raise PlanningError(f"there are {len(slots)} slots for {count} robots. Give each robot a slot.")
    if not np.isfinite(np.concatenate([starts, slots])).all():
        raise PlanningError(
            "a position or a slot is not a finite number. Measure again, or correct the slot."
        )
    if len(edges) and (edges.min() < 0 or edges.max() >= count or (edges[:, 0] == edges[:, 1]).any()):
        raise PlanningError(f"an edge does not join two robots. Number them from 0 to {count - 1}.")
    gap, one, other = closest_pass(starts, starts, limits.touching / 2.0)
    if math.isfinite(gap):
        raise PlanningError(
            f"{names[one]} and {names[other]} are {gap:.2f} m apart, but their bodies alone need "
            f"{limits.touching:.2f} m. Put them farther apart."
        )


def check_sight(visibility: Visibility, count: int, edges: Array, names: Sequence[str]) -> None:
    """Refuse a fleet that the measured edges do not connect."""
    if (apart := cut_off(count, edges)) is not None:
        raise PlanningError(
            f"no chain of robots that see each other joins {names[0]} and {names[apart]}. Put each within "
            f"{_floor(visibility.view.reach)} m of another, with nothing in between."
        )


def check_formation(limits: Limits, visibility: Visibility, slots: Array, names: Sequence[str]) -> None:
    """Refuse slots, one for each robot, that are too close for the guard or too far apart for the sensor."""
    gap, one, other = closest_pass(slots, slots, limits.least_spacing)
    if math.isfinite(gap):
        raise PlanningError(
            f"the slots of {names[one]} and {names[other]} are {gap:.2f} m apart, but the collision guard keeps "
            f"robots {limits.least_spacing:.2f} m apart. Widen the formation, or lower safety.clearance."
        )
    if (apart := cut_off(len(slots), visibility.edges(slots))) is not None:
        raise PlanningError(
            f"in the formation, no chain of robots that see each other joins {names[0]} and {names[apart]}. "
            f"Keep neighbours from {visibility.view.nearest:.2f} to {_floor(visibility.view.reach)} m apart."
        )


def no_place(limits: Limits) -> PlanningError:
    """The formation fits nowhere."""
    return PlanningError(
        f"there is no place nearby where all slots are in sight and {limits.obstacle_room:.2f} m from walls and "
        "other obstacles. Put the robots down in more open space, or choose a smaller formation."
    )


def no_path(costs: Costs, starts: Array, goals: Array, names: Sequence[str], tied: bool) -> PlanningError:
    """What is wrong with the straight paths, when no others were found."""
    straight = np.array([[starts, goals]])
    crowding, grazing = costs.crowding(straight)[0], costs.grazing(straight)[0]
    if grazing.any():
        name = names[grazing.argmax()]
        return PlanningError(
            f"{name} finds no way round an obstacle to its slot. Move {name} or the obstacle."
        )
    if not crowding.any():
        return PlanningError(
            "the collision guard would stop the robots where they stand. Put them farther from each other and "
            "from obstacles."
        )
    one, other = np.unravel_index(crowding.argmax(), crowding.shape)
    cure = "Put the robots down in the order of their slots, or let any robot take any slot"
    return PlanningError(
        f"{names[one]} and {names[other]} find no way past each other to their slots. "
        f"{cure if tied else 'Put them farther from each other and from obstacles'}."
    )


def no_sight() -> PlanningError:
    """There are paths, but the fleet would not stay connected on them."""
    return PlanningError(
        "the robots would lose sight of each other on the way to their slots. Put them closer together, with "
        "nothing between them, and more like the formation."
    )


def _floor(length: float) -> str:
    return f"{math.floor(100.0 * length) / 100.0:.2f}"
