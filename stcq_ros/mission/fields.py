"""How a key of the mission file is declared. The loader and the JSON Schema both read these declarations."""

from collections.abc import Mapping
from dataclasses import MISSING, Field, field, fields
from typing import Any

LARGEST_NUMBER = 1e9
"""No number of a mission is larger in size, so that nothing computed from it overflows."""


def key(
    doc: str,
    default: Any = MISSING,
    *,
    above: float | None = None,
    at_least: float | None = None,
    at_most: float | None = None,
    unit: str | tuple[str, ...] = "",
) -> Any:
    """A dataclass field with its description and the limits of each number in it.

    `unit` is one of `units.QUANTITIES`, or one for each number of a tuple.
    """
    metadata = {"doc": doc, "above": above, "at_least": at_least, "at_most": at_most, "unit": unit}
    if isinstance(default, dict):
        return field(default_factory=dict, metadata=metadata)
    return field(default=default, metadata=metadata)


def keys(section: Any) -> dict[str, Field[Any]]:
    """The fields of a dataclass that a file may give, by name."""
    return {entry.name: entry for entry in fields(section) if "doc" in entry.metadata}


def is_required(entry: Field[Any]) -> bool:
    """Whether a file must give this key."""
    return entry.default is MISSING and entry.default_factory is MISSING


def bounds(limits: Mapping[str, Any]) -> tuple[float | None, float, float]:
    """What a number must exceed, if anything, and its least and largest value, from a field's metadata."""
    least, most = limits.get("at_least"), limits.get("at_most")
    return (
        limits.get("above"),
        -LARGEST_NUMBER if least is None else least,
        LARGEST_NUMBER if most is None else most,
    )


def of_item(limits: Mapping[str, Any], at: int) -> Mapping[str, Any]:
    """A field's metadata as it applies to one item of its list."""
    unit = limits.get("unit", "")
    return limits if isinstance(unit, str) else {**limits, "unit": unit[at]}
