"""The rows of `stcq/trace`: what a robot took in, in what order, and what it decided.

A row is `[time, event]` or `[time, event, actions]`. An event or action is its name followed by its fields,
in the order in which its class declares them. Bags keep these rows for good, so names stay, and a field may only
be appended, with a default. `docs/bags.md` describes the messages that carry the rows.
"""

import json
import zlib
from base64 import b64decode, b64encode
from collections.abc import Sequence
from dataclasses import asdict, fields
from typing import Any, get_args

from ... import __version__
from ...design.result import Design
from ...mission.model import Mission
from ...mission.presets import REVISION
from ...source_digest import source_digest
from .. import actions, events
from ..states import STATES

BAG_FORMAT = 1
CHUNK_PERIOD = 0.5  # s between two messages of the trace

_RECAP_EVERY = 10  # chunks

_ACTIONS = {kind.__name__: kind for kind in get_args(actions.Action)}
_EVENTS = {kind.__name__: kind for kind in get_args(events.Event)}
# A scan's content is in the bag already: its part and stamp say which one it was.
_FIELDS = {
    kind: tuple(field.name for field in fields(kind) if field.name != "message")
    for kind in (*_ACTIONS.values(), *_EVENTS.values())
}


class TraceBuffer:
    """The trace of one boot, handed out in chunks. Rows are only encoded if somebody takes them."""

    def __init__(self, boot: int) -> None:
        self.first = 0  # the number of the first row that is held
        self.rows: list[tuple[float, events.Event, Sequence[actions.Action]]] = []
        self._boot = boot
        self._frames: list[tuple[int, float, bytes]] = []
        self._standing: dict[str, tuple[float, actions.Action]] = {}  # what a late listener has to be told
        self._chunks = 0  # since rows were last dropped

    def add_frame(self, part: int, stamp: float, data: bytes) -> None:
        """Carry a copy of a serialized sensor message in the next chunk."""
        self._frames.append((part, stamp, data))

    def take(self) -> str:
        """The text of the next message."""
        chunk = {"format": BAG_FORMAT, "boot": self._boot, "first": self.first}
        content: dict[str, Any] = {"rows": [encode_row(*row) for row in self.rows]}
        if self._frames:
            content["frames"] = [
                [part, stamp, b64encode(data).decode()] for part, stamp, data in self._frames
            ]
        if self._standing and self._chunks % _RECAP_EVERY == 0:
            standing = sorted(self._standing.values(), key=lambda entry: entry[0])
            content["recap"] = [[time, encode(action)] for time, action in standing]
        self._chunks += 1
        self._move_on()
        return json.dumps(chunk | content, separators=(",", ":"))

    def drop(self) -> None:
        """Let the rows so far go unheard."""
        self._chunks = 0
        self._move_on()

    def _move_on(self) -> None:
        for time, _, done in self.rows:
            for action in done:
                if isinstance(action, actions.Started):
                    self._standing.pop("uncertified", None)
                    self._standing.pop("turn", None)
                    self._standing.pop("verdict", None)
                    self._standing["start"] = (time, action)
                elif isinstance(action, actions.Turned):
                    self._standing["turn"] = (time, action)
                elif isinstance(action, actions.Verified):
                    self._standing["verdict"] = (time, action)
                elif isinstance(action, actions.SensorPower):
                    self._standing["power"] = (time, action)
                elif isinstance(action, actions.Note) and action.kind in (*STATES, "uncertified"):
                    self._standing["state" if action.kind in STATES else action.kind] = (time, action)
        self.first += len(self.rows)
        self.rows, self._frames = [], []


def info_text(mission: Mission, design: Design, robot: str, *, autostart: bool, boot: int) -> str:
    """The message on `stcq/info`: all that it takes to make this boot's `Robot` again."""
    agent = {
        "format": BAG_FORMAT,
        "release": __version__,
        "source": source_digest(),
        "presets": REVISION,
        "robot": robot,
        "autostart": autostart,
        "boot": boot,
    }
    return json.dumps(agent | {"mission": mission.text, "design": asdict(design)})


def frame_checksum(data: bytes) -> int:
    """What a `Frame` row may hold after the stamp. Middlewares differ in how they pad a message's end."""
    return zlib.crc32(data[4:].rstrip(b"\0"))


def encode(item: events.Event | actions.Action) -> list[Any]:
    """An event or action in the form that goes into JSON."""
    values = (getattr(item, name) for name in _FIELDS[type(item)])
    return [type(item).__name__, *[b64encode(v).decode() if isinstance(v, bytes) else v for v in values]]


def encode_row(time: float, event: events.Event, done: Sequence[actions.Action]) -> list[Any]:
    """One row."""
    return [time, encode(event), [encode(action) for action in done]] if done else [time, encode(event)]


def decode_action(item: Sequence[Any]) -> actions.Action:
    """The inverse of `encode` for an action."""
    action: actions.Action = _decode(_ACTIONS[item[0]], item[1:])
    return action


def decode_event(item: Sequence[Any]) -> events.Event:
    """The inverse of `encode` for any event but a `Frame`."""
    event: events.Event = _decode(_EVENTS[item[0]], item[1:])
    return event


def field_names(kind: str) -> tuple[str, ...]:
    """What the values after an event's or action's name are; none for a name of a later release."""
    return _FIELDS[(_ACTIONS | _EVENTS)[kind]] if kind in _ACTIONS or kind in _EVENTS else ()


def _decode(kind: Any, values: Sequence[Any]) -> Any:
    named = dict(zip(_FIELDS[kind], map(_frozen, values), strict=False))  # a later release may have more
    if kind is actions.SendBeacon or kind is events.BeaconHeard:
        named["data"] = b64decode(named["data"])
    return kind(**named)


def _frozen(value: Any) -> Any:
    if isinstance(value, dict):
        return {name: _frozen(item) for name, item in value.items()}
    return tuple(map(_frozen, value)) if isinstance(value, list) else value
