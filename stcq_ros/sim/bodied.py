"""A mission in the world with bodies and sensors, without ROS."""

from collections.abc import Callable

from ..design.result import Design
from ..mission.model import Mission
from ..robot.events import Heartbeat
from .fleet import Fleet
from .outcome import Outcome
from .referee import Referee

_START_ALLOWANCE = 30.0  # s that the robots get to find each other and agree on their first epoch


def refereed(fleet: Fleet) -> Referee:
    """Put a referee on a simulated fleet."""
    referee = Referee(fleet.mission)
    fleet.observers.append(lambda name, time, _, done: referee.hear(name, time, done))

    def watch() -> None:
        fleet.catch_up()
        referee.watch(fleet.time, [base.centre for base in fleet.world.bases.values()])

    fleet.every(0.1, watch, fleet.time)
    return referee


def simulate_bodies(
    mission: Mission, design: Design, seed: int = 0, progress: Callable[[float], None] | None = None
) -> Outcome:
    """Run the robots' on-board code for the mission's whole duration."""
    fleet = Fleet(mission, design, seed)
    referee = refereed(fleet)
    if mission.safety.heartbeat is not None:
        fleet.every(0.1, lambda: fleet.broadcast(Heartbeat()), 0.0)  # an operator who is always there
    while referee.first_start is None and fleet.time < _START_ALLOWANCE:
        fleet.run(fleet.time + 0.1)
    if referee.first_start is not None:
        end = referee.first_start + mission.duration
        while fleet.time < end:
            fleet.run(min(fleet.time + 1.0, end))
            if progress is not None:
                progress(1.0 - (end - fleet.time) / mission.duration)
    return referee.outcome(fleet.world.contacts)
