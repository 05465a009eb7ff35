"""From the tree of texts to typed values, as the dataclasses declare them."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import Field, is_dataclass, replace
from difflib import get_close_matches
from itertools import islice
from types import NoneType, UnionType
from typing import Any, Literal, NamedTuple, get_args, get_origin

from . import units
from .document import Document, Node, Place, shown
from .fields import bounds, is_required, keys, of_item
from .lidars import LIDARS, with_lidar
from .model import Formation, Mission, Point, RobotEntry
from .platform import Platform, Sensor
from .presets import REVISION, presets_of

BOOLEANS = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}

_NOT_FINITE = re.compile(r"[-+]?\.?(nan|inf|infinity)", re.IGNORECASE)
_USUAL_TOPICS = {  # for one unit, and for several
    "scan": ("scan", "scan_{}"),
    "cloud": ("pointcloud", "tof_{}/pointcloud"),
    "ranges": ("range_{}", "range_{}"),
    "poses": ("neighbours/{}", "neighbours/{}"),
}


def listed(names: Iterable[str], most: int = 8) -> str:
    """Names for a message, cut short if there are many."""
    rest = iter(names)
    first = ", ".join(map(shown, islice(rest, most)))
    more = sum(1 for _ in rest)
    return f"{first} and {more} more" if more else first


def suggest(word: str, choices: Iterable[str]) -> str:
    """The cure for a word that is none of the choices."""
    folded = {choice.lower(): choice for choice in choices}
    close = get_close_matches(word.lower()[:100], folded, n=1)
    return f"Did you mean `{folded[close[0]]}`?" if close else f"Use one of: {listed(folded.values(), 30)}."


def _homes(name: str, section: Any = Mission, path: str = "") -> list[str]:
    """Where a key of this name does belong."""
    found = []
    for entry in keys(section).values():
        if entry.name == name:
            found.append(f"under `{path[1:]}`" if path else "at the top level")
        if is_dataclass(entry.type):
            found += _homes(name, entry.type, f"{path}.{entry.name}")
    return found


def _meant(choices: list[Any], node: Node) -> Any:
    """Which of a key's types a value is meant to be."""
    if Formation in choices and isinstance(node.value, dict):
        # A robot may be called `shape` too, but its slot is a list of numbers.
        given = {name: inner.value for name, inner in node.value.items() if name in keys(Formation)}
        if any(
            isinstance(v, str) or (v and isinstance(v, list) and isinstance(v[0].value, list))
            for v in given.values()
        ):
            return Formation
    return next(
        (kind for kind in choices if (get_origin(kind) is Mapping) == isinstance(node.value, dict)),
        choices[0],
    )


def _described(node: Node) -> str:
    if isinstance(node.value, str):
        return "nothing" if node.is_empty or not node.value else f"`{shown(node.value)}`"
    return f"a list of {len(node.value)}" if isinstance(node.value, list) else "a mapping"


class BareAngle(NamedTuple):
    """An angle, or a rate of one, that was given without its unit."""

    place: Place
    number: float
    unit: str


class Converter:
    """Converts the values of one document."""

    def __init__(self, document: Document, revision: int = REVISION) -> None:
        self._presets = presets_of(revision)
        self._document = document
        self.bare_angles: list[BareAngle] = []

    def section(self, kind: Any, node: Node, place: Place, base: Any = None) -> Any:
        """An instance of the dataclass `kind`. Keys that are left out come from `base`, or are defaults."""
        declared = keys(kind)
        if not isinstance(node.value, dict):
            raise self._wrong(node, place, f"a mapping of {listed(declared, 4)}", "Write `key: value`.")
        given: dict[str, Any] = {}
        for name, inner in node.value.items():
            if name not in declared:
                homes = _homes(name)
                cure = f"It belongs {' or '.join(homes)}." if homes else suggest(name, declared)
                if ":" in name:
                    cure = "Put a space after the colon."
                raise self._document.error((*place, name), f"unknown key. {cure}")
            entry = declared[name]
            if inner.is_empty and may_be_empty(entry):
                if NoneType in get_args(entry.type):
                    given[name] = None
            elif entry.type is Platform:
                given[name] = self._platform(inner, (*place, name))
            elif kind is Mission and name == "robots" and isinstance(inner.value, list):
                given[name] = self._names(inner.value, (*place, name))
            elif is_dataclass(entry.type):
                given[name] = self.section(entry.type, inner, (*place, name), getattr(base, name, None))
            else:
                given[name] = self.value(entry.type, inner, (*place, name), entry.metadata)
        for name, entry in declared.items():
            if name not in given and is_required(entry):
                raise self._document.error(
                    place, f"the key `{name}` is missing. Add it. {entry.metadata['doc']}"
                )
        return kind(**given) if base is None else replace(base, **given)

    def value(self, kind: Any, node: Node, place: Place, limits: Mapping[str, Any]) -> Any:
        """A value of the type `kind`, with each number in it within the limits."""
        if kind is float or kind is int:
            return self._number(kind, node, place, limits)
        if kind is str:
            if not isinstance(node.value, str) or node.is_empty:
                raise self._wrong(node, place, "a name", "Write one, in quotes if it holds `{}`.")
            return node.value
        if kind is bool:
            if node.quoted or not isinstance(node.value, str) or node.value.lower() not in BOOLEANS:
                raise self._wrong(node, place, "true or false", "Write one of them, without quotes.")
            return BOOLEANS[node.value.lower()]
        origin, parts = get_origin(kind), get_args(kind)
        if origin is tuple:
            return self._tuple(kind, node, place, limits)
        if origin is Literal:
            return self._choice(parts, node, place)
        if origin is Mapping:
            names = ", or a list such as `[r1, r2]`" * (parts[1] is RobotEntry)
            if not isinstance(node.value, dict):
                raise self._wrong(
                    node, place, "a mapping", f"Write `name: value` for each, with no dashes{names}."
                )
            return {
                name: self.value(parts[1], inner, (*place, name), limits)
                for name, inner in node.value.items()
            }
        if origin is UnionType:
            return self.value(
                _meant([part for part in parts if part is not NoneType], node), node, place, limits
            )
        return self.section(kind, node, place)

    def _wrong(self, node: Node, place: Place, wanted: str, cure: str) -> Exception:
        return self._document.error(place, f"expected {wanted}, but found {_described(node)}. {cure}")

    def _choice(self, choices: Iterable[str], node: Node, place: Place) -> str:
        if not isinstance(node.value, str) or node.value not in choices:
            cure = suggest(node.value if isinstance(node.value, str) else "", choices)
            raise self._document.error(place, f"{_described(node)} is not a choice. {cure}")
        return node.value

    def _number(self, kind: type, node: Node, place: Place, limits: Mapping[str, Any]) -> float:
        text = node.value.strip(" ") if isinstance(node.value, str) else ""
        if _NOT_FINITE.fullmatch(text):
            raise self._wrong(node, place, "a finite number", "Replace NaN or infinity with the real value.")
        si = limits.get("unit", "")
        quantity = units.QUANTITIES[si]
        typed, unit = units.split(text, quantity) or (None, text)
        if typed is None or (unit and unit not in quantity.units):
            raise self._wrong(node, place, "a number", units.cure(unit, quantity))
        number = units.in_si(typed, unit, quantity)
        above, least, most = bounds(limits)
        cure = ""
        if quantity.degrees and not unit and "pi" not in text.replace("π", "pi"):
            self.bare_angles.append(BareAngle(place, number, si))
            if least <= units.in_si(typed, quantity.degrees, quantity) <= most:
                cure = f" If it is in degrees, write `{shown(text)} {quantity.degrees}`."
        for broken, size, rule, limit in (
            (above is not None and number <= above, "small", "more than", above),
            (number < least, "small", "at least", least),
            (number > most, "large", "at most", most),
        ):
            if broken:
                give = f"Give {rule} {limit:.10g} {si.strip('%')}".rstrip()
                raise self._document.error(place, f"{shown(text)} is too {size}. {give}.{cure}")
        if kind is int and not number.is_integer():
            raise self._wrong(node, place, "a whole number", "Round it.")
        return int(number) if kind is int else number

    def _tuple(self, kind: Any, node: Node, place: Place, limits: Mapping[str, Any]) -> tuple[Any, ...]:
        parts, items = get_args(kind), node.value
        if kind == Point and not (isinstance(items, list) and 1 <= len(items) <= 2):
            raise self._wrong(node, place, "one or two coordinates", _point_cure(node, place))
        if not isinstance(items, list):
            raise self._wrong(node, place, "a list", "Write it in square brackets, with commas between.")
        if parts[-1] is not ... and len(items) != len(parts):
            form = ", ".join(["name" if parts[0] is str else "number"] * len(parts))
            raise self._wrong(node, place, f"a list of {len(parts)}", f"Write [{form}].")
        return tuple(
            self.value(parts[0], item, (*place, at), of_item(limits, at)) for at, item in enumerate(items)
        )

    def _names(self, items: list[Node], place: Place) -> dict[str, RobotEntry]:
        robots: dict[str, RobotEntry] = {}
        for at, item in enumerate(items):
            if isinstance(item.value, dict):
                cure = "List names alone, or write `name: {start: [x, y]}` for each, with no dashes."
                raise self._wrong(item, (*place, at), "a name", cure)
            name = self.value(str, item, (*place, at), {})
            if name in robots:
                raise self._document.error((*place, at), f"`{shown(name)}` is listed twice. Rename one.")
            robots[name] = RobotEntry()
        return robots

    def _platform(self, node: Node, place: Place) -> Platform:
        if not isinstance(node.value, dict):
            return self._presets[self._choice(self._presets, node, place)]
        named = node.value.get("preset")
        name = self._choice(self._presets, named, (*place, "preset")) if named else Platform.preset
        preset, at = self._presets[name], (*place, "sensor", "model")
        if (model := self._document.find(*at)) and not model.is_empty:
            preset = with_lidar(preset, self._choice(LIDARS, model, at))
        platform: Platform = self.section(Platform, node, place, preset)
        if platform.sensor.kind != preset.sensor.kind and not self._document.find(*place, "sensor", "topic"):
            return replace(platform, sensor=_with_usual_topic(platform.sensor))
        return platform


def _point_cure(node: Node, place: Place) -> str:
    count = len(node.value) if isinstance(node.value, list) else 0
    if count == 3:
        yaw = " If it is where the robot faces, give it as `heading`." if place[-1] == "start" else ""
        return f"Robots move in a plane, so leave out the third number: write [x, y].{yaw}"
    if count > 3:
        return "Write [x, y] or [x], with decimal points: a comma begins another number."
    return "Write [x, y] or [x], in square brackets."


def _with_usual_topic(sensor: Sensor) -> Sensor:
    return replace(sensor, topic=_USUAL_TOPICS[sensor.kind][sensor.count > 1])


def may_be_empty(entry: Field[Any]) -> bool:
    """Whether a key may stand with no value: an optional one, or a section whose lines are all comments."""
    if is_required(entry) or entry.type in (Point, Platform):  # a blank platform is a name left out
        return False
    return (
        NoneType in get_args(entry.type)
        or is_dataclass(entry.type)
        or get_origin(entry.type) in (tuple, Mapping)
    )
