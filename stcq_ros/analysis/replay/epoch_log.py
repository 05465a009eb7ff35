"""What one robot measured, heard and decided in one epoch: all that a replay at the level of the protocol needs."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from math import inf

from ...mission.model import Point
from ...protocol.agent import Agent, Parameters, Sample
from ...protocol.quantizer import largest_index
from ...protocol.schedule import RangeSchedule
from ...robot.actions import Received, Sampled, Started
from ...robot.control.epoch import edge_errors
from .findings import Place

TIME_TOLERANCE = 5e-6
"""In seconds. Samples are dated in microseconds, and a time since 1970 is held to a quarter of one."""


@dataclass
class EpochLog:
    """`steps` are the calls to the protocol's agent, in their order."""

    robot: str
    record: Started
    offsets: Mapping[str, Point]  # for its neighbours in this epoch
    parameters: Parameters | None  # None if the bag does not hold them all
    steps: list[tuple[Place, Sampled | Received]] = field(default_factory=list)
    samples: list[Sampled] = field(default_factory=list)  # those of the steps that are its own

    @property
    def last_sampled(self) -> float:
        """The time of the latest sample, or minus infinity."""
        return self.samples[-1].time if self.samples else -inf

    def add(self, place: Place, step: Sampled | Received) -> None:
        """Append a step."""
        self.steps.append((place, step))
        if isinstance(step, Sampled):
            self.samples.append(step)

    def rerun(
        self, parameters: Parameters
    ) -> Iterator[tuple[Place, Sampled | Received, Sample | None, float]]:
        """Take a new agent through the steps. With each come its sample, if any, and when the next is due."""
        agent = Agent(parameters, {name: (0.0,) * len(offset) for name, offset in self.offsets.items()})
        for place, step in self.steps:
            sample = None
            if isinstance(step, Sampled):
                sample = agent.sample(step.time, edge_errors(step.relative, step.offsets or self.offsets))
            elif max(map(abs, step.index)) <= largest_index(
                len(neighbours_in(self.record, step.neighbour)), parameters.levels
            ):
                agent.receive(step.neighbour, step.time, step.index, step.clock)
            yield place, step, sample, agent.due


def neighbours_in(record: Started, robot: str) -> list[str]:
    """The robots with which one shares an edge in an epoch."""
    return [one if other == robot else other for one, other in record.edges if robot in (one, other)]


def schedule_of(record: Started) -> RangeSchedule:
    """The quantizer's range in an epoch."""
    return RangeSchedule(record.initial_range - record.range_floor, record.decay, record.range_floor)
