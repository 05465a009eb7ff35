"""How a key of the mission file is declared. The loader and the JSON Schema both read these declarations."""

from dataclasses import MISSING, field
from typing import Any


def key(
    doc: str,
    default: Any = MISSING,
    *,
    above: float | None = None,
    at_least: float | None = None,
    at_most: float | None = None,
) -> Any:
    """A dataclass field with its description and the limits of each number in it."""
    metadata = {"doc": doc, "above": above, "at_least": at_least, "at_most": at_most}
    if isinstance(default, dict):
        return field(default_factory=dict, metadata=metadata)
    return field(default=default, metadata=metadata)
