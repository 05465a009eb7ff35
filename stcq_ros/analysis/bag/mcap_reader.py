"""Read an MCAP file from the front, so that one which lost its index reads like any other.

The `mcap` library saves less of a cut bag: it drops the whole chunk that the cut goes through, whereas this
reader keeps every whole message before the cut, and also reads on past a corrupt chunk.
"""

import struct
import zlib
from collections import Counter, defaultdict
from collections.abc import Container
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from . import mcap_format as mcap
from .compression import expand
from .storage import BLOCK_BYTES, Block, Contents, Record, Warn, written_size


def list_mcap(path: Path, warn: Warn) -> Contents:
    return _McapFile(path, warn).list_contents()


@dataclass
class _Span:
    """The body of a chunk, or a run of messages that are in no chunk."""

    start_ns: int
    offset: int
    size: int
    chunked: bool
    cut: bool = False


class _McapFile:
    def __init__(self, path: Path, warn: Warn) -> None:
        self._path = path
        self._warn = warn
        self._schemas: dict[int, str] = {}
        self._channels: dict[int, tuple[str, int]] = {}
        self._topics: dict[int, tuple[str, str]] = {}

    def list_contents(self) -> Contents:
        spans, finished = self._walk()
        if not finished:
            self._warn("is cut short or damaged; the whole messages before that point are read")
        summarized = self._channels and all(schema in self._schemas for _, schema in self._channels.values())
        if not (finished and summarized):
            for span in spans:
                if span.chunked:
                    self._define_all(self._read(span))
        self._topics = {
            channel: (name, self._schemas.get(schema, ""))
            for channel, (name, schema) in self._channels.items()
        }
        blocks = [Block(span.start_ns, span.size, partial(self._load, span)) for span in spans]
        return Contents(list(self._topics.values()), blocks)

    def _walk(self) -> tuple[list[_Span], bool]:
        """Step over the top-level records. Also says whether they led to the footer."""
        spans: list[_Span] = []
        end = written_size(self._path)
        offset = len(mcap.MAGIC)
        with self._path.open("rb") as file:
            while offset + mcap.MESSAGE_HEAD.size <= end:
                file.seek(offset)
                head = file.read(mcap.MESSAGE_HEAD.size)
                opcode, length, _, _, time_ns, _ = mcap.MESSAGE_HEAD.unpack(head)
                body = offset + mcap.PREFIX.size
                after = body + length
                if opcode == mcap.CHUNK:
                    start_ns = struct.unpack_from("<Q", head, mcap.PREFIX.size)[0]
                    spans.append(_Span(start_ns, body, min(after, end) - body, True, cut=after > end))
                if opcode == 0 or after > end:
                    break
                if opcode == mcap.MESSAGE:
                    if not spans or spans[-1].chunked or after - spans[-1].offset > BLOCK_BYTES:
                        spans.append(_Span(time_ns, offset, 0, False))
                    span = spans[-1]
                    span.start_ns = min(span.start_ns, time_ns)
                    span.size = after - span.offset
                elif opcode in (mcap.SCHEMA, mcap.CHANNEL):
                    file.seek(body)
                    self._define(opcode, file.read(length))
                elif opcode == mcap.FOOTER:
                    return spans, True
                offset = after
        return spans, False

    def _define(self, opcode: int, body: bytes) -> None:
        number = int.from_bytes(body[:2], "little")
        if opcode == mcap.SCHEMA:
            self._schemas[number] = mcap.unpack_text(body, 2)[0]
        else:
            self._channels[number] = (mcap.unpack_text(body, 4)[0], int.from_bytes(body[2:4], "little"))

    def _define_all(self, data: bytes) -> None:
        unpack, prefix = mcap.PREFIX.unpack_from, mcap.PREFIX.size
        offset, end = 0, len(data)
        while offset + prefix <= end:
            opcode, length = unpack(data, offset)
            offset += prefix + length
            if opcode in (mcap.SCHEMA, mcap.CHANNEL) and offset <= end:
                self._define(opcode, data[offset - length : offset])

    def _read(self, span: _Span) -> bytes:
        """The records of a span, uncompressed; none if it is corrupt."""
        with self._path.open("rb") as file:
            file.seek(span.offset)
            data = file.read(span.size)
        if not span.chunked:
            return data
        try:
            _, _, size, checksum = mcap.CHUNK_HEAD.unpack_from(data)
            method, offset = mcap.unpack_text(data, mcap.CHUNK_HEAD.size)
            (stored,) = struct.unpack_from("<Q", data, offset)
            records = expand(data[offset + 8 : offset + 8 + stored], method)
            if not span.cut and (len(records) != size or (checksum and zlib.crc32(records) != checksum)):
                raise ValueError("wrong size or checksum")
        except (ValueError, struct.error) as error:
            if not span.cut:
                self._warn(f"has an unreadable chunk at byte {span.offset} ({error}); it is skipped")
            return b""
        return records

    def _load(self, span: _Span, topics: Container[str]) -> tuple[list[Record], Counter[str]]:
        data = self._read(span)
        wanted = {channel: topic for channel, topic in self._topics.items() if topic[0] in topics}
        records: list[Record] = []
        seen: defaultdict[int, int] = defaultdict(int)
        # This loop runs once for every message of the bag, so its look-ups are made beforehand.
        unpack, head, prefix = mcap.MESSAGE_HEAD.unpack_from, mcap.MESSAGE_HEAD.size, mcap.PREFIX.size
        message, offset, end = mcap.MESSAGE, 0, len(data)
        while offset + head <= end:
            opcode, length, channel, _, time_ns, _ = unpack(data, offset)
            after = offset + prefix + length
            if after > end:
                break
            if opcode == message:
                seen[channel] += 1
                if channel in wanted:
                    name, type_name = wanted[channel]
                    records.append(Record(name, type_name, time_ns, data[offset + head : after]))
            offset = after
        if offset != end and not span.cut:
            self._warn(f"has damaged records after byte {span.offset}; the rest of that chunk is skipped")
        counts: Counter[str] = Counter()
        for channel, count in seen.items():
            if channel in self._topics:
                counts[self._topics[channel][0]] += count
            else:
                self._warn("has messages whose topic name is lost; they are skipped")
        return records, counts
