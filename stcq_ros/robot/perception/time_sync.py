"""Stamps from a driver whose clock may be the robot's, or months away from it."""

from math import inf

_WINDOW = 5.0
_SAME_CLOCK = (-0.05, 0.5)  # a driver on the robot's own clock delivers within this


class TimeSync:
    """Places one driver's stamps on the robot's clock.

    The quickest delivery of the last few seconds shows the offset between the two clocks. A backlog or a
    frozen stamp then shows as age, whatever the offset.
    """

    def __init__(self) -> None:
        self._quickest = [inf, inf]
        self._window_end = -inf
        self._stamp = -inf
        self._time = -inf

    def place(self, stamp: float, now: float) -> float:
        """When, on the clock of `now`, the message with this stamp was made."""
        if stamp == 0.0:
            return now  # the driver does not stamp
        if stamp == self._stamp:
            return min(self._time, now)
        if not self._window_end - _WINDOW <= now < self._window_end:
            # Only the window just before counts: not one from before a pause or a step of the clock.
            recent = 0.0 <= now - self._window_end < _WINDOW
            self._quickest, self._window_end = [self._quickest[1] if recent else inf, inf], now + _WINDOW
        self._quickest[1] = min(self._quickest[1], now - stamp)
        offset = min(self._quickest)
        self._stamp = stamp
        self._time = min(now, stamp if _SAME_CLOCK[0] <= offset <= _SAME_CLOCK[1] else stamp + offset)
        return self._time
