"""One boot of one robot, lived through again."""

from base64 import b64decode, b64encode
from collections import deque
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from difflib import SequenceMatcher
from typing import Any

from ...mission.model import Mission
from ...robot import actions, events, topics
from ...robot.robot import Robot
from ...robot.rotations import yaw_of
from ...robot.sensors import MESSAGE_TYPES, sensor_topics
from ...robot.trace import decode_event, encode
from ..bag import DecodeError, Record, decode
from ..chunks import Chunk
from .alike import close, same_action
from .findings import Finding, Findings
from .inputs import Airwaves, Stream, nearest, with_checksum
from .remeasure import Remeasurer
from .wording import describe

_COPIES_KEPT = 200  # frames: one may be read a while after it came


class StuckError(Exception):
    """The replay of a boot cannot go on. The message says why."""


class _Delivery:
    """One frame that the agent was given. It is only decoded if the robot reads it."""

    def __init__(self, topic: str, stamp: float, record: Record | None, intact: bool | None) -> None:
        self.topic, self.stamp, self.record = topic, stamp, record
        self.intact = intact  # None if the trace has no checksum to tell by
        self.read = False


class Rerun:
    """Gives a new `Robot` the trace's events, with their content from the bag's own topics."""

    def __init__(
        self,
        robot: Robot,
        mission: Mission,
        airwaves: Airwaves,
        streams: Mapping[str, Stream],
        findings: Findings,
        remeasurer: Remeasurer | None,
    ) -> None:
        self.due = 0  # the next row
        self._robot, self._name = robot, robot.name
        self._airwaves, self._streams, self._findings = airwaves, streams, findings
        self._remeasurer = remeasurer
        self._frame_topics = [topics.of(robot.name, topic) for topic in sensor_topics(mission, robot.name)]
        self._frame_type = MESSAGE_TYPES[mission.platform.sensor.kind]
        self._odometry_topic = topics.of(robot.name, mission.platform.base.odometry_topic)
        self._copies: list[Record] = []
        self._copy_keys: list[tuple[str, float]] = []
        self._deliveries: list[deque[_Delivery]] = [deque() for _ in self._frame_topics]
        self._latest: dict[str, tuple[float, list[Any]]] = {}
        self._stamps: dict[str, float] = {}
        self._time = self._log_offset = 0.0
        self._start: float | None = None
        self._differed = False

    def take(self, chunk: Chunk) -> None:
        """Replay the next rows."""
        self._log_offset = chunk.logged - chunk.rows[-1][0]
        del self._copies[:-_COPIES_KEPT], self._copy_keys[:-_COPIES_KEPT]
        for part, stamp, text in chunk.frames:
            self._copies.append(Record(self._frame_topics[part], self._frame_type, 0, b64decode(text)))
            self._copy_keys.append((self._frame_topics[part], stamp))
        for row in chunk.rows:
            self._step(row[0], row[1], row[2] if len(row) > 2 else ())
            self.due += 1

    def finish(self) -> None:
        """Account for the last frames."""
        for deliveries in self._deliveries:
            while deliveries:
                self._retire(deliveries.popleft())

    def _step(self, time: float, item: list[Any], recorded: Sequence[list[Any]]) -> None:
        self._time = time
        event, altered = self._event(item)
        done = self._robot.handle(time, event)
        if self._remeasurer is not None:
            self._remeasurer.follow(time, event, done)
        wrong, cause = 0, altered
        replayed = [encode(action) for action in done]
        if recorded or replayed:
            self._findings.decisions[self._name] += max(len(recorded), 1)
            published = [self._published(one) if one[0][:4] == "Send" else one for one in recorded]
            if len(published) != len(replayed) or not all(map(same_action, published, replayed)):
                wrong = _differences(published, replayed)
                cause = cause or self._cause(recorded, published, replayed)
            recorded = published
        if cause:
            self._report(max(wrong, 1), cause, item, recorded, replayed)
        self._latest[item[0] + str(item[1]) if item[0] in _BY_SOURCE else item[0]] = (time, item)
        if self._start is None:
            self._start = next((time - one.clock for one in done if isinstance(one, actions.Started)), None)

    def _event(self, item: list[Any]) -> tuple[events.Event, str]:
        """The event of a row, and how its message in the bag differs from the trace's copy, if it does."""
        if item[0] == "Frame":
            return events.Frame(item[1], item[2], self._frame(*item[1:4])), ""
        copy = events.Odometry(*item[1:5]) if item[0] == "Odometry" else decode_event(item)
        event: events.Event | None = copy
        if isinstance(copy, events.Odometry):
            event, topic = self._odometry(copy), self._odometry_topic
        elif isinstance(copy, events.IndexHeard | events.BeaconHeard):
            data = self._airwaves.find(copy.neighbour, copy.data)
            event = None if data is None else copy if data == copy.data else replace(copy, data=data)
            topic = topics.of(copy.neighbour, topics.INDEX if item[0] == "IndexHeard" else topics.BEACON)
        if event is None:
            self._findings.copies_used[_KINDS[item[0]]] += 1
        if event is None or event is copy:
            return copy, ""
        return event, f"{topic} differs from what the agent took in: the bag has {describe(encode(event))}"

    def _is_unique(self, topic: str, stamp: float) -> bool:
        """Whether the stamp alone names a message, so that other content means an altered one."""
        before, self._stamps[topic] = self._stamps.get(topic, 0.0), max(self._stamps.get(topic, 0.0), stamp)
        return stamp > before

    def _odometry(self, copy: events.Odometry) -> events.Odometry | None:
        records = self._streams[self._odometry_topic].stamped(copy.stamp)
        unique = self._is_unique(self._odometry_topic, copy.stamp)
        if not records:
            return None
        try:
            pose = decode(nearest(records, self._time + self._log_offset)).pose.pose
        except DecodeError:
            return None
        x, y, yaw = pose.position.x, pose.position.y, yaw_of(pose.orientation)
        if (x, y, yaw) == (copy.x, copy.y, copy.yaw) or close((x, y, yaw), (copy.x, copy.y, copy.yaw)):
            return copy
        return events.Odometry(copy.stamp, x, y, yaw) if unique and len(records) == 1 else None

    def _frame(self, part: int, stamp: float, checksum: int = 0) -> Callable[[], Any]:
        topic, logged = self._frame_topics[part], self._time + self._log_offset
        records, unique = self._streams[topic].stamped(stamp), self._is_unique(topic, stamp)
        record = with_checksum(records, checksum, logged) if checksum else None
        intact = record is not None if checksum else None
        if record is None and records and (unique or not checksum):
            record = nearest(records, logged)
        delivery = _Delivery(topic, stamp, record, intact)
        deliveries = self._deliveries[part]
        deliveries.append(delivery)
        if len(deliveries) > 2:
            self._retire(deliveries.popleft())

        def message() -> Any:
            # Reading it for other sensing parameters is no part of the replay proper.
            aside = self._remeasurer is not None and self._remeasurer.is_looking
            delivery.read |= not aside
            try:
                return decode(delivery.record or self._copy_of(delivery, checksum, aside))
            except DecodeError as error:
                raise ValueError(str(error)) from error  # which the robot takes for an unreadable frame

        return message

    def _copy_of(self, delivery: _Delivery, checksum: int, aside: bool) -> Record:
        key = (delivery.topic, delivery.stamp)
        copies = [copy for copy, its in zip(self._copies, self._copy_keys, strict=True) if its == key]
        copy = with_checksum(copies, checksum, 0.0) if checksum else next(iter(copies), None)
        if copy is None:
            missing = (
                f"the frame of {delivery.topic} stamped {delivery.stamp:.3f} was read, but is not in the bag"
            )
            raise ValueError(missing) if aside else StuckError(missing)
        self._findings.copies_used["frames"] += not aside
        return copy

    def _retire(self, delivery: _Delivery) -> None:
        frames = self._findings.frames
        frames["delivered"] += 1
        if delivery.read:
            frames["read"] += 1
        elif delivery.record is None:
            frames["unread_missing"] += 1
        elif delivery.intact is None:
            frames["unread_unchecked"] += 1
        if delivery.record is not None and delivery.intact is False:
            frames["unread_altered"] += not delivery.read
            frame = f"the frame of {delivery.topic} stamped {delivery.stamp:.3f} is not the one that the agent got"
            effect = "" if delivery.read else "; it was never read, so it changed no decision"
            self._report(
                1, frame + effect, ["Frame", self._frame_topics.index(delivery.topic), delivery.stamp]
            )

    def _published(self, item: list[Any]) -> list[Any]:
        """A message that was sent, as its own topic has it."""
        if item[0] == "SendIndex":
            return [item[0], self._airwaves.find(self._name, tuple(item[1])) or item[1]]
        data = self._airwaves.find(self._name, b64decode(item[1]))
        return item if data is None else [item[0], b64encode(data).decode()]

    def _cause(
        self, recorded: Sequence[list[Any]], published: list[list[Any]], replayed: list[list[Any]]
    ) -> str:
        for traced, sent, again in zip(recorded, published, replayed, strict=False):
            if same_action(sent, again):
                continue
            if same_action(traced, again):
                topic = topics.of(self._name, topics.INDEX if sent[0] == "SendIndex" else topics.BEACON)
                return f"{topic} differs from what the agent sent"
            if traced[0] == "Looked" and traced[:2] == again[:2]:
                read = (one for frames in self._deliveries for one in list(frames)[-1:])
                frames = ", ".join(f"{one.topic} stamped {one.stamp:.3f}" for one in read)
                return f"the ranges in the bag are not those that the agent read: {frames}"
            break
        return "this code decides otherwise on the recorded inputs"

    def _report(
        self,
        count: int,
        cause: str,
        event: list[Any],
        recorded: Sequence[list[Any]] = (),
        replayed: Sequence[list[Any]] = (),
    ) -> None:
        self._findings.mismatches[self._name] += count
        if self._differed:
            return
        self._differed, time = True, self._time
        inputs = sorted(self._latest.values(), key=lambda entry: entry[0])
        self._findings.firsts.append(
            Finding(
                self._name,
                self.due,
                time,
                time + self._log_offset,
                None if self._start is None else time - self._start,
                cause,
                describe(event),
                tuple(map(describe, recorded)),
                tuple(map(describe, replayed)),
                tuple(f"{time - at:.3f} s before: {describe(item)}" for at, item in inputs if len(item) > 1),
            )
        )


_BY_SOURCE = ("Frame", "IndexHeard", "BeaconHeard")
_KINDS = {"Odometry": "odometry", "IndexHeard": "indices", "BeaconHeard": "beacons"}


def _differences(recorded: Sequence[list[Any]], replayed: Sequence[list[Any]]) -> int:
    """How many decisions were changed, dropped or added."""
    kinds = SequenceMatcher(None, [item[0] for item in recorded], [item[0] for item in replayed])
    same = sum(
        same_action(recorded[one + step], replayed[other + step])
        for one, other, size in kinds.get_matching_blocks()
        for step in range(size)
    )
    return max(len(recorded), len(replayed)) - same
