"""Reads `stcq/info` and `stcq/trace` from a bag, and puts the trace's chunks in order."""

import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from ..errors import InputError
from ..mission.load import parse_mission
from ..mission.model import Mission
from ..robot.formats import topics
from ..robot.formats.radio import IndexMessage, MalformedError
from ..robot.formats.trace import BAG_FORMAT
from .bag import DecodeError, Record, decode

MALFORMED = (DecodeError, ValueError, LookupError, TypeError, AttributeError, ArithmeticError, RecursionError)
"""What reading a message raises if it is not what an agent sends."""

_PATIENCE = 60  # chunks that wait for an earlier one before it counts as lost: half a minute


@dataclass(frozen=True)
class Info:
    """What an agent says of itself when it comes up."""

    namespace: str  # the fleet's, as the bag has it
    robot: str
    boot: int
    release: str
    autostart: bool
    mission_text: str
    design: Mapping[str, Any]
    source: str = ""  # the digest of its code, if it says
    presets: int = 1  # their revision


@dataclass(frozen=True)
class Chunk:
    """Consecutive rows of one boot's trace, of which the first is number `first`."""

    robot: str
    boot: int
    first: int
    logged: float  # s, on the recorder's clock
    rows: list[list[Any]]
    frames: list[list[Any]]  # copies of scans that were read
    recap: list[list[Any]]  # earlier actions that still hold, as `[time, action]`


def read_info(namespace: str, robot: str, record: Record) -> Info:
    """One message of `stcq/info`."""
    content = _content(record)
    return Info(
        namespace,
        robot,
        int(content["boot"]),
        str(content["release"]),
        bool(content["autostart"]),
        str(content["mission"]),
        dict(content["design"]),
        str(content.get("source", "")),
        presets=int(content.get("presets", 1)),
    )


def read_index(data: Sequence[int]) -> IndexMessage:
    """An index of one axis or two: the mission that says which may come later in the bag."""
    try:
        return IndexMessage.unpack(data, axes=2)
    except MalformedError:
        return IndexMessage.unpack(data, axes=1)


def read_chunk(robot: str, record: Record) -> Chunk:
    """One message of `stcq/trace`."""
    content = _content(record)
    return Chunk(
        robot,
        int(content["boot"]),
        int(content["first"]),
        record.time_ns * 1e-9,
        list(content["rows"]),
        list(content.get("frames", ())),
        list(content.get("recap", ())),
    )


def mission_of(info: Info) -> Mission:
    """The mission that an agent ran, in the namespace in which it was recorded."""
    source = f"the mission on {topics.of(info.namespace, info.robot, topics.INFO)}"
    return replace(parse_mission(info.mission_text, source, info.presets), namespace=info.namespace)


def _content(record: Record) -> Any:
    content = json.loads(decode(record).data)
    if content["format"] > BAG_FORMAT:
        raise InputError(
            f"{record.topic}: has format {content['format']}, but this release reads up to {BAG_FORMAT}. "
            "Update stcq_ros."
        )
    return content


@dataclass
class _Queue:
    due: int = 0
    waiting: dict[int, Chunk] = field(default_factory=dict)


class Sequencer:
    """Yields each boot's chunks once and in order, though two recorders had them or a clock was set back."""

    def __init__(self) -> None:
        self._queues: dict[tuple[str, int], _Queue] = {}

    def push(self, chunk: Chunk) -> Iterator[Chunk]:
        """Take a chunk, and yield those whose turn has come."""
        queue = self._queues.setdefault((chunk.robot, chunk.boot), _Queue())
        if chunk.rows and chunk.first >= queue.due:
            queue.waiting.setdefault(chunk.first, chunk)
        return self._release(queue, _PATIENCE)

    def drain(self) -> Iterator[Chunk]:
        """Yield the rest, gaps and all."""
        for queue in self._queues.values():
            yield from self._release(queue, 0)

    @staticmethod
    def _release(queue: _Queue, patience: int) -> Iterator[Chunk]:
        while queue.due in queue.waiting or len(queue.waiting) > patience:
            chunk = queue.waiting.pop(min(queue.waiting))
            queue.due = chunk.first + len(chunk.rows)
            yield chunk
