"""ROS messages from and to plain values, and the qualities of service that the nodes agree on."""

from array import array
from collections.abc import Mapping
from importlib import import_module
from typing import Any

import numpy as np
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from rclpy.serialization import deserialize_message
from sensor_msgs.msg import PointField


def reliable(depth: int = 10) -> QoSProfile:
    """For publishing: every subscriber can hear it, and a best-effort one costs no acknowledgements."""
    return QoSProfile(depth=depth)


def best_effort(depth: int = 10) -> QoSProfile:
    """For subscribing: hears every publisher, and sends nothing back."""
    return QoSProfile(depth=depth, reliability=ReliabilityPolicy.BEST_EFFORT)


def latched(depth: int = 1) -> QoSProfile:
    """The last messages also reach a subscriber that comes later."""
    return QoSProfile(depth=depth, durability=DurabilityPolicy.TRANSIENT_LOCAL)


def message_class(name: str) -> Any:
    """The class of a type such as `sensor_msgs/msg/LaserScan`."""
    package, _, kind = name.split("/")
    return getattr(import_module(f"{package}.msg"), kind)


def deserialize(type_name: str, data: bytes) -> Any:
    """A bag's message. Raises KeyError for a type that is not installed, and ValueError for what is not of it."""
    try:
        kind = message_class(type_name)
    except (ImportError, AttributeError, ValueError, TypeError):
        raise KeyError(type_name) from None
    try:
        return deserialize_message(bytes(data), kind)
    except (RuntimeError, MemoryError) as error:
        raise ValueError(f"cannot decode {type_name}: {error}") from error


def fill(message: Any, fields: Mapping[str, Any]) -> Any:
    """Set a message's fields from nested plain values, and return it."""
    for name, value in fields.items():
        if isinstance(value, Mapping):
            fill(getattr(message, name), value)
        elif isinstance(value, np.ndarray):
            setattr(message, name, array("f", value.astype(np.float32).tobytes()))
        elif isinstance(value, bytes):
            setattr(message, name, array("B", value))
        elif name == "fields":
            message.fields = [PointField(**field) for field in value]
        else:
            setattr(message, name, value)
    return message


def header(seconds: float, frame: str) -> dict[str, Any]:
    """The fields of a `std_msgs/Header`."""
    whole, part = divmod(round(seconds * 1e9), 10**9)
    return {"stamp": {"sec": whole, "nanosec": part}, "frame_id": frame}


def seconds(stamp: Any) -> float:
    """A `builtin_interfaces/Time` in seconds."""
    return float(stamp.sec + stamp.nanosec * 1e-9)
