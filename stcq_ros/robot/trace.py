"""The rows of `stcq/trace`: what a robot took in, in what order, and what it decided.

A row is `[time, event]` or `[time, event, actions]`. An event or action is its name followed by its fields,
in the order in which its class declares them. Bags keep these rows for good, so names stay, and a field may only
be appended, with a default. `docs/bags.md` describes the messages that carry the rows.
"""

from base64 import b64decode, b64encode
from collections.abc import Sequence
from dataclasses import fields
from typing import Any, get_args

from . import actions, events

BAG_FORMAT = 1

_ACTIONS = {kind.__name__: kind for kind in get_args(actions.Action)}
_EVENTS = {kind.__name__: kind for kind in get_args(events.Event)}
# A frame's content is in the bag already: its part and stamp say which one it was.
_FIELDS = {
    kind: tuple(field.name for field in fields(kind) if field.name != "message")
    for kind in (*_ACTIONS.values(), *_EVENTS.values())
}


def encode(item: events.Event | actions.Action) -> list[Any]:
    """An event or action in the form that goes into JSON."""
    values = (getattr(item, name) for name in _FIELDS[type(item)])
    return [type(item).__name__, *(b64encode(v).decode() if isinstance(v, bytes) else v for v in values)]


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


def _decode(kind: Any, values: Sequence[Any]) -> Any:
    named = dict(zip(_FIELDS[kind], map(_frozen, values), strict=False))  # a later release may have more
    if kind is actions.SendBeacon or kind is events.BeaconHeard:
        named["data"] = b64decode(named["data"])
    return kind(**named)


def _frozen(value: Any) -> Any:
    if isinstance(value, dict):
        return {name: _frozen(item) for name, item in value.items()}
    return tuple(map(_frozen, value)) if isinstance(value, list) else value
