"""One stream of messages, in the order of log time, from any number of bags."""

import shutil
import sqlite3
import tempfile
import weakref
from bisect import bisect_right
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import count
from operator import attrgetter
from pathlib import Path

from stcq_ros.errors import InputError

from . import mcap_format, sqlite_reader
from .compression import ZSTD_MAGIC, expand, expand_file
from .discovery import HINT, find_files
from .mcap_reader import list_mcap
from .storage import Block, Contents, Record, UnreadableError

_log_time = attrgetter("time_ns")


class Bag:
    """Recordings read as one. Nothing is ever written to them or beside them.

    Each path is a storage file, a bag folder, a run folder that holds `bag`, or a folder of bags.
    `progress` is called during each pass with the fraction done. Damage adds to `warnings` and loses only
    what it touched; a path with nothing readable raises InputError.
    """

    def __init__(self, paths: Sequence[Path], progress: Callable[[float], None] | None = None) -> None:
        self.topics: dict[str, str] = {}  # name to type
        self.warnings: list[str] = []  # a pass may add more
        self._progress = progress
        self._blocks: list[Block] = []
        self._opened: set[Path] = set()
        self._scratch = _Scratch()
        if not paths:
            raise InputError(f"No bag was given. {HINT}")
        for path in paths:
            try:
                self._add(Path(path))
            except (OSError, sqlite3.Error) as error:
                raise InputError(
                    f"{path}: cannot be read ({error}). Check its permissions, and that TMPDIR has room."
                ) from error
        self._blocks.sort(key=attrgetter("start_ns"))
        self.counts = dict.fromkeys(self.topics, 0)  # of every topic, once any pass has ended

    @property
    def messages_read(self) -> int:
        """How many messages the bags hold, selected or not. Known once any pass has ended."""
        return sum(self.counts.values())

    def messages(self, topics: Iterable[str] | None = None) -> Iterator[Record]:
        """Stream the messages of these topics, or of all, in the order of log time."""
        if isinstance(topics, str):
            topics = [topics]
        wanted = frozenset(self.topics if topics is None else topics)
        counts: Counter[str] = Counter()
        pending: list[Record] = []
        done, total = 0, sum(block.size for block in self._blocks) + 1
        for position, block in enumerate(self._blocks):
            # Blocks come in the order of their starts, so nothing unread precedes this one's.
            ready = bisect_right(pending, block.start_ns, key=_log_time)
            yield from pending[:ready]
            del pending[:ready]
            if self._progress and position:
                self._progress(done / total)
            try:
                records, held = block.load(wanted)
            except OSError as error:
                raise InputError(f"A bag became unreadable ({error}). Leave it in place.") from error
            pending += [self._expand(one) if one.data[:4] == ZSTD_MAGIC else one for one in records]
            pending.sort(key=_log_time)
            counts.update(held)
            done += block.size
        yield from pending
        self.counts = {topic: counts[topic] for topic in self.topics}
        if self._progress:
            self._progress(1.0)

    def _add(self, path: Path) -> None:
        files = find_files(path, _Warner(self.warnings))
        failures = []
        for file in files:
            if file.resolve() in self._opened:
                continue
            try:
                contents = self._list_contents(file)
            except UnreadableError as error:
                failures.append(f"{file}: {error}")
                continue
            self._opened.add(file.resolve())
            self._blocks += contents.blocks
            for name, type_name in contents.topics:
                if self.topics.setdefault(name, type_name) != type_name:
                    _Warner(self.warnings, f"{name}: ")(f"is both {self.topics[name]} and {type_name}")
        if len(failures) == len(files):
            raise InputError(f"{failures[0]}. {HINT}")
        self.warnings += [f"{failure}; it is skipped" for failure in failures]

    def _list_contents(self, file: Path) -> Contents:
        """Tell the format from the first bytes, since names and metadata are not to be relied on."""
        warn = _Warner(self.warnings, f"{file}: ")
        magic = _magic(file)
        if magic.startswith(ZSTD_MAGIC):
            packed, file = file, self._scratch()
            whole = expand_file(packed, file)
            magic = _magic(file)
            if not whole and not magic:
                raise UnreadableError("is cut short or damaged within its first compressed block")
            if not whole:
                warn("has cut or damaged compression; what precedes that is read")
        if magic.startswith(mcap_format.MAGIC):
            return list_mcap(file, warn)
        if magic == sqlite_reader.MAGIC:
            return sqlite_reader.list_sqlite(file, warn, self._scratch)
        if magic.startswith(b"#ROSBAG"):
            raise UnreadableError("is a ROS 1 bag, which `rosbags-convert` can turn into a ROS 2 one")
        raise UnreadableError("is neither MCAP nor SQLite" if magic else "is empty")

    def _expand(self, record: Record) -> Record:
        """Undo compression by message. No CDR begins like zstd, so the metadata is not needed to tell."""
        try:
            return record._replace(data=expand(record.data, "zstd"))
        except ValueError:
            _Warner(self.warnings)(f"{record.topic}: has messages that cannot be decompressed")
            return record


def _magic(file: Path) -> bytes:
    with file.open("rb") as stream:
        return stream.read(len(sqlite_reader.MAGIC))


class _Warner:
    """Adds each warning once. It does not refer to the Bag, whose temporary files a cycle would keep."""

    def __init__(self, warnings: list[str], prefix: str = "") -> None:
        self._warnings = warnings
        self._prefix = prefix

    def __call__(self, text: str) -> None:
        if self._prefix + text not in self._warnings:
            self._warnings.append(self._prefix + text)


class _Scratch:
    """Names temporary files, in a folder that is made on first use and goes when this object does."""

    def __init__(self) -> None:
        self._folder: Path | None = None
        self._numbers = count()

    def __call__(self) -> Path:
        if self._folder is None:
            self._folder = Path(tempfile.mkdtemp(prefix="stcq-bag-"))
            weakref.finalize(self, shutil.rmtree, self._folder, ignore_errors=True)
        return self._folder / str(next(self._numbers))
