"""Makes a real base follow the reference point, which is an exact single integrator."""

from cmath import rect
from math import copysign

from ...mission.platform import Platform
from ..actions import Drive
from ..perception.odometry import DeadReckoning
from ..safety.collision_guard import CollisionGuard
from .differential_drive import speed_and_turn, turn_towards

STAND = Drive()


class BaseController:
    """Commands the protocol's input as it is, and adds a correction only while the body has strayed."""

    def __init__(self, platform: Platform, odometry: DeadReckoning, guard: CollisionGuard) -> None:
        self._base = base = platform.base
        self._platform = platform
        self._lever = platform.body.centre
        self._odometry = odometry
        self._guard = guard
        self._gain = min(3.0, 0.25 / (base.lag + 1.0 / base.odometry_rate))
        self._slack = platform.base.resting_error
        self._correcting = False
        self.deflected = False

    def command(
        self, velocity: complex, error: complex, now: float, steered: bool, course: complex = 0j
    ) -> Drive:
        """The command that moves the centre at `velocity`, and closes its `error` from the reference point.

        `course` is the velocity that is about to follow. A differential base turns into it while it is still slow.
        """
        base = self._base
        preparing = base.kind == "differential" and abs(course) > max(
            1.6 * abs(velocity), 0.25 * base.max_speed
        )
        self._correcting = abs(error) > self._slack * (0.6 if self._correcting else 1.0)
        if self._correcting or (velocity and base.kind == "differential"):
            velocity += self._gain * error
        if not velocity and not preparing:
            self.deflected = False
            return STAND
        if abs(velocity) > base.max_speed:
            velocity *= base.max_speed / abs(velocity)
        safe = self._guard.deflect(velocity, now, sidestep=not steered)
        self.deflected = safe != velocity
        heading = rect(1.0, self._odometry.yaw)
        wanted = safe / heading
        if base.kind == "holonomic":
            return Drive(self._stepped(wanted.real), self._stepped(wanted.imag))
        speed, turn = speed_and_turn(wanted, self._platform, self._gain)
        if preparing:
            turn = turn_towards(course / heading, self._platform)
        # What the wheels can do is not quite what the guard allowed. Turning may use some of the clearance,
        # or a robot that has come close could never turn away.
        swing = 1j * self._lever * turn * heading
        if self._guard.share(speed * heading + swing, now) < 0.99:
            speed *= self._guard.share(speed * heading, now)
            turn *= self._guard.share(swing, now, clearance=0.4)
        return Drive(self._stepped(speed), 0.0, self._stepped(turn))

    def _stepped(self, value: float) -> float:
        """Round to the base's step, and a little further: it truncates, and 0.29 * 100 is below 29."""
        step = self._base.command_step
        if not step:
            return value
        steps = round(value / step)
        return (steps + copysign(0.01, steps)) * step if steps else 0.0
