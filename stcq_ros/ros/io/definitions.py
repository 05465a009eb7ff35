"""The definitions of message types that the installed ROS has, in the form in which a bag stores them."""

import json
import re
import sys
from pathlib import Path

from ...errors import InputError
from .messages import message_class

_NESTED = re.compile(r"(\w+)/(\w+)")


def installed_definition(type_name: str) -> tuple[str, str]:
    """A type's .msg text, followed by that of the types it uses, and its RIHS01 hash. Humble has no hashes."""
    names = [type_name]
    for name in names:  # which grows
        fields = " ".join(message_class(name).get_fields_and_field_types().values())
        used = dict.fromkeys(f"{package}/msg/{kind}" for package, kind in _NESTED.findall(fields))
        names += [other for other in used if other not in names]
    texts = [_msg_file(name).read_text("utf-8") for name in names]
    heads = ["", *(f"\n{'=' * 80}\nMSG: {name.replace('/msg/', '/')}\n" for name in names[1:])]
    description = _msg_file(type_name).with_suffix(".json")
    hashes = json.loads(description.read_bytes())["type_hashes"] if description.exists() else []
    return (
        "".join(head + text for head, text in zip(heads, texts, strict=True)),
        next((entry["hash_string"] for entry in hashes if entry["type_name"] == type_name), ""),
    )


def _msg_file(type_name: str) -> Path:
    """It is under the same prefix as the type's module. The ament index would miss a ROS that came from pip."""
    module = Path(sys.modules[message_class(type_name).__module__].__file__ or "")
    package = type_name.partition("/")[0]
    for prefix in module.parents:
        if (file := prefix / "share" / f"{type_name}.msg").exists():
            return file
    raise InputError(f"cannot record {type_name}: share/{type_name}.msg is missing. Install {package} again.")
