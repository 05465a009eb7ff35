"""A simulated base: limits, lag, truncated commands, a time-out, and odometry that drifts."""

from cmath import rect
from math import exp, inf, remainder, trunc

import numpy as np

from ..mission.platform import TURN, Platform


class SimulatedBase:
    """One robot's true motion, and what its odometry makes of it."""

    def __init__(self, platform: Platform, centre: complex, yaw: float, rng: np.random.Generator) -> None:
        self._base = base = platform.base
        self._lever = platform.body.centre
        self.position = centre - rect(self._lever, yaw)  # of the base frame
        self.yaw = yaw
        self.velocity = 0j  # in the base frame
        self.turn = 0.0
        self.command = (0j, 0.0)
        self._commanded = -inf
        self._odometry = complex(*rng.uniform(-5.0, 5.0, 2))
        self._odometry_yaw = float(rng.uniform(-3.0, 3.0))
        # The yaw comes from a gyro, as on a TurtleBot: a better scale than the wheels', but it creeps.
        errors = base.odometry_drift * rng.uniform(-1.0, 1.0, 3)
        self._scale, self._turn_scale = 1.0 + float(errors[0]), 1.0 + 0.25 * float(errors[1])
        self._creep = 0.005 * float(errors[2])

    @property
    def centre(self) -> complex:
        """The centre of the body."""
        return self.position + rect(self._lever, self.yaw)

    @property
    def odometry(self) -> tuple[float, float, float]:
        """x, y and yaw in the robot's own odometry frame."""
        return self._odometry.real, self._odometry.imag, remainder(self._odometry_yaw, TURN)

    @property
    def twist(self) -> tuple[float, float, float]:
        """The velocity forward and leftward, and the turn rate, by the odometry."""
        velocity = self._scale * self.velocity
        return velocity.real, velocity.imag, self._turn_scale * self.turn

    def drive(self, x: float, y: float, turn: float, time: float) -> None:
        """Take a velocity command. It holds until the next one, or until the time-out."""
        base = self._base
        if not abs(x) + abs(y) + abs(turn) < inf:
            return
        if step := base.command_step:
            x, y, turn = (trunc(value / step) * step for value in (x, y, turn))
        velocity = _limited(complex(x, y if base.kind == "holonomic" else 0.0), base.max_speed)
        self.command, self._commanded = (velocity, _limited(turn, base.max_turn).real), time

    def advance(self, time: float, step: float) -> bool:
        """Move on by `step` seconds, to `time`. Return whether the body moved."""
        base = self._base
        self._odometry_yaw += self._creep * step
        if base.timeout is not None and time - self._commanded > base.timeout:
            self.command = (0j, 0.0)
        wanted, wanted_turn = self.command
        if not (wanted or wanted_turn) and abs(self.velocity) + abs(self.turn) < 1e-5:
            self.velocity, self.turn = 0j, 0.0
            return False
        share = 1.0 - exp(-step / base.lag) if base.lag else 1.0
        change = _limited(share * (wanted - self.velocity), base.max_acceleration * step)
        turn_change = _limited(share * (wanted_turn - self.turn), base.max_turn_acceleration * step).real
        ramp = 0.5 if base.lag else 1.0
        moved, turned = (self.velocity + ramp * change) * step, (self.turn + ramp * turn_change) * step
        self.velocity, self.turn = self.velocity + change, self.turn + turn_change
        self.position += moved * rect(1.0, self.yaw + turned / 2.0)
        self.yaw += turned
        self._odometry += moved * rect(self._scale, self._odometry_yaw + turned / 2.0)
        self._odometry_yaw += turned * self._turn_scale
        return True


def _limited(value: complex, limit: float) -> complex:
    return value if abs(value) <= limit else value * (limit / abs(value))
