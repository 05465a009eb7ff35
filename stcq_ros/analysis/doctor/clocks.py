"""Faults of clocks: offsets, and simulated time that only some nodes follow."""

from collections.abc import Iterator

from .finding import Finding
from .observation import Observation

_LIMIT = 1.0  # s: a sweep's stamp and the way here may take up some tenths
_YEAR = 3.2e7  # s


def clock_offset(observation: Observation, robot: str, drivers: list[float]) -> float | None:
    """The largest of the drivers' offsets and the agent's."""
    agent = observation.agents.get(robot)
    comparable = agent is not None and agent.is_simulated == observation.simulated
    return max([*drivers, *([agent.offset] if agent and comparable else [])], key=abs, default=None)


def check_clocks(observation: Observation, robot: str, offset: float | None, now: float) -> Iterator[Finding]:
    """Whether a robot's agent, its drivers and the listener keep the same time."""
    if robot in observation.agents:
        simulated, problem = observation.agents[robot].is_simulated, ""
        if simulated and observation.clock == "none":
            problem = "its agent has `use_sim_time`, but nobody publishes /clock, so its time stands still"
            cure = "start the simulator and bridge its /clock; on a real robot, leave `use_sim_time` out"
        elif simulated and observation.clock == "running" and not observation.simulated:
            problem = "its agent has `use_sim_time`, but its drivers stamp by the wall clock"
            cure = "give the drivers `use_sim_time` too; on a real robot, leave it out for the agent"
        elif not simulated and observation.clock != "none":
            problem = "/clock is published, but its agent is on wall time"
            cure = "start the agent with `use_sim_time:=true`"
            if not observation.simulated:
                cure += " if this is a simulation, and its drivers too; else end whatever publishes /clock"
        if problem:
            yield Finding(robot, "clock", problem, cure)
            return
    if offset is None or abs(offset) <= _LIMIT:
        return
    if observation.simulated and offset > _YEAR:
        problem = "/clock is published, but a driver of it stamps by the wall clock"
        yield Finding(robot, "clock", problem, "start each of its drivers with `use_sim_time:=true`")
    elif not observation.simulated and now + offset < _YEAR < now:
        yield Finding(
            robot,
            "clock",
            f"its stamps count from zero, and have reached {now + offset:,.0f} s, but there is no /clock",
            f"in a simulation, {'bridge' if observation.live else 'record'} /clock; on a real robot, set the "
            "computer's clock, with chrony for example",
        )
    else:
        listener = "this computer's" if observation.live else "the recorder's"
        yield Finding(
            robot,
            "clock",
            f"its clock is {abs(offset):,.1f} s {'ahead of' if offset > 0 else 'behind'} {listener}. "
            "The agents work regardless, but its stamps in a bag will not line up with the others'",
            "synchronize every robot and this computer, with chrony for example, before the agents start",
        )
