"""Whether a mission's robots can see their neighbours, and pass each other when the shape changes."""

from collections.abc import Mapping
from itertools import pairwise

import numpy as np

from ..errors import InputError
from .convert import suggest
from .document import shown
from .geometry import Array, as_array, closest_pass, consensus_path
from .model import HOME, Mission, Point
from .platform import Platform
from .view import View

_LEAST_MARGIN = 0.02
_STEP = 0.01
_STEPS_OF_A_LONG_WAY = 200


def check_sight(mission: Mission) -> None:
    """Refuse a mission with an edge that the sensor cannot see, at the start positions or in any formation."""
    view, headings, looks = View(mission.platform), _headings(mission), both_ways(_edges(mission))
    starts = {name: robot.start for name, robot in mission.robots.items()}
    formations = {f"in the formation `{shape}`": slots for shape, slots in mission.shapes.items()}
    for where, points in {"at the start positions": starts, **formations}.items():
        if flaw := view.first_flaw(_positions(mission, points), headings, looks, mission.names):
            raise InputError(f"{mission.source}: {where}, {flaw}")


def check_change(mission: Mission, old_shape: str, new_shape: str) -> None:
    """Refuse a change of formation on whose way two robots come too close or an edge is lost from sight."""
    for shape in (old_shape, new_shape):
        if shape not in mission.shapes:
            cure = suggest(shape, mission.shapes)
            raise InputError(f"{mission.source}: unknown formation `{shown(shape)}`. {cure}")
    if old_shape == new_shape:
        return
    if flaw := _way_flaw(mission, mission.shapes[old_shape], mission.shapes[new_shape]):
        raise InputError(
            f"{mission.source}: on the way from `{old_shape}` to `{new_shape}`, {flaw} "
            "A formation in between may help too, or `motion: planned`."
        )


def first_way_flaw(mission: Mission) -> str | None:
    """What is wrong with the way that consensus takes from the start positions, if anything."""
    return _way_flaw(
        mission, {name: robot.start for name, robot in mission.robots.items()}, mission.shapes[HOME]
    )


def _way_flaw(mission: Mission, old: Mapping[str, Point], new: Mapping[str, Point]) -> str | None:
    edges, room = _edges(mission), room_needed(mission.platform, mission.safety.clearance)
    view, headings, looks = View(mission.platform), _headings(mission), both_ways(edges)
    path = way(_positions(mission, old), _positions(mission, new), edges)
    gap, one, other = min(closest_pass(before, after, room) for before, after in pairwise(path))
    if gap < room:
        return (
            f"{mission.names[one]} and {mission.names[other]} pass {gap:.3f} m apart, but two bodies, "
            f"safety.clearance and a margin need {room:.3f} m. Spread the slots, or give the robots slots "
            "whose paths do not cross."
        )
    flaws = (view.first_flaw(positions, headings, looks, mission.names) for positions in path)
    return next(filter(None, flaws), None)


def room_needed(platform: Platform, clearance: float) -> float:
    """The least distance between the planned paths of two robots' centres. Points need none."""
    if platform.body.radius == 0:
        return 0.0
    margin = max(_LEAST_MARGIN, platform.base.tracking_error)
    return 2.0 * platform.body.radius + clearance + margin - 1e-9  # so that exactly enough is enough


def way(old: Array, new: Array, edges: Array) -> list[Array]:
    """The positions at which a change is checked: a centimetre apart, or more on a way of several metres."""
    longest = float(np.abs(old - new - np.mean(old - new)).max())
    return list(consensus_path(old, new, edges, max(_STEP, longest / _STEPS_OF_A_LONG_WAY)))


def both_ways(edges: Array) -> Array:
    """Each edge as two looks: first all of them forwards, then all backwards."""
    return np.vstack([edges, edges[:, ::-1]])


def _positions(mission: Mission, points: Mapping[str, Point]) -> Array:
    return as_array(points[name] for name in mission.names)


def _headings(mission: Mission) -> Array:
    return np.array([robot.heading for robot in mission.robots.values()])


def _edges(mission: Mission) -> Array:
    number = {name: at for at, name in enumerate(mission.names)}
    return np.array([[number[one], number[other]] for one, other in mission.edges])
