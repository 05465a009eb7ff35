"""Makes a real base follow the reference point, which is an exact single integrator."""

from cmath import phase, rect
from math import copysign

from ...mission.platform import Platform
from ..actions import Drive
from ..perception.odometry import DeadReckoning
from ..safety.collision_guard import CollisionGuard

STAND = Drive()

_TURN_GAIN = 3.0  # 1/s; more would oscillate with the lag of a small base
_TURN_SHARE = 0.75  # of the base's limit: the wheels also have to drive


class BaseController:
    """Commands the protocol's input as it is, and adds a correction only while the body has strayed."""

    def __init__(self, platform: Platform, odometry: DeadReckoning, guard: CollisionGuard) -> None:
        self._base = base = platform.base
        self._lever = platform.body.centre
        self._odometry = odometry
        self._guard = guard
        self._gain = min(3.0, 0.25 / (base.lag + 1.0 / base.odometry_rate))
        self._slack = platform.base.resting_error
        self._correcting = False
        self.deflected = False

    def command(self, velocity: complex, error: complex, now: float, steered: bool) -> Drive:
        """The command that moves the centre at `velocity`, and closes its `error` from the reference point."""
        base = self._base
        self._correcting = abs(error) > self._slack * (0.6 if self._correcting else 1.0)
        if self._correcting or (velocity and base.kind == "differential"):
            velocity += self._gain * error
        if not velocity:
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
        speed, turn = wanted.real, self._turn(wanted)
        # What the wheels can do is not quite what the guard allowed. Turning may use some of the clearance,
        # or a robot that has come close could never turn away.
        swing = 1j * self._lever * turn * heading
        if self._guard.share(speed * heading + swing, now) < 0.99:
            speed *= self._guard.share(speed * heading, now)
            turn *= self._guard.share(swing, now, clearance=0.4)
        return Drive(self._stepped(speed), 0.0, self._stepped(turn))

    def _turn(self, wanted: complex) -> float:
        """The turn rate that swings the centre sideways, or points the wheels along `wanted`.

        A centre off the axle can be moved in any direction, and then leads the way by itself. At speed the
        base also drives with the centre trailing, which spares it half a turn.
        """
        lever, speed = self._lever, abs(wanted)
        leading = copysign(1.0, lever or wanted.real)
        if speed > 1.6 * self._gain * abs(lever) and abs(phase(-leading * wanted)) < 1.5:
            leading = -leading
        arm = max(abs(lever), speed / _TURN_GAIN, 0.01)
        limit = _TURN_SHARE * self._base.max_turn
        return max(-limit, min(limit, leading * wanted.imag / arm))

    def _stepped(self, value: float) -> float:
        """Round to the base's step, and a little further: it truncates, and 0.29 * 100 is below 29."""
        step = self._base.command_step
        if not step:
            return value
        steps = round(value / step)
        return (steps + copysign(0.01, steps)) * step if steps else 0.0
