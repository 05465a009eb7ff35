"""One time axis for robots whose clocks may be months apart: seconds since the first recorded start."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from math import inf
from statistics import median_low

import numpy as np

from ..robot.actions import Note, Started
from ..robot.states import STATES
from ..sim.outcome import Array
from .agent_log import AgentLog
from .slots import plan_duration

_LAST_WORDS = 5.0  # s within which all agents of a fleet that is shut down fall silent
_UNFLUSHED = 1.0  # s of trace that an agent may not have sent when its recording ends


@dataclass(frozen=True)
class Epoch:
    """The protocol running from an agreed instant until a member stopped."""

    record: Started
    start: float
    end: float
    certified_until: float  # when an assumption was first seen to break, or a member's trace ends
    is_replanned: bool  # it ended because its plan called for the next one, which is routine

    @property
    def arrival(self) -> float:
        """Until when a plan moves the slots."""
        return min(self.start + plan_duration(self.record), self.end)


@dataclass(frozen=True)
class Remark:
    """Something that a robot said."""

    time: float
    robot: str
    note: Note

    @property
    def is_halt(self) -> bool:
        """Whether the robot is not running from here on."""
        return self.note.kind in STATES and self.note.kind != "running"


class Timeline:
    """Robots that took part in the same start agree on when it was, and that ties their clocks together."""

    def __init__(self, logs: Sequence[AgentLog]) -> None:
        self.starts: dict[int, float] = {}  # when each epoch began, by its identity
        self.islands = 0  # groups of logs with no epoch in common, which only the recorder's clock relates
        self._anchors = {log: [(time, s.epoch_id, time - s.clock) for time, s in log.starts] for log in logs}
        self._offsets: dict[AgentLog, float] = {}  # of those that never started
        self._place(logs)
        self.begin = max(min(self.at(log, log.begin) for log in logs), 0.0)
        self.end = max(max(self.at(log, log.end) for log in logs), self.begin)
        said = [
            (Remark(self.at(log, time), log.robot, note), epoch_id)
            for log in logs
            for time, epoch_id, note in log.notes
        ]
        said.sort(key=lambda entry: entry[0].time)
        # When a fleet is shut down, the others' complaints about the first to go are no part of the run.
        last_words = max(self.end - _LAST_WORDS, *self.starts.values(), 0.0)
        shutdowns = (self.at(log, log.shut_down) for log in logs)
        closed = min((time for time in shutdowns if time > last_words), default=inf)
        self.end = max(min(self.end, closed), self.begin)
        self.remarks = [remark for remark, _ in said if remark.time < closed]
        self.epochs = self._epochs(logs, said)

    def at(self, log: AgentLog, time: float) -> float:
        """A time of one log on the common axis."""
        anchors = self._anchors[log]
        if not anchors:
            return time + self._offsets[log]
        _, epoch_id, start = anchors[max(bisect_right(anchors, (time, inf)) - 1, 0)]
        return self.starts[epoch_id] + (time - start)

    def angles(self, epoch: Epoch, times: Array) -> Array:
        """How far the formation had turned at these times, by the member whose trace covers most of the epoch."""
        epoch_id = epoch.record.epoch_id
        log = max(
            (log for log, anchors in self._anchors.items() if any(one == epoch_id for _, one, _ in anchors)),
            key=lambda log: (
                min(self.at(log, log.end), epoch.end + _UNFLUSHED) - max(self.at(log, log.begin), epoch.start)
            ),
        )
        turns = [
            (self.at(log, time), turn.angle, turn.rate) for time, one, turn in log.turns if one == epoch_id
        ]
        since, angle, rate = np.array([(epoch.start, epoch.record.angle, 0.0), *turns]).T
        times = np.minimum(times, self.at(log, log.end))
        last = np.searchsorted(since[1:], times, side="right")
        return np.asarray(angle[last] + rate[last] * (times - since[last]))

    def _place(self, logs: Sequence[AgentLog]) -> None:
        """Place the epochs one by one, each by the vote of the logs that know it and a placed one."""
        by_log = sorted(logs, key=lambda log: log.begin + log.log_offset)
        links: dict[int, list[tuple[int, float]]] = defaultdict(list)
        for anchors in self._anchors.values():
            for (_, one, earlier), (_, other, later) in pairwise(anchors):
                links[other].append((one, later - earlier))
                links[one].append((other, earlier - later))
        placed: list[AgentLog] = []
        for log in sorted(by_log, key=lambda log: not log.starts):
            anchors = self._anchors[log]
            if not anchors:
                self._offsets[log] = self._by_recorder(log, placed) if placed else -log.begin
            elif anchors[0][1] not in self.starts:
                _, epoch_id, start = anchors[0]
                self.starts[epoch_id] = start + self._by_recorder(log, placed) if placed else 0.0
                self.islands += 1
                self._spread(epoch_id, links)
            placed.append(log)
        zero = min(self.starts.values(), default=0.0)
        self.starts = {epoch_id: start - zero for epoch_id, start in self.starts.items()}
        self._offsets = {log: offset - zero for log, offset in self._offsets.items()}

    def _spread(self, epoch_id: int, links: dict[int, list[tuple[int, float]]]) -> None:
        queue = [epoch_id]
        for known in queue:
            for other, _ in links[known]:
                if other not in self.starts:
                    votes = [self.starts[one] + lead for one, lead in links[other] if one in self.starts]
                    self.starts[other] = median_low(votes)
                    queue.append(other)

    def _by_recorder(self, log: AgentLog, placed: list[AgentLog]) -> float:
        """What to add to a log's times. Another log of the same robot most likely had the same recorder."""
        known = min(placed, key=lambda other: other.robot != log.robot)
        return log.log_offset - known.log_offset + (self.at(known, known.begin) - known.begin)

    def _epochs(self, logs: Sequence[AgentLog], said: list[tuple[Remark, int | None]]) -> list[Epoch]:
        records = {record.epoch_id: record for log in logs for _, record in log.starts}
        ends, doubts = dict.fromkeys(records, self.end), dict.fromkeys(records, inf)
        for remark, epoch_id in said:
            if epoch_id is not None and remark.is_halt:
                ends[epoch_id] = min(ends[epoch_id], remark.time)
            elif epoch_id is not None and remark.note.kind == "uncertified":
                doubts[epoch_id] = min(doubts[epoch_id], remark.time)
        replanned = {epoch_id for remark, epoch_id in said if remark.note.kind == "plan"}
        heard_until = dict.fromkeys(records, -inf)
        for log in logs:
            for _, record in log.starts:
                heard_until[record.epoch_id] = max(
                    heard_until[record.epoch_id], self.at(log, log.end) + _UNFLUSHED
                )
            for _, record in log.starts[-1:]:
                ends[record.epoch_id] = min(ends[record.epoch_id], self.at(log, log.shut_down))
                doubts[record.epoch_id] = min(doubts[record.epoch_id], self.at(log, log.end) + _UNFLUSHED)
        epochs: list[Epoch] = []
        for epoch_id in sorted(records, key=self.starts.__getitem__):
            start = self.starts[epoch_id]
            if epochs and epochs[-1].end > start:
                epochs[-1] = replace(epochs[-1], end=start)
            epochs.append(
                Epoch(
                    records[epoch_id],
                    start,
                    max(min(ends[epoch_id], heard_until[epoch_id]), start),
                    doubts[epoch_id],
                    epoch_id in replanned,
                )
            )
        return epochs
