"""Standard ROS messages to and from CDR, by Jazzy's definitions."""

import struct
from collections.abc import Mapping
from functools import cache
from typing import Any

import numpy as np
from rosbags.interfaces import Nodetype
from rosbags.serde import SerdeError
from rosbags.typesys import Stores, get_typestore
from rosbags.typesys.store import Typestore

from stcq_ros.errors import InputError

from .storage import Record

_RANGE = "sensor_msgs/msg/Range"
_ZEROS = {"string": "", "bool": False, "float32": 0.0, "float64": 0.0}
_DTYPES = {"byte": "uint8", "char": "uint8"}
_DEFAULTS = {("geometry_msgs/msg/Quaternion", "w"): 1.0}  # the typestore drops the defaults of .msg files
_MALFORMED = (SerdeError, struct.error, ValueError, IndexError, OverflowError, AssertionError)


class DecodeError(InputError):
    """A payload is not a message of its type, or the type is not a standard one."""


@cache
def _typestore() -> Typestore:
    return get_typestore(Stores.ROS2_JAZZY)


def decode(record: Record) -> Any:
    """An object with the attributes of the ROS message. Numeric arrays are read-only NumPy arrays."""
    store = _typestore()
    if record.type not in store.types:
        raise DecodeError(f"{record.topic}: {record.type!r} is not a standard type. Leave this topic out.")
    try:
        try:
            return store.deserialize_cdr(record.data, record.type)
        except _MALFORMED:
            if record.type != _RANGE:
                raise
            # Humble's Range lacks the last field, `variance`, in which zero means unknown.
            return store.deserialize_cdr(record.data + bytes(4), record.type)
    except _MALFORMED as error:
        raise DecodeError(
            f"{record.topic}: the message logged at {record.time_ns} ns is not a valid {record.type}. "
            "The bag is damaged, or was recorded with another definition of that type."
        ) from error


def encode(type_name: str, fields: Mapping[str, Any]) -> bytes:
    """Serialize nested dicts. What is omitted is zero or empty, and a quaternion is the identity.

    Raises ValueError for an unknown type or field, or a value that does not fit.
    """
    _require_known(type_name)
    try:
        return bytes(_typestore().serialize_cdr(_message(type_name, fields), type_name, little_endian=True))
    except (*_MALFORMED, TypeError, AttributeError) as error:
        raise ValueError(f"cannot encode {type_name}: {error}") from error


def describe(type_name: str) -> tuple[str, str]:
    """A type's .msg text, followed by that of the types it uses, and its RIHS01 hash."""
    _require_known(type_name)
    store = _typestore()
    return store.generate_msgdef(type_name, ros_version=2)[0], store.hash_rihs01(type_name)


def _require_known(type_name: str) -> None:
    if type_name not in _typestore().types:
        raise ValueError(f"{type_name!r} is not a standard message type, such as 'std_msgs/msg/String'")


def _message(type_name: str, fields: Mapping[str, Any]) -> object:
    store = _typestore()
    kinds = dict(store.fielddefs[type_name][1])
    if unknown := fields.keys() - kinds.keys():
        raise ValueError(f"{type_name} has no field {min(unknown)!r}; it has {', '.join(kinds)}")
    values = (
        _value(kind, fields.get(name, _DEFAULTS.get((type_name, name)))) for name, kind in kinds.items()
    )
    return store.types[type_name](*values)


def _value(kind: tuple[Nodetype, Any], given: Any) -> Any:
    node, detail = kind
    if node == Nodetype.BASE:
        return _ZEROS.get(detail[0], 0) if given is None else given
    if node == Nodetype.NAME:
        return _message(detail, {} if given is None else given)
    element, length = detail
    omitted = length if node == Nodetype.ARRAY else 0
    if element[0] == Nodetype.NAME or element[1][0] == "string":
        return [_value(element, item) for item in ([None] * omitted if given is None else given)]
    dtype = np.dtype(_DTYPES.get(element[1][0], element[1][0]))
    if given is None:
        return np.zeros(omitted, dtype)
    if isinstance(given, bytes | bytearray):
        return np.frombuffer(given, dtype)
    return np.ascontiguousarray(given, dtype).ravel()
