"""The scans that one agent was given: found in the bag by stamp, and decoded only if the robot reads them."""

from base64 import b64decode
from collections import deque
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from ...mission.model import Mission
from ...robot.formats import topics
from ...robot.perception.sensors import MESSAGE_TYPES, sensor_topics
from ..bag import DecodeError, Record, decode
from .findings import Findings
from .inputs import Stream, is_timely, nearest, with_checksum

_COPIES_KEPT = 200  # a scan may be read a while after it came


class StuckError(Exception):
    """The replay of a boot cannot go on. The message says why."""


@dataclass
class Delivery:
    """One row of the trace that hands the robot a scan."""

    row: int
    time: float
    event: list[Any]
    topic: str
    record: Record | None
    intact: bool | None  # None if the row has no checksum to tell by
    read: bool = False

    def __str__(self) -> str:
        return f"{self.topic} stamped {self.event[2]:.3f}"


class RecordedScans:
    """`on_altered` is called for a scan that fails its checksum, once it is known whether it was read."""

    def __init__(
        self,
        mission: Mission,
        robot: str,
        streams: Mapping[str, Stream],
        findings: Findings,
        on_altered: Callable[[Delivery], None],
    ) -> None:
        self.aside = False  # what is read now is no part of the replay proper
        self._topics = [topics.of(mission.namespace, robot, topic) for topic in sensor_topics(mission, robot)]
        self._type = MESSAGE_TYPES[mission.platform.sensor.kind]
        self._streams, self._findings, self._on_altered = streams, findings, on_altered
        self._copies: list[list[Any]] = []
        self._recent: list[deque[Delivery]] = [deque() for _ in self._topics]
        self._newest = [0.0 for _ in self._topics]

    @property
    def latest(self) -> list[Delivery]:
        """The last scan of each topic."""
        return [recent[-1] for recent in self._recent if recent]

    def add_copies(self, copies: Sequence[list[Any]]) -> None:
        """Take in the scans that a chunk carries."""
        self._copies = [*self._copies[-_COPIES_KEPT:], *copies]

    def deliver(self, row: int, time: float, logged: float, event: list[Any]) -> Callable[[], Any]:
        """The means to read the scan of a row, which the recorder should have got at about `logged`."""
        part, stamp, checksum = (*event[1:4], 0)[:3]
        records = self._streams[self._topics[part]].stamped(stamp)
        unique, self._newest[part] = stamp > self._newest[part], max(stamp, self._newest[part])
        record = with_checksum(records, checksum, logged) if checksum else None
        intact = record is not None if checksum else None
        if record is None and records and (unique or not checksum):
            record = nearest(records, logged)
            if not is_timely(record, logged) and (checksum or any(c[:2] == event[1:3] for c in self._copies)):
                record = None
        delivery = Delivery(row, time, event, self._topics[part], record, intact)
        self._recent[part].append(delivery)
        if len(self._recent[part]) > 2:
            self._retire(self._recent[part].popleft())

        def message() -> Any:
            delivery.read |= not self.aside
            try:
                return decode(delivery.record or self._copy_of(delivery, checksum))
            except DecodeError as error:
                raise ValueError(str(error)) from error  # which the robot takes for an unreadable scan

        return message

    def finish(self) -> None:
        """Account for the last scans."""
        for recent in self._recent:
            while recent:
                self._retire(recent.popleft())

    def _copy_of(self, delivery: Delivery, checksum: int) -> Record:
        key = delivery.event[1:3]
        copies = [
            Record(delivery.topic, self._type, 0, b64decode(c[2])) for c in self._copies if c[:2] == key
        ]
        copy = with_checksum(copies, checksum, 0.0) if checksum else next(iter(copies), None)
        if copy is None:
            missing = f"the scan of {delivery} was read, but is not in the bag"
            raise ValueError(missing) if self.aside else StuckError(missing)
        if not self.aside:
            self._findings.copies_used["frames"] += 1
        return copy

    def _retire(self, delivery: Delivery) -> None:
        counts = self._findings.frames
        altered = delivery.record is not None and delivery.intact is False
        counts["delivered"] += 1
        if delivery.read:
            counts["read"] += 1
        elif delivery.record is None:
            counts["unread_missing"] += 1
        elif not delivery.intact:
            counts["unread_altered" if altered else "unread_unchecked"] += 1
        if altered:
            self._on_altered(delivery)
