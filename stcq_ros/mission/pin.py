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


def write_pinned(mission: Mission, design: Design, path: Path) -> None:
    """Write the mission with every key of `protocol` filled in. An existing file is left alone."""
    write_new(path, pinned_text(mission, design).encode())


def pinned_text(mission: Mission, design: Design) -> str:
    """The mission's text with a new `protocol`. Comments are kept wherever the file's layout allows."""
    protocol = Protocol(**{key: getattr(design, key) for key in asdict(Protocol())})
    block = str(yaml.safe_dump({"protocol": asdict(protocol)}, sort_keys=False, default_flow_style=None))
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
