"""Numbers as people type them: bare in SI units, or with a unit of their own."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass

_DEGREE = math.pi / 180.0
_DECIMAL = r"([0-9]+(_[0-9]+)*(\.[0-9]*)?|\.[0-9]+)([eE][-+]?[0-9]+)?"
_OF_PI = r"(([0-9]+(\.[0-9]+)?) *\*? *)?(pi|π)( */ *([1-9][0-9]*))?"


@dataclass(frozen=True)
class Quantity:
    """A kind of number, and the size of each of its units in the first one, which is SI."""

    name: str
    units: Mapping[str, float]
    example: str

    @property
    def degrees(self) -> str | None:
        """Its unit in degrees, if it has one."""
        return next((unit for unit, size in self.units.items() if size == _DEGREE), None)

    @property
    def pattern(self) -> str:
        """The texts that give it, as a regular expression for the JSON Schema."""
        number = f"({_DECIMAL}|{_OF_PI})" if self.degrees else _DECIMAL
        units = "|".join(map(re.escape, self.units))
        return f"^ *[-+]?{number} *" + (f"({units})? *$" if units else "$")


def _per(units: Mapping[str, float], *endings: str) -> dict[str, float]:
    return {unit + ending: size for unit, size in units.items() for ending in endings}


_METRIC = {"m": 1.0, "cm": 0.01, "mm": 0.001}
_ANGLES = {"rad": 1.0, "deg": _DEGREE, "°": _DEGREE}
_SQUARED = ("/s²", "/s^2", "/s2")

QUANTITIES = {
    "": Quantity("a plain number", {}, "-0.5 or 1e-3"),
    "%": Quantity("a share", {"%": 0.01}, "0.05 or 5%"),
    "m": Quantity("a length", {**_METRIC, "in": 0.0254, "ft": 0.3048}, "0.6 or 60 cm"),
    "rad": Quantity(
        "an angle",
        {**_ANGLES, "radians": 1.0, "degree": _DEGREE, "degrees": _DEGREE, "º": _DEGREE},
        "1.57, pi/2 or 90 deg",
    ),
    "s": Quantity("a time", {"s": 1.0, "sec": 1.0, "ms": 0.001, "min": 60.0, "h": 3600.0}, "0.5 or 500 ms"),
    "Hz": Quantity("a rate", {"Hz": 1.0, "hz": 1.0, "/s": 1.0, "1/s": 1.0}, "10 or 10 Hz"),
    "m/s": Quantity("a speed", {**_per(_METRIC, "/s"), "km/h": 1 / 3.6}, "0.2 or 20 cm/s"),
    "m/s²": Quantity("an acceleration", _per(_METRIC, *_SQUARED), "0.5 or 50 cm/s^2"),
    "rad/s": Quantity("a turn rate", {**_per(_ANGLES, "/s"), "rpm": math.pi / 30.0}, "1.57 or 90 deg/s"),
    "rad/s²": Quantity("an angular acceleration", _per(_ANGLES, *_SQUARED), "1.57 or 90 deg/s^2"),
}
"""By the `unit` with which a key is declared."""


def split(text: str, quantity: Quantity) -> tuple[float, str] | None:
    """The number with which a text begins, and what follows it."""
    sign, rest = (-1.0 if text[:1] == "-" else 1.0), text[text[:1] in ("+", "-") :]
    if quantity.degrees and (found := re.match(_OF_PI, rest)):
        size = float(found[2] or 1) * math.pi / min(float(found[6] or 1), 1e300)
    elif found := re.match(_DECIMAL, rest):
        size = float(found[0])
    else:
        return None
    return sign * size, rest[found.end() :].strip(" ")


def in_si(number: float, unit: str, quantity: Quantity) -> float:
    """A number in one of the quantity's units, or in none. 3.3 cm gives the very number that 0.033 does."""
    size = quantity.units[unit] if unit else 1.0
    return number * size if size == 1.0 or quantity.degrees else float(f"{number * size:.15g}")


def cure(rest: str, quantity: Quantity) -> str:
    """What to do about a text in which `rest` follows the number, and is none of the quantity's units."""
    if re.match(r",[0-9]", rest):
        return "Write a decimal point, and no comma."
    if "\ufffd" in rest:
        return "Save the file as UTF-8, or spell the unit in ASCII, such as `deg`."
    if other := next((other for other in QUANTITIES.values() if rest in other.units), None):
        use = f"Use one of: {', '.join(quantity.units)}." if quantity.units else "Leave it out."
        return f"`{rest}` is the unit of {other.name}, but this is {quantity.name}. {use}"
    if odd := next((c for c in rest if not c.isascii() and c not in "°º²π"), None):
        return f"Retype it: U+{ord(odd):04X} is not plain ASCII."
    units = f" Its units are: {', '.join(quantity.units)}." if quantity.units else ""
    return f"Write it like {quantity.example}.{units}"
