"""Keeps a robot from trying again for ever. Each try may carry it, and the fleet, a little farther the wrong way."""

from collections import Counter

_TRIES = {"scene": 1, "motion": 2, "odometry": 4, "strayed": 4, "unseen": 6, "saturation": 6}
"""How often an epoch may end for each kind of fault. Other kinds, such as a silent driver, cost no motion."""

GOOD_EPOCH = 10.0  # s: an epoch that lasts this long clears the count


class RetryLimit:
    """Counts the faults of this robot's own that end its epochs."""

    def __init__(self) -> None:
        self._failures = Counter[str]()

    def clear(self) -> None:
        """An epoch has lasted `GOOD_EPOCH`."""
        self._failures.clear()

    def is_spent(self, kind: str) -> bool:
        """Count one fault, and return whether it was the last try. The count then begins anew."""
        self._failures[kind] += 1
        if kind not in _TRIES or self._failures[kind] < _TRIES[kind]:
            return False
        self._failures.clear()
        return True
