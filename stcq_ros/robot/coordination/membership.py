"""Who takes part in an epoch: reads and writes the tallies that the robots pass on in a round."""

import math
from collections.abc import Collection, Iterable
from dataclasses import dataclass

from ...design.result import Design
from ...mission.changes import SCALE
from ...mission.designer import first_epoch_design, redesign
from ...mission.lessons import Lessons
from ...mission.model import HOME, Mission
from ..formats.radio import Round, Tally

Edge = tuple[str, str]


@dataclass(frozen=True, slots=True)
class Team:
    """The robots and edges that take part in an epoch."""

    members: tuple[str, ...]
    edges: tuple[Edge, ...]

    def neighbours(self, name: str) -> tuple[str, ...]:
        """The robots with which `name` shares one of these edges."""
        return tuple(one if other == name else other for one, other in self.edges if name in (one, other))


class Membership:
    """Reads and writes tallies for one robot of a mission."""

    def __init__(self, mission: Mission, design: Design, name: str) -> None:
        self._mission = mission
        self._design = design
        self._name = name
        self.numbers = {robot: number for number, robot in enumerate(mission.names)}
        self.shapes = tuple(mission.shapes)
        self._edge_bits = {frozenset(edge): 1 << number for number, edge in enumerate(mission.edges)}

    def mask(self, robots: Iterable[str]) -> int:
        """A bit for each of these robots."""
        return sum(1 << self.numbers[robot] for robot in robots)

    def is_sound(self, round_: Round, tally: Tally) -> bool:
        """Whether a round and a tally can be of this mission."""
        fits = not tally.ready >> len(self.numbers) and not tally.cut >> len(self._edge_bits)
        return fits and round_.shape < len(self.shapes)

    def entry(self, unusable: Collection[str], errors: Collection[complex], lessons: Lessons) -> Tally:
        """This robot's part of a tally, from the errors that it measures on the edges that it can use."""
        spread = max((max(abs(error.real), abs(error.imag)) for error in errors), default=0.0)
        return Tally(
            self.mask([self._name]),
            sum(self._edge_bits[frozenset((self._name, other))] for other in unusable),
            power_of(spread),
            power_of(abs(sum(errors))),
            lessons,
        )

    def reachable(self, tally: Tally) -> tuple[list[str], list[str]]:
        """The ready robots that this one can reach, and the unready ones that those are waiting for."""
        ready, awaited, seen = [self._name], list[str](), {self._name}
        for robot in ready:
            for other in self._mission.neighbours[robot]:
                if other not in seen and not tally.cut & self._edge_bits[frozenset((robot, other))]:
                    seen.add(other)
                    (ready if tally.ready >> self.numbers[other] & 1 else awaited).append(other)
        return ready, awaited

    def members(self, tally: Tally) -> tuple[str, ...]:
        """The ready robots of a tally."""
        return tuple(robot for robot, number in self.numbers.items() if tally.ready >> number & 1)

    def team(self, tally: Tally) -> Team:
        """The ready robots of a tally and the uncut edges between them."""
        members = self.members(tally)
        inside = set(members)
        edges = tuple(
            edge
            for edge in self._mission.edges
            if inside.issuperset(edge) and not tally.cut & self._edge_bits[frozenset(edge)]
        )
        return Team(members, edges)

    def objection(self, round_: Round, team: Team) -> str:
        """Why this team must not run without the others; empty if it may."""
        members = set(team.members)
        absent = [robot for robot in self._mission.names if robot not in members]
        if not absent:
            return ""
        names = ", ".join(absent)
        if not round_.moved:
            return f"the first epoch needs every robot, and no usable edge leads to {names}"
        # A robot that no member borders on may be alive and cut off, and a minority may be the part cut off.
        if 2 * len(members) <= len(self.numbers) or any(
            members.isdisjoint(self._mission.neighbours[robot]) for robot in absent
        ):
            return f"the fleet may be split: no usable edge leads to {names}"
        return ""

    def design(self, round_: Round, tally: Tally, team: Team) -> Design | None:
        """The design for an epoch: the mission's own if the robots stand as it says, else one for what was measured."""
        whole = len(team.edges) == len(self._mission.edges)
        spread = SCALE**tally.spread
        in_range = spread / SCALE <= 2.0 * self._design.initial_bound
        if whole and in_range and not round_.moved and self.shapes[round_.shape] == HOME:
            return first_epoch_design(self._mission, self._design, spread)
        return redesign(self._mission, team.members, team.edges, spread, SCALE**tally.pull, tally.lessons)


def power_of(length: float) -> int:
    """The smallest power of `SCALE` that covers a length, and a centimetre at least."""
    return min(127, math.ceil(math.log(max(length, 0.01), SCALE)))
