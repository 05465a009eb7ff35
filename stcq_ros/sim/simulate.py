"""Picks the simulator that fits a mission."""

from collections.abc import Callable

from ..errors import InputError
from ..mission.designer import design_mission
from ..mission.model import Mission
from .bodied import simulate_bodies
from .exact import simulate_exact
from .outcome import Outcome


def simulate(
    mission: Mission, *, seed: int = 0, exact: bool = False, progress: Callable[[float], None] | None = None
) -> Outcome:
    """Design a mission and run its whole duration, without ROS.

    The robots' on-board code runs in a world with bodies and sensors. With `exact`, and on the platform `ideal`
    unless there is a route or a plan, points run the protocol event by event instead.
    """
    if exact and mission.route:
        raise InputError(f"{mission.source}: the exact simulator runs no route; do not ask for `exact`")
    if exact and mission.is_planned:
        raise InputError(
            f"{mission.source}: the exact simulator follows no plan; set `motion: consensus` for it"
        )
    if seed < 0:
        raise InputError(f"the seed {seed} is negative: give a whole number from 0 on")
    design = design_mission(mission)
    if exact or (mission.platform.is_ideal and not mission.route and not mission.is_planned):
        return simulate_exact(mission, design)
    return simulate_bodies(mission, design, seed, progress)
