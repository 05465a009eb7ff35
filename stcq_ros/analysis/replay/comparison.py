"""Whether a replayed value is the recorded one, as far as two machines can agree."""

from base64 import b64decode
from collections.abc import Mapping, Sequence
from dataclasses import replace
from math import ulp
from typing import Any

from ...robot.formats.radio import Beacon, MalformedError

TOLERANCE = 1e-9
"""In metres, radians and seconds. Libraries and processors differ in the last digits of a sine or a sum."""

_WIRE_TOLERANCE = 1.5e-6  # a beacon holds microseconds and 32-bit floats, which may round the other way


def same_action(recorded: Sequence[Any], replayed: Sequence[Any]) -> bool:
    """Compare two encoded actions, in the fields that both releases have."""
    if recorded == replayed:
        return True
    if recorded[0] != replayed[0]:
        return False
    if recorded[0] == "Note":
        return recorded[1:3] == replayed[1:3]  # the wording is no decision
    if recorded[0] == "SendBeacon":
        return _same_beacon(b64decode(recorded[1]), b64decode(replayed[1]))
    return all(map(close, recorded, replayed))


def close(one: Any, other: Any) -> bool:
    """Floats to within the tolerance, or the few last bits of a time since 1970; all else exactly."""
    if isinstance(one, float) and isinstance(other, float):
        both_nan = one != one and other != other
        return (
            one == other or both_nan or abs(one - other) <= TOLERANCE + 2.0 * ulp(min(abs(one), abs(other)))
        )
    if isinstance(one, list | tuple) and isinstance(other, list | tuple):
        return len(one) == len(other) and all(map(close, one, other))
    if isinstance(one, Mapping) and isinstance(other, Mapping):
        return one.keys() == other.keys() and all(close(one[key], other[key]) for key in one)
    return bool(one == other)


def _same_beacon(recorded: bytes, replayed: bytes) -> bool:
    try:
        one, other = Beacon.unpack(recorded, 2), Beacon.unpack(replayed, 2)
    except MalformedError:
        return False
    return (
        replace(one, clock=0.0, view={}) == replace(other, clock=0.0, view={})
        and abs(one.clock - other.clock) <= _WIRE_TOLERANCE
        and one.view.keys() == other.view.keys()
        and all(abs(at - other.view[robot]) <= _WIRE_TOLERANCE for robot, at in one.view.items())
    )
