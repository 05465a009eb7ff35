"""One boot of one robot, lived through again."""

from base64 import b64decode, b64encode
from collections.abc import Mapping, Sequence
from dataclasses import replace
from difflib import SequenceMatcher
from typing import Any

from ...mission.model import Mission
from ...robot import actions, events
from ...robot.formats import topics
from ...robot.formats.trace import decode_event, encode
from ...robot.perception.odometry import read_odometry
from ...robot.robot import Robot
from ..bag import DecodeError, decode
from ..trace_chunks import Chunk
from .comparison import close, same_action
from .findings import Finding, Findings
from .inputs import RadioLog, Stream, is_timely, nearest
from .remeasure import Remeasurer
from .scans import Delivery, RecordedScans
from .wording import describe

_BY_SOURCE = ("Frame", "IndexHeard", "BeaconHeard")
_KINDS = {"Odometry": "odometry", "IndexHeard": "indices", "BeaconHeard": "beacons"}


class Rerun:
    """Gives a new `Robot` the trace's events, with their content from the bag's own topics."""

    def __init__(
        self,
        robot: Robot,
        mission: Mission,
        radio_log: RadioLog,
        streams: Mapping[str, Stream],
        findings: Findings,
        remeasurer: Remeasurer | None,
    ) -> None:
        self.due = 0  # the next row
        self._robot, self._name = robot, robot.name
        self._radio_log, self._streams, self._findings = radio_log, streams, findings
        self._remeasurer, self._namespace = remeasurer, mission.namespace
        self._scans = RecordedScans(mission, robot.name, streams, findings, self._on_altered)
        self._odometry_topic = topics.of(self._namespace, robot.name, mission.platform.base.odometry_topic)
        self._latest: dict[str, tuple[float, list[Any]]] = {}
        self._time = self._log_offset = self._newest_odometry = 0.0
        self._start: float | None = None
        self._differed = False

    def take(self, chunk: Chunk) -> None:
        """Replay the next rows."""
        self._log_offset = chunk.logged - chunk.rows[-1][0]
        self._scans.add_copies(chunk.frames)
        for row in chunk.rows:
            self._step(row[0], row[1], row[2] if len(row) > 2 else ())
            self.due += 1

    def finish(self) -> None:
        """Account for the last scans."""
        self._scans.finish()

    def _step(self, time: float, item: list[Any], recorded: Sequence[list[Any]]) -> None:
        self._time = time
        event, altered = self._event(item)
        done = self._robot.handle(time, event)
        if self._remeasurer is not None:
            self._scans.aside = True
            self._remeasurer.follow(time, event, done)
            self._scans.aside = False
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
            self._report(max(wrong, 1), cause, self.due, time, item, recorded, replayed)
        self._latest[item[0] + str(item[1]) if item[0] in _BY_SOURCE else item[0]] = (time, item)
        if self._start is None:
            self._start = next((time - one.clock for one in done if isinstance(one, actions.Started)), None)

    def _event(self, item: list[Any]) -> tuple[events.Event, str]:
        """The event of a row, and how its message in the bag differs from the trace's copy, if it does."""
        if item[0] == "Frame":
            message = self._scans.deliver(self.due, self._time, self._time + self._log_offset, item)
            return events.Frame(item[1], item[2], message), ""
        copy = events.Odometry(*item[1:]) if item[0] == "Odometry" else decode_event(item)
        event: events.Event | None = copy
        if isinstance(copy, events.Odometry):
            event, topic = self._odometry(copy), self._odometry_topic
        elif isinstance(copy, events.IndexHeard | events.BeaconHeard):
            data = self._radio_log.find(copy.neighbour, copy.data)
            event = None if data is None else copy if data == copy.data else replace(copy, data=data)
            topic = topics.of(
                self._namespace, copy.neighbour, topics.INDEX if item[0] == "IndexHeard" else topics.BEACON
            )
        if event is None:
            self._findings.copies_used[_KINDS[item[0]]] += 1
        if event is None or event is copy:
            return copy, ""
        return event, f"{topic} differs from what the agent took in: the bag has {describe(encode(event))}"

    def _odometry(self, copy: events.Odometry) -> events.Odometry | None:
        records = self._streams[self._odometry_topic].stamped(copy.stamp)
        # Only if the stamp alone names a message does other content mean an altered one.
        unique, self._newest_odometry = (
            copy.stamp > self._newest_odometry,
            max(copy.stamp, self._newest_odometry),
        )
        if not records:
            return None
        logged = self._time + self._log_offset
        record = nearest(records, logged)
        try:
            found = read_odometry(decode(record))
        except DecodeError:
            return None
        if found == copy or close(encode(found)[2:], encode(copy)[2:]):
            return copy
        alone = unique and all(other.data == record.data for other in records)
        return replace(found, stamp=copy.stamp) if alone and is_timely(record, logged) else None

    def _on_altered(self, scan: Delivery) -> None:
        effect = "" if scan.read else "; it was never read, so it changed no decision"
        cause = f"the scan of {scan} is not the one that the agent got{effect}"
        self._report(1, cause, scan.row, scan.time, scan.event)

    def _published(self, item: list[Any]) -> list[Any]:
        """A message that was sent, as its own topic has it."""
        if item[0] == "SendIndex":
            return [item[0], self._radio_log.find(self._name, tuple(item[1])) or item[1]]
        data = self._radio_log.find(self._name, b64decode(item[1]))
        return item if data is None else [item[0], b64encode(data).decode()]

    def _cause(
        self, recorded: Sequence[list[Any]], published: list[list[Any]], replayed: list[list[Any]]
    ) -> str:
        for traced, sent, again in zip(recorded, published, replayed, strict=False):
            if same_action(sent, again):
                continue
            if same_action(traced, again):
                topic = topics.of(
                    self._namespace, self._name, topics.INDEX if sent[0] == "SendIndex" else topics.BEACON
                )
                return f"{topic} differs from what the agent sent"
            if traced[0] == "Looked" and traced[:2] == again[:2]:
                scans = ", ".join(map(str, self._scans.latest))
                return f"the ranges in the bag are not those that the agent read: {scans}"
            break
        return "this code decides otherwise on the recorded inputs"

    def _report(
        self,
        count: int,
        cause: str,
        row: int,
        time: float,
        event: list[Any],
        recorded: Sequence[list[Any]] = (),
        replayed: Sequence[list[Any]] = (),
    ) -> None:
        self._findings.mismatches[self._name] += count
        if self._differed:
            return
        self._differed = True
        inputs = sorted(
            (entry for entry in self._latest.values() if entry[0] <= time), key=lambda entry: entry[0]
        )
        self._findings.firsts.append(
            Finding(
                self._name,
                row,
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


def _differences(recorded: Sequence[list[Any]], replayed: Sequence[list[Any]]) -> int:
    """How many decisions were changed, dropped or added."""
    kinds = SequenceMatcher(None, [item[0] for item in recorded], [item[0] for item in replayed])
    same = sum(
        same_action(recorded[one + step], replayed[other + step])
        for one, other, size in kinds.get_matching_blocks()
        for step in range(size)
    )
    return max(len(recorded), len(replayed)) - same
