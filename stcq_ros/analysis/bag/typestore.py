"""Jazzy's message definitions, as the library `rosbags` has them. Only `codec` imports this."""

import struct
from collections.abc import Mapping
from functools import cache
from typing import Any

import numpy as np
from rosbags.interfaces import Nodetype
from rosbags.serde import SerdeError
from rosbags.typesys import Stores, get_typestore
from rosbags.typesys.store import Typestore

_ZEROS = {"string": "", "bool": False, "float32": 0.0, "float64": 0.0}
_DTYPES = {"byte": "uint8", "char": "uint8"}
_DEFAULTS = {("geometry_msgs/msg/Quaternion", "w"): 1.0}  # the typestore drops the defaults of .msg files
_MALFORMED = (SerdeError, struct.error, ValueError, IndexError, OverflowError, AssertionError)


@cache
def _typestore() -> Typestore:
    return get_typestore(Stores.ROS2_JAZZY)


def deserialize(type_name: str, data: bytes) -> Any:
    """A `codec.Deserializer`."""
    store = _typestore()
    if type_name not in store.types:
        raise KeyError(type_name)
    try:
        return store.deserialize_cdr(data, type_name)
    except _MALFORMED as error:
        raise ValueError(f"cannot decode {type_name}: {error}") from error


def serialize(type_name: str, fields: Mapping[str, Any]) -> bytes:
    """As `codec.encode`."""
    _require_known(type_name)
    try:
        return bytes(_typestore().serialize_cdr(_message(type_name, fields), type_name, little_endian=True))
    except (*_MALFORMED, TypeError, AttributeError) as error:
        raise ValueError(f"cannot encode {type_name}: {error}") from error


def describe(type_name: str) -> tuple[str, str]:
    """As `codec.describe`."""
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
