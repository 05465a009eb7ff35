"""Streams a bag into one rerun for each boot that it holds: an exact one, or one at the level of the protocol."""

from collections import Counter, defaultdict, deque
from collections.abc import Callable, Iterable, Sequence
from functools import cache
from pathlib import Path
from typing import Any

from ... import __version__
from ...design.result import design_from
from ...errors import InputError
from ...mission.model import Mission
from ...robot.formats import topics
from ...robot.perception.sensors import sensor_topics
from ...robot.robot import Robot
from ...source_digest import source_digest
from ..bag import Bag, decode
from ..fleets import choose_fleet, robots_with
from ..trace_chunks import MALFORMED, Chunk, Info, Sequencer, mission_of, read_chunk, read_info
from .findings import Findings
from .inputs import RadioLog, Stream
from .protocol_check import check_epochs
from .protocol_rerun import ProtocolRerun
from .remeasure import Onlooker, Remeasurer, sensing_changes
from .rerun import Rerun
from .scans import StuckError

_LAG = 5.0  # s by which a busy recorder may log a scan after the trace that mentions it
_FIRST_PASS = 0.03  # its share of the work


def replay(
    paths: Sequence[Path],
    changed: Mission | None = None,
    progress: Callable[[float], None] | None = None,
    namespace: str | None = None,
) -> tuple[Findings, dict[str, tuple[Any, Any]]]:
    """Replay every agent of a fleet. With a `changed` mission, also remeasure, and say which keys differ."""

    def attempt(is_exact: Callable[[Info], bool]) -> tuple[Findings, _Replayer]:
        span = [0.0, _FIRST_PASS]
        bag = Bag(paths, progress and (lambda share: progress(span[0] + share * span[1])))
        replayer = _Replayer(bag, choose_fleet(bag.topics, namespace), changed, is_exact)
        span[:] = _FIRST_PASS, 1.0 - _FIRST_PASS
        return replayer.run(), replayer

    findings, replayer = attempt(lambda info: info.release == __version__)
    edited = {
        info.robot for info in replayer.infos if info.release == __version__ and not _is_this_code(info)
    }
    if first := next((finding for finding in findings.firsts if finding.robot in edited), None):
        findings, replayer = attempt(_is_this_code)
        findings.warnings.append(
            f"the bag was made by other code that is also called release {__version__}. Its exact replay first "
            f"differs at row {first.row:,} of {first.robot}: {first.cause}"
        )
    return findings, replayer.changes


def _is_this_code(info: Info) -> bool:
    return info.release == __version__ and info.source == source_digest()


class _Replayer:
    def __init__(
        self, bag: Bag, namespace: str, changed: Mission | None, is_exact: Callable[[Info], bool]
    ) -> None:
        self._bag, self._changed, self._is_exact = bag, changed, is_exact
        self._namespace = namespace
        self._findings = Findings()
        self._radio_log = RadioLog()
        self._streams: dict[str, Stream] = defaultdict(Stream)
        self._infos: dict[tuple[str, int], Info] = {}
        self._reruns: dict[tuple[str, int], Rerun | ProtocolRerun | None] = {}  # None once it cannot go on
        self._protocol_reruns: list[ProtocolRerun] = []
        self._late: dict[tuple[str, int], str] = {}  # why not, to be told if that boot ever did anything
        self._unreadable = Counter[str]()
        self._traces = robots_with(bag.topics, self._namespace, topics.TRACE)
        self._read_small_topics()
        texts = {info.mission_text: info for info in self._infos.values()}
        self._mission_of = cache(lambda text: mission_of(texts[text]))
        if not self._infos or not any(bag.counts[topic] for topic in self._traces):
            needed = topics.of(namespace, "ROBOT", topics.TRACE if self._infos else topics.INFO)
            raise InputError(
                f"the bag holds {bag.messages_read:,} messages, but none on {needed}, "
                "which a replay needs. Record every topic of the agents; `stcq analyze` lists what this bag holds."
            )
        self.changes = sensing_changes(self._mission_of(list(texts)[-1]), changed) if changed else {}

    @property
    def infos(self) -> Iterable[Info]:
        return self._infos.values()

    def run(self) -> Findings:
        for info in self._infos.values():
            mission = self._mission_of(info.mission_text)
            if info.robot in mission.robots and (self._changed or self._is_exact(info)):
                for topic in (*sensor_topics(mission, info.robot), mission.platform.base.odometry_topic):
                    self._streams[topics.of(self._namespace, info.robot, topic)] = Stream()
        sequencer, held = Sequencer(), deque[Chunk]()
        for record in self._bag.messages([*self._streams, *self._traces]):
            while held and held[0].logged + _LAG < record.time_ns * 1e-9:
                self._take(sequencer.push(held.popleft()))
            if record.topic not in self._traces:
                self._streams[record.topic].add(record)
                continue
            try:
                held.append(read_chunk(self._traces[record.topic], record))
            except MALFORMED:
                self._unreadable[record.topic] += 1
        for chunk in held:
            self._take(sequencer.push(chunk))
        self._take(sequencer.drain())
        for rerun in filter(None, self._reruns.values()):
            rerun.finish()
        check_epochs(self._protocol_reruns, self._findings)
        self._findings.firsts.sort(key=lambda finding: finding.logged)
        self._findings.warnings = self._warnings()
        return self._findings

    def _read_small_topics(self) -> None:
        infos = robots_with(self._bag.topics, self._namespace, topics.INFO)
        indices = robots_with(self._bag.topics, self._namespace, topics.INDEX)
        beacons = robots_with(self._bag.topics, self._namespace, topics.BEACON)
        for record in self._bag.messages([*infos, *indices, *beacons]):
            try:
                if record.topic in infos:
                    info = read_info(self._namespace, infos[record.topic], record)
                    self._infos[info.robot, info.boot] = info
                elif record.topic in indices:
                    self._radio_log.add(indices[record.topic], tuple(decode(record).data.tolist()))
                else:
                    self._radio_log.add(beacons[record.topic], bytes(decode(record).data))
            except MALFORMED:
                self._unreadable[record.topic] += 1

    def _take(self, chunks: Iterable[Chunk]) -> None:
        for chunk in chunks:
            key = (chunk.robot, chunk.boot)
            if key not in self._reruns:
                self._reruns[key] = self._begin(chunk)
            rerun = self._reruns[key]
            if rerun is None:
                if key in self._late and _has_samples(chunk):
                    self._findings.gaps.append(self._late.pop(key))
            elif reason := _advance(rerun, chunk):
                self._findings.gaps.append(
                    f"{chunk.robot} cannot be replayed past row {rerun.due:,}: {reason}"
                )
                self._reruns[key] = None
                rerun.finish()

    def _begin(self, chunk: Chunk) -> Rerun | ProtocolRerun | None:
        key, name = (chunk.robot, chunk.boot), chunk.robot
        info = self._infos.get(key)
        if chunk.first:
            self._late[key] = (
                f"{name} cannot be replayed: the recording began {chunk.first:,} events after its agent did, and "
                "its state then is unknown. Start the recorder before the fleet"
            )
            return None
        if info is None:
            self._late[key] = f"{name} cannot be replayed: its message on {topics.INFO} is not in the bag"
            return None
        mission = self._mission_of(info.mission_text)
        if self._changed is None and not self._is_exact(info):
            return self._begin_protocol(info, mission, None)
        try:
            design = design_from(info.design)
            robot = Robot(mission, design, name, autostart=info.autostart, boot=info.boot)
        except MALFORMED as error:
            self._findings.gaps.append(
                f"{name} cannot be replayed: its recorded design is unusable ({error})"
            )
            return None
        remeasurer = None
        if self._changed is not None:
            remeasurer = Remeasurer(robot, mission, self._changed.platform, self._findings.remeasured)
            if not self._is_exact(info):
                return self._begin_protocol(
                    info, mission, Onlooker(robot, mission, self._streams, remeasurer)
                )
        return Rerun(robot, mission, self._radio_log, self._streams, self._findings, remeasurer)

    def _begin_protocol(self, info: Info, mission: Mission, onlooker: Onlooker | None) -> ProtocolRerun:
        self._findings.other_releases.add(info.release)
        self._protocol_reruns.append(ProtocolRerun(info, mission, self._radio_log, self._findings, onlooker))
        return self._protocol_reruns[-1]

    def _warnings(self) -> list[str]:
        warnings = self._bag.warnings + [
            f"{topic}: {count} of its messages cannot be read" for topic, count in self._unreadable.items()
        ]
        missions = (self._mission_of(info.mission_text) for info in self._infos.values())
        names = dict.fromkeys(name for mission in missions for name in mission.names)
        if absent := [name for name in names if all(robot != name for robot, _ in self._reruns)]:
            warnings.append(f"there is no trace of {', '.join(absent)}")
        if self._changed is not None and self._protocol_reruns:
            warnings.append(
                "the remeasuring is approximate, since the robots' headings are recovered from their measurements. "
                "After an agent's restart, samples may be left out or matched to the wrong return"
            )
        if not self._findings.gaps:
            for sender, count in sorted(Counter(sender for sender, _ in self._radio_log.unclaimed).items()):
                warnings.append(
                    f"{topics.of(self._namespace, sender, topics.INDEX)}: no trace mentions {count} of its messages"
                )
        return warnings


def _advance(rerun: Rerun | ProtocolRerun, chunk: Chunk) -> str:
    """Replay a chunk, or say why that cannot be done."""
    if chunk.first != rerun.due:
        return f"the next {chunk.first - rerun.due:,} rows of its trace are not in the bag"
    try:
        rerun.take(chunk)
    except StuckError as error:
        return str(error)
    except (*MALFORMED, AssertionError) as error:
        return f"that row makes no sense to this release ({type(error).__name__}: {error})"
    return ""


def _has_samples(chunk: Chunk) -> bool:
    try:
        return any(item[0] == "Sampled" for row in chunk.rows for done in row[2:3] for item in done)
    except MALFORMED:
        return True
