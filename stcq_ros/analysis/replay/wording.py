"""Rows of a trace, for a person."""

from base64 import b64decode
from collections.abc import Mapping, Sequence
from dataclasses import astuple
from typing import Any

from ...robot.formats.radio import Beacon, MalformedError
from ...robot.formats.trace import field_names


def describe(item: Sequence[Any]) -> str:
    """An encoded event or action, with the names of its fields."""
    kind, *values = item
    fields = dict(zip(field_names(kind), values, strict=False))
    data = fields.get("data")
    if isinstance(data, str):
        fields |= _beacon(b64decode(fields.pop("data")))
    elif data is not None and len(data) > 4:
        del fields["data"]
        fields |= {"epoch": data[1], "sequence": data[2], "time": data[3] / 1e6, "index": data[4:]}
    return f"{kind}({', '.join(f'{name}={_show(value)}' for name, value in fields.items())})"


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
