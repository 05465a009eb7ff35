"""Whether the robots can be put down among the mission's own walls and posts."""

from collections.abc import Iterator

import numpy as np

from ..errors import InputError
from .geometry import closest_pass
from .model import Mission, in_plane

_ROUNDING = 1e-9  # m, so that exactly enough room is enough


def check_starts(mission: Mission) -> None:
    """Refuse a start position at which the body would reach into a post or across a wall."""
    radius = mission.platform.body.radius
    for name, robot in mission.robots.items():
        for obstacle in _obstacles_within(mission, in_plane(robot.start), radius - _ROUNDING):
            raise InputError(
                f"{mission.source}: at its start position, {name} would stand {obstacle}. "
                f"Move one of them, so that the robot's centre is at least {radius:g} m clear of it."
            )


def _obstacles_within(mission: Mission, at: complex, reach: float) -> Iterator[str]:
    for x, y, radius in mission.world.posts:
        if abs(at - complex(x, y)) - radius < reach:
            yield f"inside the post [{x:g}, {y:g}, {radius:g}] of `world.posts`"
    for x1, y1, x2, y2 in mission.world.walls:
        # A wall is as near as a point comes that moves along it.
        ends = np.array([at, complex(x1, y1)]), np.array([at, complex(x2, y2)])
        if reach > 0.0 and closest_pass(*ends, reach)[0] < reach:
            yield f"across the wall [{x1:g}, {y1:g}, {x2:g}, {y2:g}] of `world.walls`"
