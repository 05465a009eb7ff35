"""What a replay found."""

from collections import Counter
from dataclasses import dataclass, field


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


FRAME_COUNTS = ("delivered", "read", "unread_missing", "unread_altered", "unread_unchecked")
