"""The parts of the MCAP format (https://mcap.dev/spec) that rosbag2 uses."""

import struct

MAGIC = b"\x89MCAP0\r\n"

HEADER = 0x01
FOOTER = 0x02
SCHEMA = 0x03
CHANNEL = 0x04
MESSAGE = 0x05
CHUNK = 0x06
MESSAGE_INDEX = 0x07
CHUNK_INDEX = 0x08
STATISTICS = 0x0B
SUMMARY_OFFSET = 0x0E
DATA_END = 0x0F

PREFIX = struct.Struct("<BQ")  # opcode, length of the body
MESSAGE_HEAD = struct.Struct("<BQHIQQ")  # the prefix, channel, sequence, log time, publish time
CHUNK_HEAD = struct.Struct("<QQQI")  # first and last log time, size and CRC when uncompressed


def pack_record(opcode: int, *parts: bytes) -> bytes:
    body = b"".join(parts)
    return PREFIX.pack(opcode, len(body)) + body


def pack_sized(data: bytes) -> bytes:
    return struct.pack("<I", len(data)) + data


def pack_text(text: str) -> bytes:
    return pack_sized(text.encode())


def unpack_text(data: bytes, offset: int) -> tuple[str, int]:
    """The string at an offset, and the offset after it."""
    start = offset + 4
    end = start + int.from_bytes(data[offset:start], "little")
    return data[start:end].decode(errors="replace"), end
