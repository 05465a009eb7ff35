"""What analysis keeps of the trace of one boot: one run of one robot's agent."""

from base64 import b64decode
from collections import Counter
from dataclasses import dataclass
from math import inf, isfinite
from typing import Any

from ..robot.actions import Note, Sampled, Started, Turned, Verified
from ..robot.formats.radio import MalformedError
from ..robot.formats.trace import decode_action
from .trace_chunks import Chunk, read_index

_STEP = 30.0  # s: an agent has several events a second, so a longer silence is a step of its clock


@dataclass(frozen=True, slots=True)
class Arrival:
    """A neighbour's index, as it came in."""

    sender: str
    epoch_id: int
    time: float  # of its sample
    age: float  # by the receiver's idea of the fleet's time
    received: float  # on the receiver's clock


class AgentLog:
    """Times are on the robot's own clock, with its steps taken out."""

    def __init__(self, robot: str) -> None:
        self.robot = robot
        self.begin, self.end = inf, -inf
        self.shut_down = inf  # when it was told to end, if that is on record
        self.rows_lost = 0
        self.log_offset = inf  # the recorder's clock minus this one
        self.stamps: list[tuple[float, float]] = []  # pairs of the recorder's time and this one
        self.starts: list[tuple[float, Started]] = []
        self.samples: list[tuple[float, Sampled]] = []
        self.notes: list[tuple[float, int | None, Note]] = []  # with the last epoch to have begun
        self.turns: list[tuple[float, int | None, Turned]] = []  # likewise
        self.verdicts: list[tuple[float, Verified]] = []
        self.arrivals: list[Arrival] = []
        self.scans = 0  # messages that the sensor delivered
        self.looks: Counter[str] = Counter()  # by purpose
        self.beacons = self.beacon_bytes = 0
        self._switches: list[tuple[float, bool]] = []
        self._due: int | None = None
        self._shift = 0.0
        self._epoch_id: int | None = None
        self._epoch_start = 0.0

    @property
    def time_off(self) -> float:
        """Seconds for which the sensor was switched off."""
        times = [max(time, self.begin) for time, _ in self._switches] + [self.end]
        return sum(times[k + 1] - times[k] for k, (_, on) in enumerate(self._switches) if not on)

    def take(self, chunk: Chunk) -> None:
        """Take in the next chunk."""
        first = float(chunk.rows[0][0]) + self._shift
        if self._due is None:
            self.begin = self.end = first
        elif chunk.first > self._due:
            self.rows_lost += chunk.first - self._due
            self.end = max(self.end, first)
        self._due = chunk.first + len(chunk.rows)
        self._recap(chunk.recap)
        for row in chunk.rows:
            time = row[0] + self._shift
            if not -1e-3 <= time - self.end <= _STEP:
                if not isfinite(time):
                    raise ValueError("a row has no time")
                self._shift, time = self.end - row[0], self.end
            self.end = time
            event = row[1]
            if event[0] == "Frame":
                self.scans += 1
            elif event[0] == "IndexHeard":
                self._hear(time, str(event[1]), event[2])
            elif event[0] == "Shutdown":
                self.shut_down = time
            if len(row) > 2:
                for item in row[2]:
                    if item[0] != "Drive":
                        self._act(time, item)
        self.log_offset = min(self.log_offset, chunk.logged - self.end)
        self.stamps.append((chunk.logged, self.end))

    def _hear(self, time: float, sender: str, data: list[int]) -> None:
        try:
            message = read_index(data)
        except MalformedError:
            return  # the robot dropped it too
        if message.epoch_id == self._epoch_id:
            age = time - self._epoch_start - message.time
            self.arrivals.append(Arrival(sender, message.epoch_id, message.time, age, time))

    def _recap(self, recap: list[list[Any]]) -> None:
        """Learn of an epoch or a turn whose own row was not recorded."""
        started = [decode_action(item) for _, item in recap if item[0] == "Started"]
        if any(isinstance(start, Started) and start.epoch_id != self._epoch_id for start in started):
            for time, item in recap:
                self._act(time + self._shift, item)
        for time, item in recap:
            if item[0] == "Turned" and (not self.turns or self.turns[-1][2] != decode_action(item)):
                self._act(time + self._shift, item)

    def _act(self, time: float, item: list[Any]) -> None:
        if item[0] == "Looked":
            self.looks[str(item[1])] += 1
        elif item[0] == "SendBeacon":
            self.beacons += 1
            self.beacon_bytes += len(b64decode(item[1]))
        elif item[0] == "SensorPower":
            self._switches.append((time, bool(item[1])))
        elif item[0] in ("Started", "Sampled", "Note", "Turned", "Verified"):
            match action := checked(decode_action(item)):
                case Started():
                    self.starts.append((time, action))
                    self._epoch_id, self._epoch_start = action.epoch_id, time - action.clock
                case Sampled():
                    self.samples.append((time, action))
                    if action.epoch_id == self._epoch_id:
                        self._epoch_start = time - action.time  # follows the fleet's time as clocks drift
                case Note():
                    self.notes.append((time, self._epoch_id, action))
                case Turned():
                    self.turns.append((time, self._epoch_id, action))
                case Verified():
                    self.verdicts.append((time, action))


def checked(action: Any) -> Any:
    """Raise ValueError or TypeError now for a record that could not be computed with later."""
    numbers: list[float] = []
    words: list[str] = []
    match action:
        case Started():
            numbers = [action.epoch_id, action.clock, action.progress, action.decay, action.min_interval]
            numbers += [action.error_amplitude, action.error_floor, action.angle]
            numbers += [time + progress for time, progress in action.schedule]
            numbers += [abs(complex(*at)) for at in (action.slots or {}).values()]
            for row in zip(*(action.paths or {}).values(), strict=True):
                numbers += [x + y for x, y in row]
            if action.paths and (set(action.paths) != set(action.members) or not all(action.paths.values())):
                raise ValueError("the paths are not those of the members")
            words = [
                action.shape,
                *action.members,
                *(end for one, other in action.edges for end in (one, other)),
            ]
        case Sampled():
            x, y = action.position
            numbers = [action.epoch_id, action.time, action.saturations, x, y, *action.index]
            numbers += [abs(complex(*at)) for at in action.relative.values()]
            if action.offsets:
                numbers += [abs(complex(*action.offsets[other])) for other in action.relative]
            words = [action.cause, *action.missed]
        case Turned():
            numbers = [action.angle, action.rate]
        case Verified():
            numbers = [action.error or 0.0]
        case Note():
            words = [action.level, action.kind, action.text]
    if not isfinite(sum(numbers)) or not all(isinstance(word, str) for word in words):
        raise ValueError("a field has the wrong type")
    return action
