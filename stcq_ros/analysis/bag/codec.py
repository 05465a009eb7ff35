"""Standard ROS messages to and from CDR: by the library `rosbags`, or where that is missing by ROS itself."""

from collections.abc import Callable, Mapping
from functools import cache
from typing import Any

from stcq_ros.errors import InputError

from .libraries import load
from .storage import Record

Deserializer = Callable[[str, bytes], Any]
"""Takes a type's name and CDR. Raises KeyError for an unknown type, and ValueError for what is not of that type."""

_RANGE = "sensor_msgs/msg/Range"
_substitute: Deserializer | None = None


class DecodeError(InputError):
    """A payload is not a message of its type, or the type is not a standard one."""


def decode_with(deserializer: Deserializer) -> None:
    """From now on, do without `rosbags`. ROS's own deserializer is handed in, since this folder imports no ROS."""
    global _substitute
    _substitute = deserializer


def decode(record: Record) -> Any:
    """An object with the attributes of the ROS message. Its numeric arrays are NumPy's or `array`s: read only."""
    deserialize = _substitute or _typestore().deserialize
    try:
        try:
            return deserialize(record.type, record.data)
        except ValueError:
            if record.type != _RANGE:
                raise
            # Humble's Range lacks the last field, `variance`, in which zero means unknown.
            return deserialize(record.type, record.data + bytes(4))
    except KeyError:
        raise DecodeError(
            f"{record.topic}: {record.type!r} is not a standard type. Leave this topic out."
        ) from None
    except ValueError as error:
        raise DecodeError(
            f"{record.topic}: the message logged at {record.time_ns} ns is not a valid {record.type}. "
            "The bag is damaged, or was recorded with another definition of that type."
        ) from error


def encode(type_name: str, fields: Mapping[str, Any]) -> bytes:
    """Serialize nested dicts. What is omitted is zero or empty, and a quaternion is the identity.

    Raises ValueError for an unknown type or field, or a value that does not fit.
    """
    return bytes(_typestore().serialize(type_name, fields))


def describe(type_name: str) -> tuple[str, str]:
    """A type's .msg text, followed by that of the types it uses, and its RIHS01 hash."""
    definition, type_hash = _typestore().describe(type_name)
    return definition, type_hash


@cache
def _typestore() -> Any:
    return load(f"{__package__}.typestore", "rosbags", "reading a bag without a sourced ROS")
