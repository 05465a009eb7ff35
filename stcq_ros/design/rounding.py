"""Short numbers and a fixed grid, so that machines whose last digits differ still choose alike."""

import math
from collections.abc import Callable


def nearest(value: float, digits: int = 3) -> float:
    """`value` to this many significant digits."""
    return float(f"{value:.{digits}g}")


def up(value: float, digits: int = 3) -> float:
    """The least number of this many significant digits that is not below `value`."""
    rounded = nearest(value, digits)
    return rounded if rounded >= value else nearest(rounded + _last_place(value, digits), digits)


def down(value: float, digits: int = 3) -> float:
    """The greatest number of this many significant digits that is not above `value`."""
    rounded = nearest(value, digits)
    return rounded if rounded <= value else nearest(rounded - _last_place(value, digits), digits)


def _last_place(value: float, digits: int) -> float:
    return 10.0 ** (int(f"{value:.17e}".partition("e")[2]) + 1 - digits)


def boundary(works: Callable[[float], bool], good: float, bad: float, precision: float = 0.02) -> float:
    """The value nearest `bad` that works, by bisection of ratios from `good`, which is taken to work."""
    while abs(math.log(bad) - math.log(good)) > precision:
        middle = math.sqrt(good) * math.sqrt(bad)
        good, bad = (middle, bad) if works(middle) else (good, middle)
    return good


def least_odd(works: Callable[[int], bool], good: int) -> int:
    """The smallest odd number from 3 that works, given an odd one that does."""
    bad = 1
    while good - bad > 2:
        middle = (good + bad) // 4 * 2 + 1
        good, bad = (middle, bad) if works(middle) else (good, middle)
    return good
