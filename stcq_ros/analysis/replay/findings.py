"""What a replay found."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from .wording import describe


@dataclass(frozen=True, slots=True)
class Place:
    """A row of a trace. The fields are those of a `Finding`."""

    row: int
    time: float
    logged: float
    since_start: float | None
    event: Sequence[Any]


@dataclass(frozen=True)
class Finding:
    """The first difference in one boot's trace."""

    robot: str
    row: int
    time: float  # on the robot's clock
    logged: float  # about when that was on the recorder's
    since_start: float | None  # seconds since this boot's first epoch began
    cause: str
    event: str
    recorded: tuple[str, ...]
    replayed: tuple[str, ...]
    inputs: tuple[str, ...]  # the latest of each kind before it


@dataclass(frozen=True, slots=True)
class Remeasured:
    """One neighbour at one sample: this robot's position minus the neighbour's, axis by axis."""

    robot: str
    plan: int  # the epoch's identity, under its key in the JSON
    time: float  # since the epoch began
    neighbour: str
    recorded: tuple[float, ...]
    changed: tuple[float, ...] | None  # None if the neighbour would have been missed


@dataclass
class Findings:
    """Filled in as the replay goes."""

    decisions: Counter[str] = field(default_factory=Counter)  # by robot
    mismatches: Counter[str] = field(default_factory=Counter)
    firsts: list[Finding] = field(default_factory=list)
    gaps: list[str] = field(default_factory=list)  # what could not be replayed, and why
    frames: Counter[str] = field(default_factory=Counter)  # see `FRAME_COUNTS`
    copies_used: Counter[str] = field(default_factory=Counter)  # by kind of input
    remeasured: list[Remeasured] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    other_releases: set[str] = field(default_factory=set)  # whose boots were replayed at the protocol's level
    inferred_epochs: int = 0  # whose parameters the bag holds only in part

    def differ(
        self, robot: str, place: Place, cause: str, recorded: tuple[str, ...], replayed: tuple[str, ...] = ()
    ) -> None:
        """Count a difference at the level of the protocol. They are not found in order, so keep the earliest."""
        self.mismatches[robot] += 1
        if not self.firsts or place.logged < self.firsts[0].logged:
            where = (place.row, place.time, place.logged, place.since_start)
            self.firsts.insert(
                0, Finding(robot, *where, cause, describe(place.event), recorded, replayed, ())
            )


FRAME_COUNTS = ("delivered", "read", "unread_missing", "unread_altered", "unread_unchecked")
