"""Each robot has the same colour in Gazebo and in RViz."""

from collections.abc import Sequence
from colorsys import hsv_to_rgb

Colour = tuple[float, float, float]


def colours_of(names: Sequence[str]) -> dict[str, Colour]:
    """Red, green and blue from 0 to 1: hues evenly spaced, and every other one darker."""
    return {
        name: hsv_to_rgb(number / len(names), 0.8, 0.7 if number % 2 else 0.95)
        for number, name in enumerate(names)
    }
