"""Recover the rows of a damaged SQLite bag from its leaf pages (https://sqlite.org/fileformat2.html).

SQLite refuses a file that is shorter than its header says, and the pages that lead to the surviving rows
are often among the lost ones. Leaves can be read without them, and a bag's rows are known by their shape.

SQLite's own means save less. `PRAGMA writable_schema` opens a cut file, but reads only down from the root
page and stops at the first lost page, which in a bag of a few megabytes can come before the first row.
`.recover` belongs to the `sqlite3` shell, not to Python's module, and needs a build option (`sqlite_dbpage`)
that Debian 12's shell lacks.
"""

import sqlite3
import struct
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path
from typing import BinaryIO

from .storage import written_size

_HEADER_BYTES = 100
_TABLE_LEAF = b"\x0d"
_INTEGER_BYTES = {1: 1, 2: 2, 3: 3, 4: 4, 5: 6, 6: 8}
_TABLES = """
    PRAGMA journal_mode = OFF;
    PRAGMA synchronous = OFF;
    CREATE TABLE topics(id INTEGER PRIMARY KEY, name TEXT, type TEXT);
    CREATE TABLE messages(id INTEGER PRIMARY KEY, topic_id INTEGER, timestamp INTEGER, data BLOB);
"""


def is_cut(path: Path) -> bool:
    """Whether the file is shorter than its header says."""
    with path.open("rb") as file:
        header = file.read(_HEADER_BYTES)
    pages = int.from_bytes(header[28:32], "big")
    return path.stat().st_size < max(_HEADER_BYTES, pages * _page_size(header))


def salvage(damaged: Path, target: Path) -> None:
    """Copy every whole topic and message into a new database."""
    with damaged.open("rb") as file, closing(sqlite3.connect(target)) as database:
        database.executescript(_TABLES)
        for number, row in _Pages(file, written_size(damaged)).rows():
            match row:  # the first column aliases the row number, and is stored as NULL
                case [None, int(topic), int(time_ns), bytes(data)]:
                    values = (number, topic, time_ns, data)
                    database.execute("INSERT OR IGNORE INTO messages VALUES (?, ?, ?, ?)", values)
                case [None, str(name), str(type_name), "cdr", *_]:
                    topic_row = (number, name, type_name)
                    database.execute("INSERT OR IGNORE INTO topics VALUES (?, ?, ?)", topic_row)
        database.commit()


def _page_size(header: bytes) -> int:
    size = int.from_bytes(header[16:18], "big")
    return 65536 if size == 1 else size


class _Pages:
    def __init__(self, file: BinaryIO, end: int) -> None:
        header = file.read(_HEADER_BYTES)
        self._file = file
        self._end = end
        self._size = _page_size(header)
        self._usable = self._size - int.from_bytes(header[20:21], "big")

    def rows(self) -> Iterator[tuple[int, list[object]]]:
        if self._size < 512:
            return
        for number in range(2, self._end // self._size + 2):  # page 1 holds only the schema
            page = self._page(number)
            if not page.startswith(_TABLE_LEAF):
                continue
            for cell in range(min(int.from_bytes(page[3:5], "big"), len(page) // 2)):
                try:
                    row = self._cell(page, struct.unpack_from(">H", page, 8 + 2 * cell)[0])
                except (IndexError, ValueError, struct.error):
                    continue
                yield row

    def _page(self, number: int) -> bytes:
        start = (number - 1) * self._size
        if not 0 <= start < self._end:
            return b""
        self._file.seek(start)
        return self._file.read(min(self._usable, self._end - start))

    def _cell(self, page: bytes, offset: int) -> tuple[int, list[object]]:
        size, offset = _varint(page, offset)
        number, offset = _varint(page, offset)
        if size > self._end:
            raise ValueError("a row larger than its file")
        local = self._local_size(size)
        payload = bytearray(page[offset : offset + local])
        link = page[offset + local : offset + local + 4]
        while len(payload) < size:
            overflow = self._page(struct.unpack(">I", link)[0])
            needed = min(size - len(payload), self._usable - 4)
            link, part = overflow[:4], overflow[4 : 4 + needed]
            if len(part) < needed:
                raise ValueError("the rest of the row is lost")
            payload += part
        return number, _columns(bytes(payload))

    def _local_size(self, size: int) -> int:
        """How much of a row stays on its leaf; the format fixes these constants."""
        most = self._usable - 35
        if size <= most:
            return size
        least = (self._usable - 12) * 32 // 255 - 23
        local = least + (size - least) % (self._usable - 4)
        return local if local <= most else least


def _varint(data: bytes, offset: int) -> tuple[int, int]:
    value = 0
    for position in range(offset, offset + 8):
        value = value << 7 | data[position] & 0x7F
        if data[position] < 0x80:
            return value, position + 1
    raise ValueError("no size or row number in a bag takes nine bytes")


def _columns(payload: bytes) -> list[object]:
    header_end, offset = _varint(payload, 0)
    start = header_end
    values: list[object] = []
    while offset < header_end:
        kind, offset = _varint(payload, offset)
        size = (kind - 12) // 2 if kind >= 12 else _INTEGER_BYTES.get(kind, 0)
        field = payload[start : start + size]
        start += size
        if kind >= 12:
            values.append(field.decode() if kind % 2 else field)
        elif size:
            values.append(int.from_bytes(field, "big", signed=True))
        else:
            values.append({8: 0, 9: 1}.get(kind))
    if start != len(payload):
        raise ValueError("the columns do not fill the row")
    return values
