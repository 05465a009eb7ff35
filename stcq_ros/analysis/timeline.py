"""One time axis for robots whose clocks may be months apart: seconds since the first recorded start."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from math import inf
from statistics import median_low

from ..robot.actions import Note, Started
from ..robot.status import STATES
from .boot import Boot

_LAST_WORDS = 5.0  # s within which all agents of a fleet that is shut down fall silent
_UNFLUSHED = 1.0  # s of trace that an agent may not have sent when its recording ends


@dataclass(frozen=True)
class Leg:
    """The protocol's run from one agreed start until a member stopped."""

    record: Started
    start: float
    end: float
    certified_until: float  # when an assumption was first seen to break, or a member's trace ends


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

    def __init__(self, boots: Sequence[Boot]) -> None:
        self.starts: dict[int, float] = {}  # by plan
        self.islands = 0  # groups of boots with no start in common, which only the recorder's clock relates
        self._anchors = {boot: [(time, s.plan, time - s.clock) for time, s in boot.starts] for boot in boots}
        self._offsets: dict[Boot, float] = {}  # of those that never started
        self._place(boots)
        self.begin = max(min(self.at(boot, boot.begin) for boot in boots), 0.0)
        self.end = max(max(self.at(boot, boot.end) for boot in boots), self.begin)
        said = [
            (Remark(self.at(boot, time), boot.robot, note), plan)
            for boot in boots
            for time, plan, note in boot.notes
        ]
        said.sort(key=lambda entry: entry[0].time)
        # When a fleet is shut down, the others' complaints about the first to go are no part of the run.
        last_words = max(self.end - _LAST_WORDS, *self.starts.values(), 0.0)
        shutdowns = (self.at(boot, boot.shut_down) for boot in boots)
        closed = min((time for time in shutdowns if time > last_words), default=inf)
        self.end = max(min(self.end, closed), self.begin)
        self.remarks = [remark for remark, _ in said if remark.time < closed]
        self.legs = self._legs(boots, said)

    def at(self, boot: Boot, time: float) -> float:
        """A time of one boot on the common axis."""
        anchors = self._anchors[boot]
        if not anchors:
            return time + self._offsets[boot]
        _, plan, start = anchors[max(bisect_right(anchors, (time, inf)) - 1, 0)]
        return self.starts[plan] + (time - start)

    def _place(self, boots: Sequence[Boot]) -> None:
        """Place the starts one by one, each by the vote of the boots that know it and a placed one."""
        by_log = sorted(boots, key=lambda boot: boot.begin + boot.log_offset)
        links: dict[int, list[tuple[int, float]]] = defaultdict(list)
        for anchors in self._anchors.values():
            for (_, one, earlier), (_, other, later) in pairwise(anchors):
                links[other].append((one, later - earlier))
                links[one].append((other, earlier - later))
        placed: list[Boot] = []
        for boot in sorted(by_log, key=lambda boot: not boot.starts):
            anchors = self._anchors[boot]
            if not anchors:
                self._offsets[boot] = self._by_recorder(boot, placed) if placed else -boot.begin
            elif anchors[0][1] not in self.starts:
                _, plan, start = anchors[0]
                self.starts[plan] = start + self._by_recorder(boot, placed) if placed else 0.0
                self.islands += 1
                self._spread(plan, links)
            placed.append(boot)
        zero = min(self.starts.values(), default=0.0)
        self.starts = {plan: start - zero for plan, start in self.starts.items()}
        self._offsets = {boot: offset - zero for boot, offset in self._offsets.items()}

    def _spread(self, plan: int, links: dict[int, list[tuple[int, float]]]) -> None:
        queue = [plan]
        for known in queue:
            for other, _ in links[known]:
                if other not in self.starts:
                    votes = [self.starts[one] + lead for one, lead in links[other] if one in self.starts]
                    self.starts[other] = median_low(votes)
                    queue.append(other)

    def _by_recorder(self, boot: Boot, placed: list[Boot]) -> float:
        """What to add to a boot's times. Another boot of the same robot most likely had the same recorder."""
        known = min(placed, key=lambda other: other.robot != boot.robot)
        return boot.log_offset - known.log_offset + (self.at(known, known.begin) - known.begin)

    def _legs(self, boots: Sequence[Boot], said: list[tuple[Remark, int | None]]) -> list[Leg]:
        records = {record.plan: record for boot in boots for _, record in boot.starts}
        ends, doubts = dict.fromkeys(records, self.end), dict.fromkeys(records, inf)
        for remark, plan in said:
            if plan is not None and remark.is_halt:
                ends[plan] = min(ends[plan], remark.time)
            elif plan is not None and remark.note.kind == "uncertified":
                doubts[plan] = min(doubts[plan], remark.time)
        heard_until = dict.fromkeys(records, -inf)
        for boot in boots:
            for _, record in boot.starts:
                heard_until[record.plan] = max(heard_until[record.plan], self.at(boot, boot.end) + _UNFLUSHED)
            for _, record in boot.starts[-1:]:
                ends[record.plan] = min(ends[record.plan], self.at(boot, boot.shut_down))
                doubts[record.plan] = min(doubts[record.plan], self.at(boot, boot.end) + _UNFLUSHED)
        legs: list[Leg] = []
        for plan in sorted(records, key=self.starts.__getitem__):
            start = self.starts[plan]
            if legs and legs[-1].end > start:
                legs[-1] = replace(legs[-1], end=start)
            legs.append(
                Leg(records[plan], start, max(min(ends[plan], heard_until[plan]), start), doubts[plan])
            )
        return legs
