"""Writes a design into a copy of its mission, so that no robot has anything left to choose."""

from contextlib import suppress
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import yaml

from ..design.result import Design
from ..errors import InputError
from ..files import write_new
from .load import parse_mission
from .model import Mission, Protocol

# With planned motion these follow from each plan's graph and measurements, and one value would not suit all.
_OF_EACH_PLAN = ("initial_bound", "levels", "range_floor", "dead_band")


def write_pinned(mission: Mission, design: Design, path: Path) -> None:
    """Write the mission with the keys of `protocol` filled in. An existing file is left alone."""
    write_new(path, pinned_text(mission, design).encode())


def pinned_text(mission: Mission, design: Design) -> str:
    """The mission's text with a new `protocol`. Comments are kept wherever the file's layout allows."""
    kept = _OF_EACH_PLAN if mission.is_planned else ()
    values = {key: getattr(mission.protocol if key in kept else design, key) for key in asdict(Protocol())}
    values = {key: value for key, value in values.items() if value is not None}
    protocol = Protocol(**values)
    block = str(yaml.safe_dump({"protocol": values}, sort_keys=False, default_flow_style=None))
    root: Any = yaml.compose(mission.text, yaml.SafeLoader)
    entries = root.value

    lines = mission.text.splitlines()
    for key, value in entries:
        if key.value == "protocol":
            while isinstance(value, yaml.MappingNode) and not value.flow_style:
                value = value.value[-1][1]  # a block's own end lies past the comments of the next key
            del lines[key.start_mark.line : value.end_mark.line + 1]
    text = "\n".join(lines).rstrip() + "\n" + block
    with suppress(InputError):
        if parse_mission(text) == replace(mission, protocol=protocol):
            return text

    root.value = [entry for entry in entries if entry[0].value != "protocol"]
    added: Any = yaml.compose(block, yaml.SafeLoader)
    root.value += added.value
    return str(yaml.serialize(root, allow_unicode=True))
