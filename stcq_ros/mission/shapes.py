"""The named shapes of a formation. Those that have a front point along +x."""

import math
from collections.abc import Callable

import numpy as np

from .geometry import Array
from .platform import TURN

_ROW_DEPTH = math.sqrt(3.0) / 2.0  # of equilateral triangles


def _circle(count: int) -> Array:
    return np.exp(1j * TURN * np.arange(count) / count) / (2.0 * math.sin(math.pi / max(count, 2)))


def _rows(count: int, columns: int) -> Array:
    row, column = np.divmod(np.arange(count), columns)
    return np.asarray(column - 1j * row)


def _wedge(count: int) -> Array:
    """A tip, and two arms at a right angle that are filled in turn."""
    number = np.arange(count)
    return np.asarray((number + 1) // 2 * (-1.0 - 1j * (-1.0) ** number) / math.sqrt(2.0))


def _triangle(count: int) -> Array:
    """Rows of 1, 2, 3 and so on. A last row that is not full is filled from its middle."""
    slots: list[complex] = []
    row = 0
    while len(slots) < count:
        across = sorted((place - row / 2.0 for place in range(row + 1)), key=abs)
        slots += [complex(-row * _ROW_DEPTH, y) for y in across]
        row += 1
    return np.array(slots[:count])


SHAPES: dict[str, Callable[[int], Array]] = {
    "circle": _circle,
    "line": lambda count: _rows(count, count),
    "grid": lambda count: _rows(count, math.ceil(math.sqrt(count))),
    "two_rows": lambda count: _rows(count, math.ceil(count / 2)),
    "wedge": _wedge,
    "column": lambda count: -np.arange(count) + 0j,
    "triangle": _triangle,
}
"""The slots of each shape for a number of robots, with the nearest ones 1 apart."""
