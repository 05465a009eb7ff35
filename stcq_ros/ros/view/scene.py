"""The picture of a fleet, as flat figures."""

import json
from cmath import isfinite, rect
from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from math import inf
from typing import Any, Literal

import numpy as np

from ...analysis.agent_log import checked
from ...analysis.palette import Colour, colours_of
from ...mission.model import HOME, Mission, in_plane
from ...robot.actions import Note, Sampled, Started, Turned
from ...robot.formats.trace import decode_action
from ...robot.states import STATES
from ...sim.outcome import best_turn
from . import CELL
from .epoch import TracedEpoch
from .estimate import Estimate

FLASH_TIME = 0.3  # s

_TRAIL_STEP = 0.02  # m
_TRAIL_POINTS = 300
_WHITE = (1.0, 1.0, 1.0)
_GAUGE = 1.2  # m: the length that stands for the initial range
_AMBER = (1.0, 0.75, 0.2)
_FOLLOWED = ("Started", "Sampled", "Turned", "Note")
_CIRCLE = tuple(rect(1.0, 0.2617994 * step) for step in range(25))


@dataclass(frozen=True)
class Figure:
    """`size` is a disc's diameter, a line's width or a text's height, m. One with no points is not shown."""

    group: str  # RViz has a check box for each
    number: int
    kind: Literal["disc", "path", "lines", "text"]
    points: tuple[complex, ...]
    size: float
    colour: Colour = _WHITE
    opacity: float = 1.0
    text: str = ""


class Scene:
    """Takes in what a fleet publishes. With ground truth it draws that, and otherwise what the robots measure."""

    def __init__(self, mission: Mission) -> None:
        self._mission = mission
        self._radius = max(mission.platform.body.radius, 0.02)
        self._colours = colours_of(mission.names)
        self._estimate = Estimate(mission)
        self._truth: dict[str, tuple[float, complex, float]] = {}
        self._trails = {name: deque[complex](maxlen=_TRAIL_POINTS) for name in mission.names}
        self._flashed = dict.fromkeys(mission.names, -inf)
        self._states: dict[str, str] = {}
        self._shape = HOME
        self._members, self._edges = mission.names, () if mission.is_planned else mission.edges
        self._epochs: dict[str, TracedEpoch] = {}  # each robot's last
        self._epoch: TracedEpoch | None = None  # the fleet's, as the member that was heard last has it
        self._slots: dict[str, complex] = {}  # of its members, as far as the estimate has gone with them
        self.origin: complex | None = None  # of the mission, to a cell of the grid, by the first true poses

    def take_truth(self, robot: str, stamp: float, at: complex, yaw: float) -> None:
        """A true pose. The first, and one after a reset of the world, begin new trails."""
        if isfinite(at + yaw):
            if robot not in self._truth or stamp < self._truth[robot][0]:
                for trail in self._trails.values():
                    trail.clear()
            self._truth[robot] = (stamp, at, yaw)
            if self.origin is None and len(self._truth) == len(self._trails):
                starts = {name: in_plane(entry.start) for name, entry in self._mission.robots.items()}
                cells = sum(self._truth[name][1] - starts[name] for name in starts) / len(starts) / CELL
                self.origin = CELL * complex(round(cells.real), round(cells.imag))

    def take_index(self, robot: str, now: float) -> None:
        """The robot has sampled."""
        self._flashed[robot] = now

    def take_status(self, robot: str, state: str, shape: str) -> None:
        """From `/diagnostics`, which also tells a viewer that has missed the beginning of the epoch."""
        if robot in self._trails:
            self._states[robot] = state
            if state == "running" and shape in self._mission.shapes:
                self._shape = shape

    def take_trace(self, robot: str, text: str) -> None:
        """A message of `stcq/trace`. Raises ValueError if it is none."""
        try:
            chunk = json.loads(text)
            rows = chunk["rows"]
            for time, item in chunk.get("recap", ()):  # what a viewer that came late has missed
                self._take_action(robot, time, item)
            for row in rows:
                for item in row[2] if len(row) > 2 else ():
                    self._take_action(robot, row[0], item)
            if rows:
                self._move_to(robot, rows[-1][0])
        except (LookupError, TypeError, AttributeError, OverflowError) as error:
            raise ValueError(f"not a trace of this release ({error!r})") from error

    def figures(self, now: float) -> list[Figure]:
        """Everything to draw. Each call gives the same groups and numbers."""
        is_true = len(self._truth) == len(self._trails)
        positions = (
            {name: pose[1] for name, pose in self._truth.items()} if is_true else self._estimate.positions()
        )
        shape = {name: in_plane(slot) for name, slot in self._mission.shapes[self._shape].items()}
        epoch, paths = self._epoch, {}
        if epoch is not None and epoch.record.shape == self._shape:
            shape = epoch.goals
        turn = 1.0 + 0j
        if is_true and not self._mission.has_starts:  # the shared axes lie any way in the room
            guide = self._slots if epoch is not None and epoch.paths else shape
            turn = complex(best_turn(*np.array([(positions[n], guide[n]) for n in self._members]).T))
        shift = self._shift(positions, shape, turn)
        slots = {name: slot * turn + shift for name, slot in shape.items()}
        error = max(abs(positions[name] - slots[name]) for name in self._members)
        if epoch is not None and epoch.paths:
            shift = self._shift(positions, self._slots, turn)
            slots |= {name: slot * turn + shift for name, slot in self._slots.items()}
            paths = {name: [at * turn + shift for at in path] for name, path in epoch.paths.items()}
        words = f"error {error:.3f} m " + ("(ground truth)" if is_true else "(as the robots measure it)")
        if not is_true and not self._estimate.is_measured:
            words = "waiting for the fleet"
        if epoch is not None:
            words += f"\nrange {epoch.range:.2f} m"
        top = max(at.imag for at in (*positions.values(), *slots.values())) + self._radius + 0.4
        middle = sum(slots.values()).real / len(slots)
        figures = [
            Figure(
                "edges",
                0,
                "lines",
                _rounded(positions[n] for edge in self._edges for n in edge),
                0.006,
                opacity=0.6,
            ),
            Figure("caption", 0, "text", _rounded([complex(middle, top)]), 0.09, text=words),
            *self._gauge(complex(middle - _GAUGE / 2.0, top + 0.18)),
        ]
        for number, name in enumerate(self._mission.names):
            figures += self._robot(number, name, positions[name], slots[name], now)
            path = _rounded(paths.get(name, ()))
            figures.append(Figure("plan", number, "path", path, 0.02, self._colours[name], 0.35))
        return figures

    def _shift(self, positions: dict[str, complex], slots: dict[str, complex], turn: complex) -> complex:
        return sum(positions[name] - slots[name] * turn for name in self._members) / len(self._members)

    def _move_to(self, robot: str, time: float) -> None:
        """Show the moment that a robot's trace has got to, if that robot is in the fleet's epoch."""
        own = self._epochs.get(robot)
        if own and self._epoch and own.record.epoch_id == self._epoch.record.epoch_id:
            own.time = float(time)
            self._epoch, before, self._slots = own, self._slots, own.slots
            self._estimate.carry({name: at - before.get(name, at) for name, at in self._slots.items()})

    def _take_action(self, robot: str, time: float, item: list[Any]) -> None:
        action, own = decode_action(item) if item[0] in _FOLLOWED else None, self._epochs.get(robot)
        if isinstance(action, Sampled):
            self._move_to(robot, time)
            self._estimate.take(robot, action)
        elif isinstance(action, Turned) and own:
            own.turn = (float(time), checked(action))
        elif isinstance(action, Note) and own and action.kind in STATES and action.kind != "running":
            own.end = min(own.end, time) if time >= own.since else own.end
        elif isinstance(action, Started) and not (own and own.record == action):
            named = {*action.members, *(name for edge in action.edges for name in edge)}
            if action.shape not in self._mission.shapes or not action.members or named - self._trails.keys():
                raise ValueError("it is of another mission")
            self._epochs[robot] = own = TracedEpoch(self._mission, time, checked(action))
            if self._epoch is None or self._epoch.record.epoch_id != action.epoch_id:
                self._shape, self._members, self._edges = action.shape, action.members, action.edges
                self._epoch, self._slots = own, own.slots

    def _gauge(self, left: complex) -> Iterator[Figure]:
        """A bar, because to scale a certified range is often wider than the room."""
        bar: list[complex] = []
        scale: list[complex] = []
        if self._epoch is not None and (initial := self._epoch.schedule.at(0.0)) > 0.0:
            value, schedule = self._epoch.range, self._epoch.schedule
            bar = [left, left + _GAUGE * value / initial]
            ticks = (left + _GAUGE * share for share in (0.0, schedule.floor / initial, 1.0))
            scale = [left, left + _GAUGE, *(tick + end for tick in ticks for end in (-0.05j, 0.05j))]
        yield Figure("range", 0, "lines", _rounded(bar), 0.05, _AMBER)
        yield Figure("range", 1, "lines", _rounded(scale), 0.006)

    def _robot(self, number: int, name: str, at: complex, slot: complex, now: float) -> Iterator[Figure]:
        radius, colour, trail = self._radius, self._colours[name], self._trails[name]
        if not trail or abs(at - trail[-1]) >= _TRAIL_STEP:
            trail.append(at)
        nose = [at, at + rect(radius, self._truth[name][2])] if name in self._truth else []
        state = self._states.get(name, "running")
        label = name if state == "running" else f"{name}: {state}"
        flash = [at] if now - self._flashed[name] < FLASH_TIME else []
        yield Figure("robots", number, "disc", _rounded([at]), 2.0 * radius, colour)
        yield Figure("headings", number, "lines", _rounded(nose), 0.012)
        yield Figure("names", number, "text", _rounded([at + 1j * (radius + 0.07)]), 0.07, text=label)
        yield Figure(
            "slots", number, "path", _rounded(slot + 1.2 * radius * z for z in _CIRCLE), 0.006, colour
        )
        yield Figure("trails", number, "path", tuple(trail) if len(trail) > 1 else (), 0.008, colour, 0.7)
        yield Figure("samples", number, "disc", _rounded(flash), 3.2 * radius, opacity=0.6)


def _rounded(points: Iterable[complex]) -> tuple[complex, ...]:
    """To the millimetre, so that a figure at rest is equal to its last version and need not be sent."""
    return tuple(complex(round(at.real, 3), round(at.imag, 3)) for at in points)
