"""Steers a two-wheeled base so that the centre of its body moves at a wanted velocity."""

from cmath import phase
from math import copysign

from ...mission.platform import Platform

_TURN_GAIN = 3.0  # 1/s; more would oscillate with the lag of a small base
_TURN_SHARE = 0.75  # of the base's limit: the wheels also have to drive


def speed_and_turn(wanted: complex, platform: Platform, position_gain: float) -> tuple[float, float]:
    """The command for a velocity in the base frame. It swings the centre sideways, or points the wheels along it.

    A centre off the axle can be moved in any direction, and then leads the way by itself. At speed the
    base also drives with the centre trailing, which spares it half a turn.
    """
    lever, speed = platform.body.centre, abs(wanted)
    leading = copysign(1.0, lever or wanted.real)
    if speed > 1.6 * position_gain * abs(lever) and abs(phase(-leading * wanted)) < 1.5:
        leading = -leading
    arm = max(abs(lever), speed / _TURN_GAIN, 0.01)
    return wanted.real, _limited(leading * wanted.imag / arm, platform)


def turn_towards(course: complex, platform: Platform) -> float:
    """The turn rate that points the wheels along a course in the base frame, forwards or backwards."""
    return _limited(_TURN_GAIN * phase(course * copysign(1.0, course.real)), platform)


def _limited(turn: float, platform: Platform) -> float:
    limit = _TURN_SHARE * platform.base.max_turn
    return max(-limit, min(limit, turn))
