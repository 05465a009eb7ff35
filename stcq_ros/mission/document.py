"""From a file to a tree of texts that remembers its lines.

Scalars stay as they were typed: the key's declaration says what they mean, not YAML 1.1, for which `1e-3`
is a word and `010` is eight.
"""

import codecs
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml

from ..errors import InputError

MAX_BYTES = 4 * 2**20
MAX_DEPTH = 16
MAX_VALUES = 300_000
"""Counted with every alias written out."""

Place = tuple[str | int, ...]
"""The keys and list positions that lead to a value."""

PARSER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_ODD_SPACES = re.compile("[\xa0\u2000-\u200a\u202f\u3000]")  # from web pages and word processors
# Bytes of a legacy code page can decode to these, which YAML forbids or takes for the end of a comment.
_GARBLED = re.compile("[\x80-\x9f\u2028\u2029\ufffe\uffff]")
_TOO_LARGE = f"the file is larger than {MAX_BYTES // 2**20} MiB. Check that it is the mission, or shorten it."


@dataclass(slots=True)
class Node:
    """One value. The line of a mapping's value is that of its key."""

    value: "str | list[Node] | dict[str, Node]"
    line: int
    quoted: bool = False

    @property
    def is_empty(self) -> bool:
        """Whether this is YAML's null."""
        return not self.quoted and self.value in ("", "~", "null", "Null", "NULL")


@dataclass(frozen=True)
class Document:
    """A parsed file, which words errors with their place."""

    source: str
    text: str
    root: Node

    def _trail(self, place: Place) -> list[Node]:
        trail = [self.root]
        for step in place:
            inside: Any = trail[-1].value
            if isinstance(inside, str) or step not in (
                inside if isinstance(inside, dict) else range(len(inside))
            ):
                break
            trail.append(inside[step])
        return trail

    def find(self, *place: str | int) -> Node | None:
        """The value at a place, if the file gives one."""
        trail = self._trail(place)
        return trail[-1] if len(trail) > len(place) else None

    def located(self, place: Place, message: str) -> str:
        """A message about a place, with the line of as much of it as the file gives."""
        path = "".join(f"[{step}]" if isinstance(step, int) else f".{shown(step)}" for step in place)
        where = f"{self.source}:{self._trail(place)[-1].line}"
        return f"{where}: {path[1:]}: {message}" if path else f"{where}: {message}"

    def error(self, place: Place, message: str) -> InputError:
        """An error at a place."""
        return InputError(self.located(place, message))


def shown(text: str) -> str:
    """A text of the user's, cut short and with invisible characters spelt out."""
    short = text if len(text) <= 64 else f"{text[:60]}..."
    return short if short.isprintable() else repr(short)[1:-1]


def read_text(path: Path) -> str:
    """The text of a file in UTF-8, UTF-16 or UTF-32."""
    if path.is_dir():
        raise InputError(f"{path}: this is a folder. Name a mission file, such as {path / 'mission.yaml'}.")
    try:
        with path.open("rb") as stream:
            data = stream.read(MAX_BYTES + 1)
    except FileNotFoundError:
        raise InputError(f"{path}: no such file. Check the path, or write one with `stcq init`.") from None
    except OSError as error:
        raise InputError(
            f"{path}: cannot be read ({error.strerror}). Check the path and its rights."
        ) from None
    if len(data) > MAX_BYTES:
        raise InputError(f"{path}: {_TOO_LARGE}")
    unmarked = "utf-16-be" if data[:1] == b"\0" else "utf-16-le" if data[1:2] == b"\0" else "utf-8"
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), unmarked)
    # A legacy code page can garble a comment, or a unit, which is then refused, but never a meaning.
    return data.decode(encoding, errors="replace")


def parse_document(text: str, source: str) -> Document:
    """Parse YAML within the limits of size, nesting and alias expansion."""
    if len(text) > MAX_BYTES:
        raise InputError(f"{source}: {_TOO_LARGE}")
    text = text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")
    text = _GARBLED.sub("\ufffd", _ODD_SPACES.sub(" ", text))
    if control := yaml.reader.Reader.NON_PRINTABLE.search(text):
        line = text.count("\n", 0, control.start()) + 1
        raise InputError(
            f"{source}:{line}: the character U+{ord(control[0]):04X} is not text. "
            "Check that this is the mission file, and save it as plain UTF-8."
        )
    try:
        root = _Composer(yaml.parse(text, Loader=PARSER), source).compose()
    except yaml.MarkedYAMLError as error:
        raise _syntax_error(error, text, source) from None
    return Document(source, text, root)


def _syntax_error(error: yaml.MarkedYAMLError, text: str, source: str) -> InputError:
    line = error.problem_mark.line if error.problem_mark else 0
    begun = error.context_mark.line if error.context_mark else line
    culprit = "".join(text.split("\n")[line : line + 1])
    if "\t" in culprit:
        cure = "Replace the tabs of this line with spaces."
    elif culprit.lstrip().startswith("```"):
        cure = "Remove the ``` lines, which belong to the page that this was copied from."
    else:
        since = f" from line {begun + 1} on" if begun < line else ""
        cure = f"Check the indentation, brackets, commas and the space after each colon{since}."
    return InputError(f"{source}:{line + 1}: not valid YAML: {error.problem}. {cure}")


class _Composer:
    """Builds the tree from the parser's events, and stops at a limit before the rest is even read."""

    def __init__(self, events: Iterator[Any], source: str) -> None:
        self._events = events
        self._source = source
        self._anchors: dict[str, tuple[Node, int]] = {}
        self._values = 0

    def compose(self) -> Node:
        root = None
        for event in self._events:
            if isinstance(event, yaml.NodeEvent) and not (node := self._node(event, 0)).is_empty:
                if root is not None:
                    raise self._error(node.line, "a second document begins. Keep one mission in a file.")
                root = node
        if root is None:
            raise self._error(
                1, "the file is empty. Give `robots` and a `formation`, or start from `stcq init`."
            )
        return root

    def _error(self, line: int, message: str) -> InputError:
        return InputError(f"{self._source}:{line}: {message}")

    def _count(self, values: int, line: int) -> None:
        self._values += values
        if self._values > MAX_VALUES:
            raise self._error(
                line, f"more than {MAX_VALUES:,} values, with aliases written out. Shorten the mission."
            )

    def _node(self, event: Any, depth: int) -> Node:
        line = event.start_mark.line + 1
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self._anchors:
                name = shown(str(event.anchor))
                raise self._error(
                    line, f"the alias *{name} has no complete &{name} above it. Define it first."
                )
            original, size = self._anchors[event.anchor]
            self._count(size, line)
            return Node(original.value, line, original.quoted)
        if depth > MAX_DEPTH:
            raise self._error(line, f"nested more than {MAX_DEPTH} deep. Check the brackets and indentation.")
        if event.tag is not None:
            raise self._error(line, f"a mission has no tags, but here is {shown(event.tag)}. Remove it.")
        before = self._values
        self._count(1, line)
        if isinstance(event, yaml.ScalarEvent):
            node = Node(event.value, line, bool(event.style))
        elif isinstance(event, yaml.SequenceStartEvent):
            node = Node(self._items(depth), line)
        else:
            node = Node(self._mapping(self._items(depth)), line)
        if event.anchor is not None:
            self._anchors[event.anchor] = node, self._values - before
        return node

    def _items(self, depth: int) -> list[Node]:
        items = []
        while not isinstance(event := next(self._events), yaml.CollectionEndEvent):
            items.append(self._node(event, depth + 1))
        return items

    def _mapping(self, items: list[Node]) -> dict[str, Node]:
        own: dict[str, Node] = {}
        for name, node in zip(items[::2], items[1::2], strict=True):
            if not isinstance(name.value, str):
                raise self._error(
                    name.line, "a list or mapping stands where a key belongs. Write `key: value`."
                )
            if name.value in own:
                first = own[name.value].line
                raise self._error(
                    name.line,
                    f"the key `{shown(name.value)}` is repeated from line {first}. Keep one of them.",
                )
            node.line = name.line
            own[name.value] = node
        if (merge := own.pop("<<", None)) is not None:
            for other in merge.value if isinstance(merge.value, list) else [merge]:
                if not isinstance(other.value, dict):
                    raise self._error(merge.line, "`<<` merges mappings only. Give it the alias of one.")
                own.update({name: node for name, node in other.value.items() if name not in own})
        return own
