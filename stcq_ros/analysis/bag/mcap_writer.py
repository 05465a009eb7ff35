"""Write an indexed MCAP file.

This needs only the standard library. The `mcap` library comes from pip, which a robot should not need in
order to record, and `rosbag2_py` is absent where ROS itself comes from pip.

Chunks are not compressed, as by rosbag2's default: a cut then costs one message instead of a whole block.
"""

import struct
import zlib
from collections import Counter, defaultdict
from typing import BinaryIO

from . import mcap_format as mcap
from .mcap_format import pack_record, pack_sized, pack_text
from .storage import BLOCK_BYTES

_PAIR = struct.Struct("<HQ")  # a channel, and an offset or a count


class McapWriter:
    """Appends to a file. Not thread-safe."""

    def __init__(self, file: BinaryIO) -> None:
        self.counts: Counter[int] = Counter()  # by channel, of the messages flushed
        self.first_ns = self.last_ns = 0
        self._file = file
        self._schemas: dict[str, bytes] = {}
        self._channels: list[bytes] = []
        self._chunk_indexes: list[bytes] = []
        self._chunk = bytearray()
        self._entries: defaultdict[int, list[tuple[int, int]]] = defaultdict(list)
        file.write(mcap.MAGIC + pack_record(mcap.HEADER, pack_text("ros2"), pack_text("stcq_ros")))
        file.flush()

    def add_channel(self, topic: str, type_name: str, definition: str, metadata: dict[str, str]) -> int:
        if type_name not in self._schemas:
            texts = map(pack_text, (type_name, "ros2msg", definition))
            number = struct.pack("<H", len(self._schemas) + 1)
            self._schemas[type_name] = pack_record(mcap.SCHEMA, number, *texts)
            self._file.write(self._schemas[type_name])
        channel = len(self._channels) + 1
        numbers = struct.pack("<HH", channel, list(self._schemas).index(type_name) + 1)
        pairs = b"".join(pack_text(key) + pack_text(value) for key, value in metadata.items())
        record = pack_record(mcap.CHANNEL, numbers, pack_text(topic), pack_text("cdr"), pack_sized(pairs))
        self._channels.append(record)
        self._file.write(record)  # outside any chunk, so that losing one loses no topic
        return channel

    def write(self, channel: int, time_ns: int, data: bytes) -> None:
        length = mcap.MESSAGE_HEAD.size - mcap.PREFIX.size + len(data)
        record = mcap.MESSAGE_HEAD.pack(mcap.MESSAGE, length, channel, 0, time_ns, time_ns) + data
        self._entries[channel].append((time_ns, len(self._chunk)))
        self._chunk += record
        if len(self._chunk) >= BLOCK_BYTES:
            self.flush()

    def flush(self) -> None:
        """Hand all that was written to the operating system, where it outlives this process."""
        if self._chunk:
            self._write_chunk()
        self._file.flush()

    def finish(self) -> None:
        """Write the summary, which players need in order to seek and to play in the order of time."""
        self.flush()
        file = self._file
        file.write(pack_record(mcap.DATA_END, bytes(4)))
        # Messages, schemas, channels, attachments, metadata records, chunks.
        totals = (
            self.counts.total(),
            len(self._schemas),
            len(self._channels),
            0,
            0,
            len(self._chunk_indexes),
        )
        statistics = pack_record(
            mcap.STATISTICS,
            struct.pack("<QHIIIIQQ", *totals, self.first_ns, self.last_ns),
            pack_sized(b"".join(_PAIR.pack(*pair) for pair in self.counts.items())),
        )
        groups = {
            mcap.SCHEMA: b"".join(self._schemas.values()),
            mcap.CHANNEL: b"".join(self._channels),
            mcap.STATISTICS: statistics,
            mcap.CHUNK_INDEX: b"".join(self._chunk_indexes),
        }
        summary_start = file.tell()
        offsets = b""
        for opcode, group in groups.items():
            if group:
                offsets += pack_record(
                    mcap.SUMMARY_OFFSET, struct.pack("<BQQ", opcode, file.tell(), len(group))
                )
                file.write(group)
        footer = pack_record(mcap.FOOTER, struct.pack("<QQI", summary_start, file.tell(), 0))
        file.write(offsets + footer + mcap.MAGIC)

    def _write_chunk(self) -> None:
        chunk, self._chunk = self._chunk, bytearray()
        entries, self._entries = self._entries, defaultdict(list)
        times = [time_ns for index in entries.values() for time_ns, _ in index]
        first, last, size = min(times), max(times), len(chunk)
        self.first_ns = min(self.first_ns, first) if self.counts else first
        self.last_ns = max(self.last_ns, last)

        file = self._file
        start = file.tell()
        head = mcap.CHUNK_HEAD.pack(first, last, size, zlib.crc32(chunk))
        file.write(pack_record(mcap.CHUNK, head, pack_text(""), struct.pack("<Q", size), bytes(chunk)))
        end = file.tell()
        offsets = b""
        for channel, index in entries.items():
            self.counts[channel] += len(index)
            offsets += _PAIR.pack(channel, file.tell())
            packed = b"".join(struct.pack("<QQ", *entry) for entry in sorted(index))
            file.write(pack_record(mcap.MESSAGE_INDEX, struct.pack("<H", channel), pack_sized(packed)))
        self._chunk_indexes.append(
            pack_record(
                mcap.CHUNK_INDEX,
                struct.pack("<QQQQ", first, last, start, end - start),
                pack_sized(offsets),
                struct.pack("<Q", file.tell() - end),
                pack_text(""),
                struct.pack("<QQ", size, size),
            )
        )
