"""The uniform quantizer Q of the paper, and the index that stands for a sum of its levels."""

import math


def quantize(value: float, span: float, levels: int) -> tuple[int, bool]:
    """Return the level p with Q(value) = 2pE/R, and whether it had to be clipped.

    `span` is the range E and `levels` the odd number R. A value on a boundary goes to the level nearer zero.
    """
    size = abs(value)
    if size == 0.0:
        return 0, False
    saturated = size > span
    top = levels // 2
    level = top if saturated else min(top, math.ceil((size / span * levels - 1.0) / 2.0))
    return (level if value > 0.0 else -level), saturated


def step(span: float, levels: int) -> float:
    """The distance 2E/R between two levels: an index times this is the sum that it stands for."""
    return 2.0 * span / levels


def largest_index(degree: int, levels: int) -> int:
    """The largest sum of levels that a robot with `degree` neighbours can send."""
    return degree * (levels // 2)


def index_count(degree: int, levels: int) -> int:
    """How many different indices there are on one axis."""
    return 2 * largest_index(degree, levels) + 1


def index_bits(degree: int, levels: int) -> int:
    """The bits that one axis of an index needs."""
    return (index_count(degree, levels) - 1).bit_length()
