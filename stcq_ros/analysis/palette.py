"""Each robot has the same colour in Gazebo, in RViz and in the report."""

from collections.abc import Sequence
from colorsys import hsv_to_rgb

Colour = tuple[float, float, float]

_PALETTE = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#d55e00", "#56b4e9", "#6a4c93", "#7f7f7f")


def colours(count: int) -> list[str]:
    """One `#rrggbb` for each robot or run.

    Up to eight stay apart for the colour-blind. More get evenly spaced hues, every other one darker.
    """
    if count <= len(_PALETTE):
        return list(_PALETTE[:count])
    hues = (hsv_to_rgb(number / count, 0.8, 0.65 if number % 2 else 0.9) for number in range(count))
    return ["#" + bytes(round(255 * part) for part in hue).hex() for hue in hues]


def colours_of(names: Sequence[str]) -> dict[str, Colour]:
    """The same by name, as red, green and blue from 0 to 1."""
    levels = (bytes.fromhex(colour[1:]) for colour in colours(len(names)))
    return {name: (r / 255, g / 255, b / 255) for name, (r, g, b) in zip(names, levels, strict=True)}
