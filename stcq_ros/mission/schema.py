"""The JSON Schema of the mission file, for editors. `python -m stcq_ros.mission.schema` prints it."""

import json
from collections.abc import Mapping
from dataclasses import Field
from types import NoneType, UnionType
from typing import Any, Literal, get_args, get_origin

from .checks import FORMATION_NAME, MAX_LISTED_ROBOTS, RESERVED_NAMES, ROBOT_NAME
from .convert import may_be_empty
from .fields import bounds, is_required, keys, of_item
from .lidars import LIDARS
from .model import FORMAT_VERSION, HOME, Mission, Point
from .namespace import LONGEST_NAMESPACE, NAMESPACE
from .presets import PRESETS
from .shapes import SHAPES
from .units import QUANTITIES

Schema = dict[str, Any]


def mission_schema() -> Schema:
    """Every rule about a single value. Those that span several keys are the loader's alone.

    So are the limits of a number in quotes or with a unit, which is a text to the schema.
    """
    schema = _section(Mission)
    top = schema["properties"]
    robot_names = {"pattern": f"^{ROBOT_NAME}$", "not": {"enum": sorted(RESERVED_NAMES)}}
    top["robots"].update(minProperties=2, maxProperties=MAX_LISTED_ROBOTS, propertyNames=robot_names)
    top["robots"].update(type=["object", "array"], items={"type": "string", **robot_names}, uniqueItems=True)
    top["robots"].update(minItems=2, maxItems=MAX_LISTED_ROBOTS)
    top["edges"].update(minItems=1, uniqueItems=True)
    top["edges"]["items"].update(uniqueItems=True)
    graphs = {"edges": {"type": "array"}, "formation": {"type": "object"}, "motion": {"const": "planned"}}
    schema["anyOf"] = [{"required": [name], "properties": {name: rule}} for name, rule in graphs.items()]
    schema["anyOf"].append(
        {"properties": {"robots": {"additionalProperties": {"not": {"required": ["start"]}}}}}
    )
    for formation in (top["formation"], top["formations"]["additionalProperties"]["anyOf"][1]):
        formation["properties"]["shape"].update(enum=[*SHAPES, None])
    top["version"].update(minimum=1, maximum=FORMAT_VERSION)
    top["namespace"].update(pattern=f"^{NAMESPACE}$", maxLength=LONGEST_NAMESPACE)
    top["formations"].update(propertyNames={"pattern": f"^{FORMATION_NAME}$", "not": {"const": HOME}})
    top["protocol"]["properties"]["levels"]["not"] = {"type": "integer", "multipleOf": 2}
    top["platform"]["properties"]["preset"].update(enum=list(PRESETS))
    top["platform"]["properties"]["sensor"]["properties"]["model"].update(enum=[*LIDARS, None])
    top["platform"].update(type=["string", "object"], pattern=f"^({'|'.join(PRESETS)})$")
    top["platform"].update(examples=list(PRESETS))
    return {"$schema": "http://json-schema.org/draft-07/schema#", "title": "stcq_ros mission", **schema}


def _section(section: Any) -> Schema:
    declared = keys(section)
    schema = {
        "type": "object",
        "additionalProperties": False,
        "properties": {name: _key(entry) for name, entry in declared.items()},
    }
    required = [name for name, entry in declared.items() if is_required(entry)]
    return {**schema, "required": required} if required else schema


def _key(entry: Field[Any]) -> Schema:
    schema = {"description": entry.metadata["doc"], **_value(entry.type, entry.metadata)}
    if may_be_empty(entry):
        schema["type"] = [*_types(schema), "null"]
    return schema


def _types(schema: Schema) -> list[str]:
    return schema["type"] if isinstance(schema["type"], list) else [schema["type"]]


def _value(kind: Any, limits: Mapping[str, Any]) -> Schema:
    origin, parts = get_origin(kind), get_args(kind)
    if kind is float or kind is int:
        above, least, most = bounds(limits)
        lower = {"minimum": least} if above is None else {"exclusiveMinimum": above}
        types = ["integer" if kind is int else "number", "string"]
        return {"type": types, **lower, "maximum": most, "pattern": QUANTITIES[limits["unit"]].pattern}
    if kind is str or kind is bool:
        return {"type": "string" if kind is str else "boolean"}
    if origin is Literal:
        return {"enum": list(parts)}
    if origin is Mapping:
        return {"type": "object", "additionalProperties": _value(parts[1], limits)}
    if origin is tuple:
        length = {} if parts[-1] is ... else {"minItems": len(parts), "maxItems": len(parts)}
        length = {"minItems": 1, "maxItems": 2} if kind == Point else length
        if isinstance(limits["unit"], tuple):
            items = [_value(part, of_item(limits, at)) for at, part in enumerate(parts)]
            return {"type": "array", "items": items, **length}
        return {"type": "array", "items": _value(parts[0], limits), **length}
    if origin is UnionType:
        # A keyword binds only values of its own type, so the choices can share one schema, for which
        # editors give better messages than for `anyOf`.
        choices = [_value(part, limits) for part in parts if part is not NoneType]
        if len(choices) > 1 and all(choice["type"] == "object" for choice in choices):
            return {"type": "object", "anyOf": choices}
        merged = {word: rule for choice in choices for word, rule in choice.items()}
        return {**merged, "type": [name for choice in choices for name in _types(choice)]}
    return _section(kind)


if __name__ == "__main__":
    print(json.dumps(mission_schema(), indent=2))
