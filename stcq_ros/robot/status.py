"""What a robot says of itself."""

from collections.abc import Mapping
from dataclasses import dataclass
from math import inf
from typing import Literal

from .actions import Action, Note
from .states import State

Level = Literal["info", "warning", "error"]

COUNTERS = ("samples", "saturations", "misses", "starts", "dropped", "lost_indices", "orders")


@dataclass(frozen=True, slots=True)
class Status:
    """What goes on `/diagnostics`."""

    state: State
    reason: str
    shape: str
    certified: bool  # no assumption of the certificate has been seen to break in this epoch
    next_sample: float | None  # on the robot's clock
    counts: Mapping[str, int]
    refusal: str = ""  # why the last order was refused, if it was
    formed: bool = (
        False  # the whole fleet stands in its formation, with `verified_error` within the tolerance
    )
    verified_error: float | None = None  # a bound on the true formation error, while the fleet is at rest, m


class Log:
    """Counts what happens, and keeps the robot from saying the same thing over and over."""

    def __init__(self, out: list[Action]) -> None:
        self._out = out
        self._said: dict[str, float] = {}
        self._reported = (-inf, "", "")
        self.counts = dict.fromkeys(COUNTERS, 0)

    def say(self, level: Level, kind: str, text: str) -> None:
        """Tell the operator."""
        self._out.append(Note(level, kind, text))

    def mention(self, now: float, kind: str, text: str) -> None:
        """Warn the operator, unless a warning of this kind was given in the last five seconds."""
        if now - self._said.get(kind, -inf) >= 5.0:
            self._said[kind] = now
            self.say("warning", kind, text)

    def report(self, now: float, state: State, reason: str) -> None:
        """Say a new state at once, and a new reason for the same state at most every two seconds."""
        then, old_state, old_reason = self._reported
        if state != old_state or (reason != old_reason and now - then >= 2.0):
            self._reported = (now, state, reason)
            self.say(
                "error" if state == "stopped" else "info", state, f"{state}: {reason}" if reason else state
            )
