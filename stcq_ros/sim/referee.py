"""Judges a run by the robots' true positions, which the robots themselves never learn."""

from collections.abc import Iterable, Sequence

import numpy as np

from ..mission.model import Mission
from ..mission.route import Route
from ..robot.actions import Action, Note, Sampled, Started, Verified
from ..robot.states import STATES
from .goal import Goal, route_delay
from .outcome import Outcome, SampleEvent, fleet_verified_error, settling_time

HOLD_TIME = 3.0
"""Seconds within the tolerance, all robots running and the route done, after which a formation has held."""


class Referee:
    """Collects what the robots put on record, and where they really are. Time 0 begins the first epoch."""

    def __init__(self, mission: Mission) -> None:
        self._mission = mission
        self._route = Route(mission)
        self.goal = Goal(mission)
        self.first_start: float | None = None
        self.closed = False  # the run is being ended on purpose, so stops are no news
        self.error = float("nan")
        self.events: list[SampleEvent] = []
        self.notes: list[str] = []
        self._starts: dict[int, float] = {}
        self._route_end = float("inf")
        self._times: list[float] = []
        self._positions: list[list[tuple[float, ...]]] = []
        self._errors: list[float] = []
        self._unformed = float("inf")
        self._verified: dict[str, float | None] = dict.fromkeys(mission.names)
        self._states = dict.fromkeys(mission.names, "waiting")
        self._reasons = dict.fromkeys(mission.names, "not heard yet")

    @property
    def shape(self) -> str:
        """The formation that the fleet is in, or is taking."""
        return self.goal.shape

    @property
    def verified_error(self) -> float | None:
        """What the robots themselves have verified, if all have."""
        return fleet_verified_error(self._verified.values())

    @property
    def is_verified(self) -> bool:
        """Whether that is within the tolerance."""
        return self.verified_error is not None and self.verified_error <= self._mission.tolerance

    @property
    def is_idle(self) -> bool:
        """Whether a robot waits for the order to start."""
        return "idle" in self._states.values()

    def hear(self, robot: str, time: float, actions: Iterable[Action]) -> None:
        """Take in what one robot did at `time`."""
        for action in actions:
            self.goal.hear(time, action)
            if isinstance(action, Started):
                start = self._starts.setdefault(action.epoch_id, time - action.clock)
                self.first_start = start if self.first_start is None else self.first_start
                self._route_end = start + route_delay(action) + self._route.duration - action.progress
                if not self._route.duration:
                    self._route_end = start
            elif isinstance(action, Sampled) and self.first_start is not None:
                at = self._starts.get(action.epoch_id, time - action.time) + action.time - self.first_start
                self.events.append(SampleEvent(at, robot, action.index, action.cause, action.saturations))
            elif isinstance(action, Verified) and not self.closed:
                self._verified[robot] = action.error
            elif isinstance(action, Note) and not self.closed:
                if action.kind in STATES:
                    self._states[robot], self._reasons[robot] = action.kind, action.text
                if action.level != "info":
                    self.notes.append(f"{robot} at {time - (self.first_start or time):.1f} s: {action.text}")

    def watch(self, time: float, centres: Sequence[complex]) -> None:
        """Take in the true positions, in the mission's order."""
        positions = [(at.real, at.imag)[: self._mission.axes] for at in centres]
        self.error = self.goal.error(time, dict(zip(self._mission.names, centres, strict=True)))
        if self.first_start is None or time < self.first_start:
            self._times, self._positions, self._errors = [], [], []
        self._times.append(time)
        self._positions.append(positions)
        self._errors.append(self.error)
        running = all(state == "running" for state in self._states.values())
        if self.error > self._mission.tolerance or time < self._route_end or not running:
            self._unformed = time

    def has_held(self, time: float) -> bool:
        """Whether the mission is done."""
        return time - self._unformed >= HOLD_TIME

    def waiting(self) -> dict[str, str]:
        """Why each robot that is not running is not."""
        return {name: self._reasons[name] for name, state in self._states.items() if state != "running"}

    def outcome(self, contacts: int) -> Outcome:
        """The run so far. It has not converged unless the fleet started and the route is done."""
        times = np.maximum(np.array(self._times) - (self.first_start or self._times[0]), 0.0)
        errors = np.array(self._errors)
        finished = self._times[-1] >= self._route_end
        return Outcome(
            self._mission.names,
            times,
            np.array(self._positions),
            errors,
            sorted(self.events, key=lambda event: event.time),
            settling_time(times, errors, self._mission.tolerance) if finished else None,
            contacts,
            (
                *self._cut_short(float(times[-1])),
                *self.notes,
                *(f"{name} at the end: {reason}" for name, reason in self.waiting().items()),
            ),
            self.verified_error,
        )

    def _cut_short(self, elapsed: float) -> list[str]:
        left = self._route_end - self._times[-1]
        if self.first_start is None or left <= 0.0:
            return []
        rest = (
            f"with {left:.1f} s to go"
            if left <= self._route.duration
            else "while robots drove to their slots"
        )
        # The last look at the fleet may come a moment before the end.
        cure = " Raise the mission's `duration`." if elapsed > self._mission.duration - 1.0 else ""
        return [f"The route was cut short {rest}.{cure}"]
