"""When a robot that the guard has stopped should keep the fleet waiting."""

from math import inf

from .collision_guard import CollisionGuard

_ATTEMPTS = 4  # epochs in a row that end blocked in one place make a deadlock
_PAUSE = 10.0  # s before the fleet tries again


class DeadlockDetector:
    """A robot that is held up stays out of the tally, so the fleet waits instead of tearing apart."""

    def __init__(self, guard: CollisionGuard) -> None:
        self._guard = guard
        self._place = complex(inf)
        self._attempts = 0
        self._paused_until = -inf
        self._held_up = False
        self.last_reason = ""

    def blocked(self, place: complex, steered: bool, now: float) -> bool:
        """Note that an epoch ended with the robot blocked at `place`. Return whether that is a deadlock."""
        self._held_up = steered
        if abs(place - self._place) > 0.08:
            self._place, self._attempts = place, 0
        self._attempts += 1
        if self._attempts >= _ATTEMPTS:
            self._paused_until = now + _PAUSE
        return self._attempts >= _ATTEMPTS

    def reason(self, steering: complex, now: float) -> str:
        """Why the fleet should wait, given the velocity that it would add; empty if it need not."""
        self._held_up = self._held_up and self._guard.share(steering, now) < 0.9
        self.last_reason = ""
        if self._held_up:
            self.last_reason = "held up by an obstacle: remove it, or steer another way"
        elif now < self._paused_until:
            self.last_reason = "deadlock: a robot or an obstacle blocks the way to this robot's slot"
        return self.last_reason
