"""Finds, on the bag's own topics, the messages that a trace refers to."""

from collections import defaultdict, deque
from collections.abc import Hashable, Sequence
from typing import Any

from ...robot.formats.trace import frame_checksum
from ..bag import Record
from ..stamps import serialized_stamp

WINDOW = 120.0
"""Seconds for which a sensor's messages wait for their rows; an agent holds rows back for a minute at most."""

_TIMELY = 2.0  # s


class RadioLog:
    """Every index and beacon in the bag. All are kept: another robot's bag may be on a clock months away."""

    def __init__(self) -> None:
        self._messages: dict[Hashable, list[Any]] = defaultdict(list)
        self.unclaimed: set[tuple[str, tuple[int, ...]]] = set()  # indices that no trace has mentioned

    def add(self, sender: str, data: tuple[int, ...] | bytes) -> None:
        """Take in a message from its topic."""
        for key in _keys(sender, data):
            self._messages[key].append(data)
        if isinstance(data, tuple):
            self.unclaimed.add((sender, data))

    def find(self, sender: str, copy: tuple[int, ...] | bytes) -> Any:
        """The topic's version of a message that a trace has a copy of, or None."""
        for key in _keys(sender, copy):
            if found := self._messages.get(key):
                data = copy if copy in found else found[0]
                self.unclaimed.discard((sender, data))
                return data
        return None


def _keys(sender: str, data: tuple[int, ...] | bytes) -> list[Hashable]:
    if isinstance(data, bytes):
        return [(sender, data[2:10])]  # boot and counter
    # Either the sequence number or the time will do, so that one of them may be what was altered.
    return [(sender, "sequence", data[1:3]), (sender, "time", data[1:2], data[3:4])]


class Stream:
    """The recent messages of one topic whose type begins with a header."""

    def __init__(self) -> None:
        self._stamped: dict[float, deque[Record]] = {}
        self._order: deque[tuple[int, float]] = deque()

    def add(self, record: Record) -> None:
        """Take in the next message, and forget the old ones."""
        if len(record.data) < 12:
            return
        stamp = serialized_stamp(record.data)
        self._stamped.setdefault(stamp, deque()).append(record)
        self._order.append((record.time_ns, stamp))
        while self._order[0][0] < record.time_ns - WINDOW * 1e9:
            old = self._order.popleft()[1]
            self._stamped[old].popleft()
            if not self._stamped[old]:
                del self._stamped[old]

    def stamped(self, stamp: float) -> Sequence[Record]:
        """The messages with this stamp: one, unless the driver does not stamp or its clock was reset."""
        return self._stamped.get(stamp, ())


def nearest(records: Sequence[Record], logged: float) -> Record:
    """The one that was logged nearest to a time."""
    return records[0] if len(records) == 1 else min(records, key=lambda one: abs(one.time_ns * 1e-9 - logged))


def is_timely(record: Record, logged: float) -> bool:
    """Whether a message was logged about when expected. One that was not may be a namesake from after a reset."""
    return abs(record.time_ns * 1e-9 - logged) <= _TIMELY


def with_checksum(records: Sequence[Record], checksum: int, logged: float) -> Record | None:
    """The one that has this checksum. The search begins at a time, since unstamped scans are many."""
    by_time = (
        records if len(records) < 2 else sorted(records, key=lambda one: abs(one.time_ns * 1e-9 - logged))
    )
    return next((record for record in by_time if frame_checksum(record.data) == checksum), None)
