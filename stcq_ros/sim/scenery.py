"""Where a simulated world's walls are, and where its robots really stand at the start."""

from cmath import rect
from math import sqrt

import numpy as np

from ..errors import InputError
from ..mission.model import Mission, in_plane
from ..mission.platform import TURN
from ..mission.route import Route
from ..mission.view import View
from .raycast import distance_to_wall

Wall = tuple[complex, complex]

PLACING_SHARE = 2.0 / 3.0
"""Simulated robots are put down within this share of the platform's `start_error`: 10 cm of 15."""

_GAP = 0.2  # m between scattered robots, and between one and an obstacle
_ATTEMPTS = 2000


def walls_of(mission: Mission) -> list[Wall]:
    """The room's four walls, and the mission's own."""
    starts = [in_plane(start) for start in mission.true_starts.values()]
    if not starts:
        starts = [_half_side(mission) * corner for corner in (1 + 1j, 1 - 1j, -1 + 1j, -1 - 1j)]
    middle = sum(starts) / len(starts)
    points, route = list(starts), Route(mission)
    for slots in mission.shapes.values():
        shape = [in_plane(slot) for slot in slots.values()]
        centre = sum(shape) / len(shape)
        poses = zip(route.waypoints, route.angles, strict=True)
        way = [at + (slot - centre) * rect(1.0, angle) for at, angle in poses for slot in shape]
        if not mission.has_starts:  # the first robot may face any way
            way = [max(map(abs, way)) * side for side in (1, 1j, -1, -1j)]
        points += [middle + at for at in way]
    margin = mission.world.margin + mission.platform.body.radius
    left, right = min(p.real for p in points) - margin, max(p.real for p in points) + margin
    bottom, top = min(p.imag for p in points) - margin, max(p.imag for p in points) + margin
    corners = [complex(left, bottom), complex(right, bottom), complex(right, top), complex(left, top)]
    room = list(zip(corners, corners[1:] + corners[:1], strict=True))
    return room + [(complex(x1, y1), complex(x2, y2)) for x1, y1, x2, y2 in mission.world.walls]


def put_down(mission: Mission, rng: np.random.Generator) -> dict[str, tuple[complex, float]]:
    """Each robot's centre and yaw: off its `start` and `heading` as if placed by hand, or else anywhere."""
    if mission.world.starts:
        return {name: (complex(x, y), heading) for name, (x, y, heading) in mission.world.starts.items()}
    if not mission.has_starts:
        return _scattered(mission, rng)
    platform, poses = mission.platform, dict[str, tuple[complex, float]]()
    starts = {name: in_plane(robot.start) for name, robot in mission.robots.items()}
    for name, start in starts.items():
        nearest = min(abs(start - other) for robot, other in starts.items() if robot != name)
        room = max(nearest / 2.0 - platform.body.radius - mission.safety.clearance, 0.0)
        error = rect(
            min(PLACING_SHARE * platform.start_error, room) * rng.random() ** 0.5, TURN * rng.random()
        )
        yaw = mission.robots[name].heading + platform.heading_error * rng.uniform(-1.0, 1.0)
        poses[name] = (start + (error if mission.axes == 2 else error.real), yaw)
    return poses


def _pitch(mission: Mission) -> float:
    """The least distance between scattered robots."""
    return max(2.0 * mission.platform.body.radius, View(mission.platform).nearest) + _GAP


def _half_side(mission: Mission) -> float:
    """Of the square around the origin in which robots are scattered."""
    return _pitch(mission) * sqrt(len(mission.names))


def _scattered(mission: Mission, rng: np.random.Generator) -> dict[str, tuple[complex, float]]:
    """Each robot is put down facing any way, clear of everything, and in sure sight of an earlier one."""
    view, pitch, room = View(mission.platform), _pitch(mission), mission.platform.body.radius + _GAP
    reach = max(min(view.sure_reach, 2.5 * pitch), 1.2 * pitch)
    walls = [(complex(x1, y1), complex(x2, y2)) for x1, y1, x2, y2 in mission.world.walls]
    centres: list[complex] = []
    for name in mission.names:
        for _ in range(_ATTEMPTS):
            at = complex(*rng.uniform(-1.0, 1.0, 2)) * _half_side(mission)
            gaps = [abs(at - complex(x, y)) - radius for x, y, radius in mission.world.posts]
            gaps += [distance_to_wall(at, *wall) for wall in walls]
            nearest = min((abs(at - other) for other in centres), default=pitch)
            if pitch <= nearest <= reach and min(gaps, default=room) >= room:
                centres.append(at)
                break
        else:
            raise InputError(
                f"{mission.source}: the walls and posts around the origin leave no room to put {name} down. "
                "Say where the robots stand in `world.starts`."
            )
    order = rng.permutation(len(centres))
    return {
        name: (centres[at], rng.uniform(-np.pi, np.pi)) for name, at in zip(mission.names, order, strict=True)
    }
