"""A mission with some keys set anew, and the rest of its text as the user wrote it."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import yaml

from ..errors import InputError
from .document import PARSER
from .load import parse_mission
from .model import Mission

_MAP = "tag:yaml.org,2002:map"


def with_keys(mission: Mission, changes: Mapping[str, Any]) -> Mission:
    """The mission with these values, by paths such as `platform.sensor.rays`. Raises InputError if it is invalid.

    Comments are kept outside the top-level keys that change, wherever the file's layout allows.
    """
    if not changes:
        return mission
    documents: Any = yaml.compose_all(mission.text, PARSER)
    old = root = next(node for node in documents if isinstance(node, yaml.MappingNode))
    for path, value in changes.items():
        node = yaml.compose(yaml.safe_dump(value, default_flow_style=True), yaml.SafeLoader)
        root = _with_value(root, path.split("."), node)
    whole = parse_mission(_text(root), mission.source)

    lines = mission.text.splitlines()
    for name in dict.fromkeys(path.split(".")[0] for path in changes):
        if not any(key.value == name for key, _ in old.value):
            lines += _entry(root, name)
    for key, value in reversed(old.value):
        if any(path.split(".")[0] == key.value for path in changes):
            lines[key.start_mark.line : _last_line(value) + 1] = _entry(root, key.value)
    with suppress(InputError):
        if (spliced := parse_mission("\n".join(lines) + "\n", mission.source)) == whole:
            return spliced
    return whole


def _with_value(node: Any, path: list[str], value: Any) -> Any:
    """A copy of a mapping, since an alias may share it."""
    if not path:
        return value
    entries = list(node.value) if isinstance(node, yaml.MappingNode) else []
    if isinstance(node, yaml.ScalarNode) and not node.tag.endswith(":null"):  # `platform: NAME`
        entries = [(_word("preset"), node)]
    mapping = yaml.MappingNode(_MAP, entries, flow_style=False)
    if not any(key.value == path[0] for key, _ in entries):
        entries.append((_word(path[0]), _merged(mapping, path[0])))
    mapping.value = [
        (key, _with_value(inner, path[1:], value) if key.value == path[0] else inner)
        for key, inner in entries
    ]
    return mapping


def _merged(mapping: Any, name: str) -> Any:
    """The value that a mapping has, or gets through `<<`, if any."""
    entries = {key.value: value for key, value in mapping.value}
    if name in entries or "<<" not in entries:
        return entries.get(name)
    others = entries["<<"].value if isinstance(entries["<<"], yaml.SequenceNode) else [entries["<<"]]
    return next(filter(None, (_merged(other, name) for other in others)), None)


def _last_line(node: Any) -> int:
    while isinstance(node, yaml.CollectionNode) and not node.flow_style:
        node = node.value[-1]  # a block's own end lies past the comments of the next key
        node = node[1] if isinstance(node, tuple) else node
    return int(node.end_mark.line)


def _entry(root: Any, name: str) -> list[str]:
    entries = [entry for entry in root.value if entry[0].value == name]
    return _text(yaml.MappingNode(_MAP, entries, flow_style=False)).splitlines()


def _word(text: str) -> Any:
    return yaml.ScalarNode("tag:yaml.org,2002:str", text)


def _text(node: Any) -> str:
    return str(yaml.serialize(node, allow_unicode=True, width=120))
