"""One boot of a robot that ran other code than this, replayed at the level of the protocol."""

from base64 import b64decode, b64encode
from collections.abc import Sequence
from typing import Any

from ...mission.model import Mission
from ...protocol.agent import Parameters
from ...robot.actions import Received, Sampled, Started
from ...robot.formats import topics
from ...robot.formats.trace import decode_action
from ..agent_log import checked
from ..trace_chunks import Chunk, Info, read_index
from .epoch_log import TIME_TOLERANCE, EpochLog, neighbours_in, schedule_of
from .findings import Findings, Place
from .first_release import FirstReleaseTrace
from .inputs import RadioLog
from .remeasure import Onlooker
from .wording import describe

_STEPS = ("Started", "Sampled", "Received")
_TOPICS = {
    "SendIndex": topics.INDEX,
    "IndexHeard": topics.INDEX,
    "SendBeacon": topics.BEACON,
    "BeaconHeard": topics.BEACON,
}
_DESIGN_KEYS = ("initial_range", "range_floor", "decay", "error_amplitude", "error_floor")


class ProtocolRerun:
    """Gathers `epochs` for `check_epochs`, and compares the trace's messages with those on their own topics."""

    def __init__(
        self, info: Info, mission: Mission, radio_log: RadioLog, findings: Findings, onlooker: Onlooker | None
    ) -> None:
        self.due = 0  # the next row
        self.info, self.mission = info, mission
        self.epochs: list[EpochLog] = []
        self._name = info.robot
        self._radio_log, self._findings, self._onlooker = radio_log, findings, onlooker
        self._first_release = FirstReleaseTrace(info.robot, mission.axes)
        self._states_steps = False  # as every trace does whose `Started` holds the parameters
        self._start: float | None = None

    def take(self, chunk: Chunk) -> None:
        """Read the next rows."""
        log_offset = chunk.logged - chunk.rows[-1][0]
        if self._onlooker is not None:
            self._onlooker.add_copies(chunk.frames)
        for time, event, *rest in chunk.rows:
            since_start = None if self._start is None else time - self._start
            self._step(Place(self.due, time, time + log_offset, since_start, event), rest[0] if rest else ())
            self.due += 1

    def finish(self) -> None:
        """Nothing is left to do: the epochs are checked when those of all robots are known."""

    def _step(self, place: Place, recorded: Sequence[list[Any]]) -> None:
        done = [checked(decode_action(item)) if item[0] in _STEPS else item for item in recorded]
        self._states_steps |= any(isinstance(one, Started) and one.levels is not None for one in done)
        if self._states_steps:
            steps = [one for one in done if not isinstance(one, list)]
        else:
            steps = self._first_release.complete(place.time, place.event, done)
        self._compare_with_topics(place, recorded)
        for step in steps:
            if isinstance(step, Started):
                self._begin(step, place.time)
                continue
            if cause := self._inconsistency(step, place.event, recorded, is_last=step is steps[-1]):
                self._findings.differ(self._name, place, cause, tuple(map(describe, recorded)))
            self.epochs[-1].add(place, step)
        if self._onlooker is not None:
            self._onlooker.follow(place, steps)

    def _begin(self, record: Started, time: float) -> None:
        used = self.mission.offsets(self._name, record.shape, neighbours_in(record, self._name))
        self.epochs.append(EpochLog(self._name, record, used, self._parameters(record)))
        if self._start is None:
            self._start = time - record.clock

    def _parameters(self, record: Started) -> Parameters | None:
        schedule, design, name = schedule_of(record), self.info.design, self._name
        if record.levels is not None:
            return Parameters(
                schedule, record.levels, record.threshold, record.max_interval, record.gain, record.dead_band
            )
        if record.min_interval != design["min_interval"][name] or any(
            getattr(record, key) != design[key] for key in _DESIGN_KEYS
        ):
            return None
        threshold, max_interval = design["threshold"][name], design["max_interval"][name]
        return Parameters(
            schedule, design["levels"], threshold, max_interval, design["gain"], design["dead_band"]
        )

    def _inconsistency(
        self, step: Sampled | Received, event: Sequence[Any], recorded: Sequence[list[Any]], is_last: bool
    ) -> str:
        """How a step contradicts the rest of its row, if it does."""
        if isinstance(step, Received):
            heard = read_index(event[2]) if event[0] == "IndexHeard" else step
            is_same = (heard.time, heard.index) == (step.time, step.index)
            return "" if is_same else "the index that was taken in is not the one that was heard"
        sent = [read_index(item[1]) for item in recorded if item[0] == "SendIndex"]
        expected = (step.epoch_id, len(self.epochs[-1].samples), step.time, step.index)
        if [(one.epoch_id, one.sequence, one.time, one.index) for one in sent] != [expected]:
            return "the index that was sent is not that of the sample"
        if not self._states_steps and is_last:
            earliest = max(self.epochs[-1].last_sampled, 0.0)
            if abs(step.time - max(self._first_release.clock, earliest)) > TIME_TOLERANCE:
                return "the sample's time is not that of its row"
        return ""

    def _compare_with_topics(self, place: Place, recorded: Sequence[list[Any]]) -> None:
        for item in (place.event, *recorded):
            if item[0] not in _TOPICS:
                continue
            is_heard, is_index = item is place.event, _TOPICS[item[0]] == topics.INDEX
            sender, content = item[1:3] if is_heard else (self._name, item[1])
            copy = tuple(content) if is_index else b64decode(content)
            data = self._radio_log.find(sender, copy)
            if data is None:
                self._findings.copies_used["indices" if is_index else "beacons"] += is_heard
            elif data != copy:
                in_bag = [*item[: 1 + is_heard], data if is_index else b64encode(data).decode()]
                cause = (
                    f"{topics.of(self.mission.namespace, sender, _TOPICS[item[0]])} differs from what the agent "
                    f"{'took in' if is_heard else 'sent'}: the bag has {describe(in_bag)}"
                )
                self._findings.differ(self._name, place, cause, (describe(item),))
