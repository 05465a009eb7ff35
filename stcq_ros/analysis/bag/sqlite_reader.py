"""Read a rosbag2 SQLite file without letting SQLite write to it or beside it."""

import shutil
import sqlite3
from collections import Counter
from collections.abc import Callable, Container
from contextlib import closing
from functools import partial
from pathlib import Path

from .sqlite_salvage import is_cut, salvage
from .storage import BLOCK_BYTES, Block, Contents, Record, UnreadableError, Warn

MAGIC = b"SQLite format 3\0"

_DAMAGE = (sqlite3.DatabaseError, UnicodeDecodeError)  # SQLite's error text can quote the damaged bytes
_MAX_ROWS = 8192
_TALLY = """
    SELECT topic_id, count(*), min(timestamp), max(id), total(size) FROM (
        SELECT id, topic_id, timestamp, length(data) AS size FROM messages WHERE id > ? ORDER BY id LIMIT ?
    ) GROUP BY topic_id
"""


def list_sqlite(path: Path, warn: Warn, scratch: Callable[[], Path]) -> Contents:
    """List what a file holds. `scratch` names a new temporary file each time it is called."""
    path = _with_journal_applied(path, warn, scratch)
    if not is_cut(path):
        try:
            return _list_contents(path, warn)
        except sqlite3.OperationalError as error:
            raise UnreadableError(f"is an SQLite database but not a bag ({error})") from error
        except _DAMAGE:
            pass
    rebuilt = scratch()
    salvage(path, rebuilt)
    contents = _list_contents(rebuilt, warn)
    if not contents.topics:
        raise UnreadableError("is a damaged SQLite database in which no topic is left")
    warn("is cut short or damaged; the whole messages in it are read")
    return contents


def _with_journal_applied(path: Path, warn: Warn, scratch: Callable[[], Path]) -> Path:
    """A killed recorder leaves its last messages in a journal. Applying it writes, so a copy takes it."""
    journals = {suffix: Path(f"{path}{suffix}") for suffix in ("-wal", "-journal")}
    journals = {suffix: file for suffix, file in journals.items() if file.is_file() and file.stat().st_size}
    if not journals:
        return path
    copy = scratch()
    shutil.copyfile(path, copy)
    for suffix, journal in journals.items():
        shutil.copyfile(journal, f"{copy}{suffix}")
    try:
        with closing(sqlite3.connect(copy)) as database:
            database.execute("PRAGMA wal_checkpoint(TRUNCATE)")
    except _DAMAGE as error:
        warn(f"has a journal that cannot be applied ({error}); its last messages may be missing")
    else:
        warn("was not closed by its recorder; the journal beside it is read too")
    return copy


def _connect(path: Path) -> closing[sqlite3.Connection]:
    # Without `immutable`, even a read-only connection creates -shm and -wal files.
    database = sqlite3.connect(f"{path.resolve().as_uri()}?mode=ro&immutable=1", uri=True)
    database.text_factory = partial(bytes.decode, errors="replace")
    return closing(database)


def _list_contents(path: Path, warn: Warn) -> Contents:
    """Cut the table into blocks by row number: the index on time may be absent or the part that broke."""
    blocks = []
    with _connect(path) as database:
        rows = database.execute("SELECT id, name, type FROM topics")
        topics = {number: (str(name), str(type_name)) for number, name, type_name in rows}
        after, limit = -1, _MAX_ROWS
        while tally := database.execute(_TALLY, (after, limit)).fetchall():
            numbers, totals, starts, lasts, sizes = zip(*tally, strict=True)
            if not all(isinstance(start, int) for start in starts):
                raise sqlite3.DatabaseError("a message has no time")
            size = int(sum(sizes))
            if size > 4 * BLOCK_BYTES and limit > 1:
                limit //= 2
                continue
            counts: Counter[str] = Counter()
            for number, total in zip(numbers, totals, strict=True):
                if number in topics:
                    counts[topics[number][0]] += total
                else:
                    warn("has messages whose topic name is lost; they are skipped")
            load = partial(_load, path, warn, topics, (after, max(lasts)), counts)
            blocks.append(Block(min(starts), size, load))
            after = max(lasts)
            if size < BLOCK_BYTES:
                limit = min(2 * limit, _MAX_ROWS)
    return Contents(list(topics.values()), blocks)


def _load(
    path: Path,
    warn: Warn,
    topics: dict[int, tuple[str, str]],
    rows: tuple[int, int],
    counts: Counter[str],
    wanted: Container[str],
) -> tuple[list[Record], Counter[str]]:
    numbers = ",".join(str(int(number)) for number, (name, _) in topics.items() if name in wanted)
    query = f"""
        SELECT topic_id, timestamp, CAST(ifnull(data, '') AS BLOB) FROM messages
        WHERE id > ? AND id <= ? AND topic_id IN ({numbers}) ORDER BY id
    """
    records = []
    try:
        with _connect(path) as database:
            for number, time_ns, data in database.execute(query, rows):
                name, type_name = topics[number]
                records.append(Record(name, type_name, time_ns, data))
    except _DAMAGE as error:
        warn(f"is damaged in rows {rows[0] + 1} to {rows[1]} ({error}); some of them are skipped")
    return records, counts
