"""One number that is equal on two robots only if they have the same mission and design."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from typing import Any

from ..design.result import Design
from .model import Mission

_UNSEEN = ("namespace", "duration", "world", "text", "source", "warnings")  # no robot acts on these


def fingerprint(mission: Mission, design: Design) -> int:
    """32 bits of the mission's meaning and of every parameter that an agent uses."""
    meaning = {key: value for key, value in _plain(mission, 12).items() if key not in _UNSEEN}
    parameters = [_plain(design.parameters(name), 6) for name in design.threshold]
    text = json.dumps([mission.names, meaning, parameters], sort_keys=True)
    return int.from_bytes(hashlib.sha256(text.encode()).digest()[:4], "big")


def _plain(value: Any, digits: int) -> Any:
    """`value` in JSON's types, with numbers cut so that 1, 1.0 and 1.0000000000000002 are alike."""
    if is_dataclass(value):
        return {field.name: _plain(getattr(value, field.name), digits) for field in fields(value)}
    if isinstance(value, Mapping):
        return {key: _plain(item, digits) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item, digits) for item in value]
    if isinstance(value, float | int):
        return f"{value + 0.0:.{digits}g}"
    return value
