"""One pass over a bag, which keeps only what analysis needs."""

from array import array
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from math import isfinite

from ..robot.formats import topics
from ..robot.formats.radio import IndexMessage
from .agent_log import AgentLog
from .bag import Bag, Record, decode
from .fleets import robots_with
from .trace_chunks import MALFORMED, Chunk, Info, Sequencer, read_chunk, read_index, read_info

_WORLD_STATUS = "stcq: world"


@dataclass
class BagContents:
    """The small part of a bag that says what happened."""

    infos: list[Info] = field(default_factory=list)
    logs: dict[tuple[str, int], AgentLog] = field(default_factory=dict)
    # Each robot's, by epoch and time.
    indices: dict[str, dict[tuple[int, float], IndexMessage]] = field(default_factory=dict)
    truth: dict[str, "array[float]"] = field(default_factory=dict)  # log time, stamp, x, y, and so on
    contacts: int | None = None  # as the built-in world counted them
    warnings: list[str] = field(default_factory=list)


def read_contents(bag: Bag, namespace: str) -> BagContents:
    """Read one fleet's part of a bag. A message that makes no sense is left out, with a warning."""
    found = BagContents(indices=defaultdict(dict), truth=defaultdict(lambda: array("d")))
    sequencer, unreadable = Sequencer(), Counter[str]()

    def take_chunks(chunks: Iterable[Chunk]) -> None:
        for chunk in chunks:
            try:
                log = found.logs.get((chunk.robot, chunk.boot)) or AgentLog(chunk.robot)
                log.take(chunk)
                found.logs[chunk.robot, chunk.boot] = log
            except MALFORMED:
                unreadable[topics.of(namespace, chunk.robot, topics.TRACE)] += 1

    def take_index(robot: str, record: Record) -> None:
        message = read_index(decode(record).data.tolist())
        found.indices[robot][message.epoch_id, message.time] = message

    def take_truth(robot: str, record: Record) -> None:
        message = decode(record)
        stamp, at = message.header.stamp, message.pose.position
        if isfinite(at.x + at.y):
            found.truth[robot].extend((record.time_ns * 1e-9, stamp.sec + stamp.nanosec * 1e-9, at.x, at.y))

    def take_diagnostics(_: str, record: Record) -> None:
        for status in decode(record).status if _WORLD_STATUS.encode() in record.data else ():
            if status.name == _WORLD_STATUS:
                found.contacts = int({value.key: value.value for value in status.values}["contacts"])

    takers: dict[str, Callable[[str, Record], None]] = {
        topics.INFO: lambda robot, record: found.infos.append(read_info(namespace, robot, record)),
        topics.TRACE: lambda robot, record: take_chunks(sequencer.push(read_chunk(robot, record))),
        topics.INDEX: take_index,
        topics.GROUND_TRUTH: take_truth,
    }
    wanted = {
        topic: (robot, take)
        for kind, take in takers.items()
        for topic, robot in robots_with(bag.topics, namespace, kind).items()
    }
    wanted[topics.of_fleet(namespace, topics.DIAGNOSTICS)] = ("", take_diagnostics)
    for record in bag.messages(wanted):
        robot, take = wanted[record.topic]
        try:
            take(robot, record)
        except MALFORMED:
            unreadable[record.topic] += 1
    take_chunks(sequencer.drain())
    found.warnings = bag.warnings + [
        f"{topic}: {count} of its messages cannot be read, and are left out"
        for topic, count in unreadable.items()
    ]
    return found
