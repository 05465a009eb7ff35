"""How a robot shows who it is: it steps a few centimetres out and back, in a rhythm that no other robot has."""

from cmath import phase, rect
from math import inf

import numpy as np

from ...mission.braking import Braking
from ...mission.geometry import Array
from ...mission.model import Mission
from ...mission.view import View
from ..actions import Drive
from ..control.base_controller import STAND, BaseController
from ..subsystems import Subsystems

STROKE = 0.12
"""The longest stroke, m."""

BEAT = 0.9  # s in which a robot is out, or back
BOUT = 7.5  # s after which it chooses a new direction

_RESTS = (0.5, 1.3)  # s at the beginning of the first bout and of later ones, in which a base can turn
_GAIN = 3.5  # 1/s
_SPEED = 0.18  # m/s
_ARRIVED = 0.006  # m
_AIMED = 0.12  # rad
_POST = 0.35  # rad: a narrower blind sector cannot hide what is near enough to matter
_CORRIDOR = np.linspace(-1.2, 1.2, 9)
_DIRECTIONS = np.exp(1j * np.linspace(0.0, 2.0 * np.pi, 16, endpoint=False))


def code_length(robots: int) -> int:
    """The number of beats after which the rhythms of all robots differ."""
    return robots.bit_length()


def is_out(number: int, robots: int, beat: int) -> bool:
    """The rhythm of a robot: a row of a Hadamard matrix, so any two differ in half of all beats.

    The columns are in an order in which the rows differ as early as they can.
    """
    last = (1 << code_length(robots)) - 1
    columns = sorted(range(1, last + 1), key=lambda column: (column.bit_count() != 1, -column))
    return bool(((number + 1) & [*columns, 0][beat % (last + 1)]).bit_count() % 2)


class Strokes:
    """Drives the strokes of one search, into space that the robot sees to be free."""

    def __init__(self, mission: Mission, name: str, subsystems: Subsystems, now: float) -> None:
        self._platform = platform = mission.platform
        self._clearance = mission.safety.clearance
        self._number, self._robots = mission.names.index(name), len(mission.names)
        self._scans, self._odometry, self._tracker = subsystems.scans, subsystems.odometry, subsystems.tracker
        self._guard = subsystems.guard
        self._controller = BaseController(platform, subsystems.odometry, subsystems.guard)
        self._began = now
        self._bout = -1
        self._home = 0j  # like the direction, in the odometry frame
        self._direction = rect(1.0, self._odometry.yaw - self._odometry.alignment)
        self.length = 0.0

    def have_differed(self, now: float) -> bool:
        """Whether every robot has had the time to move unlike all others."""
        return now - self._began > _RESTS[0] + (code_length(self._robots) - 0.3) * BEAT

    def aim(self, now: float) -> None:
        """At the beginning of a bout, choose the stroke from the scan that the tracker has just read."""
        bout = int((now - self._began) / BOUT)
        if bout == self._bout:
            return
        odometry = self._odometry
        returns = self._scans.obstacles(1.0 + 2.0 * self._platform.body.radius, now, "search")
        # Another direction shows the robot to a neighbour that could not see the last, and a tilted beam
        # then passes over other robots.
        wanted = self._direction * (1j if self._bout >= 0 else 1.0)
        self._bout, self._home, self.length = bout, odometry.unaligned(odometry.centre), 0.0
        if returns is not None:
            around = (returns - odometry.centre) * rect(1.0, -odometry.alignment)
            lengths = np.minimum(self._runs(around, wanted * _DIRECTIONS), self._room(around))
            lengths *= self._are_in_view(wanted * _DIRECTIONS * rect(1.0, odometry.alignment - odometry.yaw))
            best = int(np.argmax(lengths * (1.0 + 0.6 * _DIRECTIONS.real**2) + 1e-4 * _DIRECTIONS.real))
            self._direction, self.length = wanted * _DIRECTIONS[best], float(lengths[best])

    def command(self, now: float) -> Drive:
        """The velocity to command now."""
        odometry, base = self._odometry, self._platform.base
        elapsed = now - self._began - self._bout * BOUT - _RESTS[self._bout > 0]
        if self.length < 2.0 * _ARRIVED or not self._scans.is_fresh(now) or self._guard.is_blind:
            return STAND
        out = elapsed > 0.0 and is_out(self._number, self._robots, int(elapsed / BEAT))
        done = ((odometry.unaligned(odometry.centre) - self._home) / self._direction).real
        left = self.length * out - done
        direction = self._direction * rect(1.0, odometry.alignment)
        askew = abs(phase((direction * rect(1.0, -odometry.yaw)) ** 2)) / 2.0
        if base.kind == "differential" and askew > _AIMED:
            left = 0.0
        elif abs(left) < _ARRIVED or elapsed < 0.0:
            return STAND
        top = min(_SPEED, 0.8 * base.max_speed)
        velocity = direction * max(-top, min(top, _GAIN * left))
        return self._controller.command(
            velocity, 0j, now, steered=True, course=2.0 * base.max_speed * direction
        )

    def _are_in_view(self, directions: Array) -> Array:
        """Whether the sensor covers each direction of the base frame, and what lies beside it."""
        sensor, bearings = self._platform.sensor, np.angle(directions)[:, None] + _CORRIDOR
        seen = View(self._platform).in_field(bearings.ravel()).reshape(bearings.shape)
        for middle, width in sensor.blind_bearings:
            if width > _POST:
                seen &= np.abs(np.angle(np.exp(1j * (bearings - middle)))) > width / 2.0
        return np.asarray(seen.all(axis=1))

    def _room(self, around: Array) -> float:
        """A stroke this long touches nothing in any direction, so it is safe even if the sensor is mounted wrongly."""
        radius, centre = self._platform.body.radius, self._odometry.centre
        robots = min((abs(blob.position - centre) for blob in self._tracker.blobs), default=inf)
        others = float(np.abs(around).min(initial=inf))
        return max(0.0, min(STROKE, 0.45 * (robots - 2.0 * radius), 0.8 * (others - radius)))

    def _runs(self, around: Array, directions: Array) -> Array:
        """How far the collision guard lets the robot go in each direction."""
        kept = Braking(self._platform).contact + self._clearance
        seen = around * directions.conjugate()[:, None]
        ahead = (seen.real > 0.0) & (np.abs(seen.imag) < kept)
        runs = seen.real - np.sqrt(np.maximum(kept**2 - seen.imag**2, 0.0))
        return np.asarray(np.maximum(0.7 * np.where(ahead, runs, inf).min(axis=1, initial=inf), 0.0))
