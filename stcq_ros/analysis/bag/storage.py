"""What every storage format offers to the reader: topics, and messages in blocks of bounded size."""

import os
from collections import Counter
from collections.abc import Callable, Container
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

BLOCK_BYTES = 1 << 20
_SECTOR_BYTES = 512

Warn = Callable[[str], None]


class Record(NamedTuple):
    """One recorded message. A tuple, because a pass makes millions of them."""

    topic: str
    type: str
    time_ns: int  # when the recorder logged it, not the stamp in its header
    data: bytes  # CDR


@dataclass(frozen=True)
class Block:
    """A stretch of one file that fits in memory. Its messages may be in any order."""

    start_ns: int  # no message in it is earlier
    size: int  # bytes, to weigh progress
    load: Callable[[Container[str]], tuple[list[Record], Counter[str]]]  # these topics; counts of all


@dataclass(frozen=True)
class Contents:
    """What one file holds, and where."""

    topics: list[tuple[str, str]]  # name and type
    blocks: list[Block]


class UnreadableError(Exception):
    """Nothing can be read from a file. The message says why, as a predicate of the file's name."""


def written_size(path: Path) -> int:
    """The size of a damaged file, less the zeros that a file system leaves where data never arrived."""
    with path.open("rb") as file:
        size = end = file.seek(0, os.SEEK_END)
        while end:
            start = file.seek(max(0, end - BLOCK_BYTES))
            end = start + len(file.read(end - start).rstrip(b"\0"))
            if end > start:
                break
    # A shorter run of zeros is more likely the end of a message, such as a command to stand still.
    return end if size - end >= _SECTOR_BYTES else size
