"""Values that are legal, so that their file must open, but are hardly what was meant."""

import math
from collections.abc import Iterator, Sequence

from .convert import BareAngle
from .document import Place
from .model import Mission

_LIKE_DEGREES = {"rad": (6.3, math.inf), "rad/s": (15.0, 1440.0), "rad/s²": (85.0, 7200.0)}
"""Sizes that no one means in radians. A limit beyond them stands for no limit."""


def suspicions(mission: Mission, angles: Sequence[BareAngle]) -> Iterator[tuple[Place, str]]:
    """Each such value's place, with the cause and the cure."""
    plain = {angle for angle in angles if _is_in_degrees(angle, mission)}
    keys = {angle.place[-1] for angle in plain}
    for angle in angles:
        # Beside `heading: 90`, another robot's `heading: 5` is in degrees too.
        if angle in plain or (angle.place[-1] in keys and angle.number and angle.number.is_integer()):
            number, degrees = f"{angle.number:g}", angle.unit.replace("rad", "deg")
            meaning = math.degrees(angle.number)
            if angle.unit == "rad" and abs(meaning) > 360.0:
                meaning = math.remainder(meaning, 360.0)
            yield (
                angle.place,
                f"{number} looks like degrees, but is read as {number} {angle.unit}, which is "
                f"{meaning:.0f} {degrees}. Write `{number} {degrees}`, or `{number} {angle.unit}` if you mean that.",
            )


def _is_in_degrees(angle: BareAngle, mission: Mission) -> bool:
    if angle.place[-1] == "field_of_view" and mission.platform.sensor.kind in ("ranges", "cloud"):
        return angle.number >= 2.0 and angle.number.is_integer()  # no one cone or cloud is that wide
    least, most = _LIKE_DEGREES[angle.unit]
    return least < abs(angle.number) <= most
