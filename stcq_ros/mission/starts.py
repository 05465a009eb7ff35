"""Whether the robots can be put down as the mission says: among its walls and posts, or anywhere."""

import math
from collections.abc import Iterator

import numpy as np

from ..errors import InputError
from .geometry import closest_pass
from .model import Mission, in_plane
from .platform import Platform

_COARSEST = math.radians(2.0)
_ROUNDING = 1e-9  # m, so that exactly enough room is enough


def check_starts(mission: Mission) -> None:
    """Refuse a start position inside a post or across a wall, and a sensor that cannot do without any."""
    if not mission.has_starts and (reason := why_starts_are_needed(mission.platform)):
        raise InputError(f"{mission.source}: {reason}. Give each robot a `start`, or use a lidar.")
    radius = mission.platform.body.radius
    for name, start in mission.true_starts.items():
        for obstacle in _obstacles_within(mission, in_plane(start), radius - _ROUNDING):
            raise InputError(
                f"{mission.source}: at its start position, {name} would stand {obstacle}. "
                f"Move one of them, so that the robot's centre is at least {radius:g} m clear of it."
            )


def why_starts_are_needed(platform: Platform) -> str:
    """Why robots of this platform cannot find out where they are; empty if they can."""
    sensor = platform.sensor
    if sensor.kind == "poses":
        return ""
    if not sensor.all_round:
        return "the sensor does not see all round, so two robots that face any way may never see each other"
    if sensor.kind != "scan" or sensor.resolution > _COARSEST:
        return (
            f"the robots get their shared heading from each other's bearings, and a `{sensor.kind}` sensor with "
            f"a resolution of {math.degrees(sensor.resolution):.3g}° gives those too coarsely"
        )
    return ""


def _obstacles_within(mission: Mission, at: complex, reach: float) -> Iterator[str]:
    for x, y, radius in mission.world.posts:
        if abs(at - complex(x, y)) - radius < reach:
            yield f"inside the post [{x:g}, {y:g}, {radius:g}] of `world.posts`"
    for x1, y1, x2, y2 in mission.world.walls:
        # A wall is as near as a point comes that moves along it.
        ends = np.array([at, complex(x1, y1)]), np.array([at, complex(x2, y2)])
        if reach > 0.0 and closest_pass(*ends, reach)[0] < reach:
            yield f"across the wall [{x1:g}, {y1:g}, {x2:g}, {y2:g}] of `world.walls`"
