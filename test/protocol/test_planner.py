"""φ against a bisection in 60 digits that knows nothing of Lambert's W."""

import math
from decimal import Decimal, localcontext

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from stcq_ros.protocol.planner import trigger_time


def searched(slope, shrinking, error, decay, floor):
    """For each sign, the gap ±(aτ + c) - floor - b exp(-ωτ) is concave: bisect up to its peak."""
    with localcontext() as context:
        context.prec = 60
        a, b, c, w, f = map(Decimal, (slope, shrinking, error, decay, floor))
        return min(_first_root(sign * a, b, sign * c - f, w) for sign in (1, -1))


def _first_root(a, b, c, w):
    def reached(time):
        return a * time + c >= b * (-w * time).exp()

    if reached(Decimal(0)):
        return 0.0
    if a > 0:
        high = 2 * (b - c) / a
    elif a < 0:
        high = (w * b / -a).ln() / w
    else:
        high = 2 * (b / c).ln() / w if c > 0 else Decimal(-1)
    if high <= 0 or not reached(high):
        return math.inf
    low = Decimal("1e-60")
    while high > low * Decimal("1.0000000000001"):
        middle = (low * high).sqrt()
        low, high = (low, middle) if reached(middle) else (middle, high)
    return float(high)


def assert_agrees(slope, shrinking, error, decay, floor=0.0):
    """φ jumps at the branch point, so it must be right for a threshold within rounding of the given one."""
    found = trigger_time(slope, shrinking, error, decay, floor)
    early, late = (searched(slope, shrinking * s, error, decay, floor * s) for s in (1 - 1e-11, 1 + 1e-11))
    assert early * (1 - 1e-10) <= found <= late * (1 + 1e-10)


def decades(low, high):
    return st.floats(low, high).map(lambda exponent: 10.0**exponent)


signs = st.sampled_from([-1.0, 1.0])
seeded = settings(derandomize=True, deadline=None, database=None, max_examples=300)


@pytest.mark.slow
@seeded
@given(
    decades(-12, 8),
    signs,
    decades(-12, 4),
    st.floats(-1.1, 1.1),
    decades(-4, 2),
    decades(-3, 3),
    st.booleans(),
)
def test_matches_a_root_search_over_many_decades(size, sign, shrinking, share, decay, ratio, has_floor):
    floor = shrinking * ratio * has_floor
    assert_agrees(sign * size, shrinking, share * (shrinking + floor), decay, floor)


@pytest.mark.slow
@seeded
@given(decades(-280, -10), signs, st.floats(-0.999, 0.999), decades(-2, 1))
@example(1e-17, -1.0, 0.5, 0.2145)
def test_matches_when_the_slope_is_nearly_zero(size, sign, error, decay):
    assert_agrees(sign * size, 1.0, error, decay)


@pytest.mark.slow
@seeded
@given(decades(-6, 2), decades(-16, -1), st.sampled_from([-1.0, 0.0, 1.0]), signs)
def test_matches_around_the_branch_point(excess, distance, side, sign):
    # With |a| = ω = 1, the falling error just touches the threshold when b = exp(c - 1).
    assert_agrees(-sign, math.exp(excess) * (1 + side * distance), sign * (1 + excess), 1.0)


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        ((0.0, 1.0, 0.0, 1.0), math.inf),
        ((0.0, 1.0, -0.5, 2.0), math.log(2) / 2),
        ((5e-324, 1.0, 0.5, 2.0), math.log(2) / 2),
        ((0.0, 1.0, 0.5, 2.0, 0.5), math.inf),
        ((-2.0, 0.0, 0.5, 1.0, 1.5), 1.0),
        ((0.0, 0.0, 0.5, 1.0, 1.5), math.inf),
        ((-1.0, 1.0, 1.0, 1.0), 0.0),
    ],
)
def test_limiting_cases(arguments, expected):
    assert trigger_time(*arguments) == pytest.approx(expected)
