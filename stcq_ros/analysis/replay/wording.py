"""Rows of a trace, for a person."""

from base64 import b64decode
from collections.abc import Mapping, Sequence
from dataclasses import astuple
from typing import Any

from ...robot.formats.radio import Beacon, MalformedError
from ...robot.formats.trace import field_names
from ..trace_chunks import read_index


def describe(item: Sequence[Any]) -> str:
    """An encoded event or action, with the names of its fields."""
    kind, *values = item
    fields = dict(zip(field_names(kind), values, strict=False))
    data = fields.get("data")
    if isinstance(data, str):
        fields |= _beacon(b64decode(fields.pop("data")))
    elif data is not None:
        fields |= _index(fields.pop("data"))
    return f"{kind}({', '.join(f'{name}={_show(value)}' for name, value in fields.items())})"


def _index(data: Sequence[int]) -> dict[str, Any]:
    try:
        message = read_index(data)
    except MalformedError:
        return {"data": data}
    return {
        "epoch": message.epoch_id,
        "sequence": message.sequence,
        "time": message.time,
        "index": message.index,
    }


def _beacon(data: bytes) -> dict[str, Any]:
    try:
        beacon = Beacon.unpack(data, 2)
    except MalformedError:
        return {"data": data.hex()}
    return {
        "counter": beacon.counter,
        "fingerprint": f"{beacon.fingerprint:08x}",
        "fit": beacon.fit,
        "asking": beacon.asking,
        "order": (beacon.order[0], beacon.order[1].name),
        "round": astuple(beacon.round),
        "tally": astuple(beacon.tally),
        "decision": beacon.decision and astuple(beacon.decision),
        "clock": beacon.clock,
        "index": beacon.latest and beacon.latest.index,
        "view": {robot: (at.real, at.imag) for robot, at in beacon.view.items()},
    }


def _show(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:.6f}" if abs(value) >= 1e3 else f"{value:.10g}"
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{key}: {_show(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_show, value))}]"
    return repr(value)
