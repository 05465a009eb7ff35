"""Where a simulated world's walls are, and where its robots really stand at the start."""

from cmath import rect

import numpy as np

from ..mission.model import Mission, in_plane
from ..mission.platform import TURN
from ..mission.route import Route

Wall = tuple[complex, complex]

PLACING_SHARE = 2.0 / 3.0
"""Simulated robots are put down within this share of the platform's `start_error`: 10 cm of 15."""


def walls_of(mission: Mission) -> list[Wall]:
    """The room's four walls, and the mission's own."""
    starts = [in_plane(robot.start) for robot in mission.robots.values()]
    middle = sum(starts) / len(starts)
    points, route = list(starts), Route(mission)
    for slots in mission.shapes.values():
        shape = [in_plane(slot) for slot in slots.values()]
        centre = sum(shape) / len(shape)
        poses = zip(route.waypoints, route.angles, strict=True)
        points += [middle + at + (slot - centre) * rect(1.0, angle) for at, angle in poses for slot in shape]
    margin = mission.world.margin + mission.platform.body.radius
    left, right = min(p.real for p in points) - margin, max(p.real for p in points) + margin
    bottom, top = min(p.imag for p in points) - margin, max(p.imag for p in points) + margin
    corners = [complex(left, bottom), complex(right, bottom), complex(right, top), complex(left, top)]
    room = list(zip(corners, corners[1:] + corners[:1], strict=True))
    return room + [(complex(x1, y1), complex(x2, y2)) for x1, y1, x2, y2 in mission.world.walls]


def put_down(mission: Mission, rng: np.random.Generator) -> dict[str, tuple[complex, float]]:
    """Each robot's centre and yaw, off its `start` and `heading` as if placed by hand, but touching no other."""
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
