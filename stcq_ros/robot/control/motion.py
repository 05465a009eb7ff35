"""The integral of a piecewise-constant velocity."""

from collections import deque
from math import inf


class Motion:
    """How far something has been commanded to move, now or a few changes ago."""

    def __init__(self) -> None:
        self._pieces: deque[tuple[float, complex, complex]] = deque(maxlen=16)
        self.velocity = 0j

    def change(self, time: float, velocity: complex) -> None:
        """From `time` on, or from the last change if that is later, move at `velocity`."""
        if velocity != self.velocity:
            time = max(time, self._pieces[-1][0] if self._pieces else -inf)
            self._pieces.append((time, self.at(time), velocity))
            self.velocity = velocity

    def at(self, time: float) -> complex:
        """The displacement at `time`."""
        for begin, position, velocity in reversed(self._pieces):
            if begin <= time:
                return position + velocity * (time - begin)
        return self._pieces[0][1] if self._pieces else 0j
