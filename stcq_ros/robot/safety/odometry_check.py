"""Holds the odometry's pose against its own twist, and against the commands that the base was given."""

from cmath import rect
from collections import deque
from math import exp, inf, remainder

from ...mission.platform import TURN, Base
from ..actions import Drive
from ..events import Odometry

_FARTHEST = 1e9  # m: far beyond any map, and well short of where a float loses the millimetre
_MEMORY = 4.0  # s in which a discrepancy fades to 1/e
_SLIP = 0.15  # share of the motion by which two accounts may differ
_LONGEST_GAP = 0.4  # s between two messages, beyond which nothing is known of the motion in between
_LATENCY = 0.12  # s that a command or a twist may lag, beyond what the platform says


def nonsense_in(odometry: Odometry) -> str:
    """What is wrong with one message, whatever came before it; empty if nothing is."""
    for name, value in (("x", odometry.x), ("y", odometry.y), ("yaw", odometry.yaw)):
        if not abs(value) < _FARTHEST:
            return f"reports {name} = {value:.3g}: restart its driver"
    return ""


class _Discrepancy:
    """The recent difference between two accounts of one motion, in metres or in radians."""

    def __init__(self, allowance: float) -> None:
        self._allowance = allowance
        self._error = 0j
        self._travel = self._speed = 0.0

    def exceeded(self, one: complex, other: complex, elapsed: float) -> bool:
        """Add a step. Return whether the accounts differ by more than slip and latency explain, and start anew."""
        fading, step = exp(-elapsed / _MEMORY), max(abs(one), abs(other))
        self._error = fading * self._error + one - other
        self._travel = fading * self._travel + step
        self._speed = max(fading * self._speed, abs(other) / elapsed)
        if abs(self._error) <= self._allowance + _LATENCY * self._speed + _SLIP * self._travel:
            return False
        self.clear()
        return True

    def clear(self) -> None:
        """Forget the steps so far."""
        self._error, self._travel = 0j, 0.0


class OdometryCheck:
    """`commanded` and `commanded_turn` add up all the motion that the base was told to make."""

    def __init__(self, base: Base) -> None:
        self._base = base
        self.commanded = self.commanded_turn = 0.0
        self._commands: deque[tuple[float, Drive]] = deque(maxlen=40)
        self._driven = -inf  # when it was last commanded to move
        self._velocity, self._turn_rate = 0j, 0.0  # that the base should have
        self._last: tuple[float, Odometry] | None = None
        self._has_twist = False  # some drivers leave it at zero
        self._against_commands = (_Discrepancy(0.05), _Discrepancy(0.4))
        self._against_twist = (_Discrepancy(0.05), _Discrepancy(0.3))

    def note_command(self, command: Drive, now: float) -> None:
        """The base has been given a command."""
        if command != Drive() or (self._commands and self._commands[-1][1] != command):
            self._commands.append((now, command))
            self._driven = now

    def is_driving(self, now: float) -> bool:
        """Whether the base moves by the robot's own commands. At other times it may be pushed or carried."""
        return now - self._driven < 1.0

    def update(self, odometry: Odometry, time: float) -> str:
        """Take in a message that was made at `time`, and return the symptom if it shows one."""
        last, self._last = self._last, (time, odometry)
        if last is None or time - last[0] < 1e-4:
            return ""
        if time - last[0] > _LONGEST_GAP:
            for discrepancy in (*self._against_commands, *self._against_twist):
                discrepancy.clear()
            return ""
        elapsed, before, base = time - last[0], last[1], self._base
        # One wild message, as a TurtleBot3 sends when its yaw wraps, counts no more than the base could do.
        farthest, widest = 1.5 * base.max_speed * elapsed, 1.5 * base.max_turn * elapsed
        shift = _limited(
            complex(odometry.x - before.x, odometry.y - before.y) * rect(1.0, -before.yaw), farthest
        )
        turn = _limited(remainder(odometry.yaw - before.yaw, TURN), widest)
        symptom = ""
        twist = complex(odometry.forward, odometry.leftward)
        self._has_twist = self._has_twist or bool(twist or odometry.turn)
        if self._has_twist and abs(twist) + abs(odometry.turn) < inf:
            drives, turns = self._against_twist
            if drives.exceeded(
                self._along(shift, twist, odometry.yaw), min(abs(twist) * elapsed, farthest), elapsed
            ):
                symptom = "gives positions that disagree with its own twist: check its driver"
            if turns.exceeded(turn, _limited(odometry.turn * elapsed, widest), elapsed):
                symptom = "gives a yaw that disagrees with its own twist: check its driver"
        if self.is_driving(time):
            self._follow_commands(last[0] + elapsed / 2.0, elapsed)
            drives, turns = self._against_commands
            strayed = drives.exceeded(shift, self._velocity * elapsed, elapsed)
            if turns.exceeded(turn, self._turn_rate * elapsed, elapsed) or strayed:
                symptom = symptom or (
                    "says that the base does not follow its commands: check the motors, and that the odometry "
                    "moves when the robot does"
                )
        else:
            self._velocity, self._turn_rate = 0j, 0.0
        return symptom

    @staticmethod
    def _along(shift: complex, twist: complex, yaw: float) -> complex:
        """A step as seen along the twist, in whichever frame they fit best: the base's or the odometry's."""
        if not twist:
            return shift
        back = twist.conjugate() / abs(twist)
        return max(shift * back, shift * rect(1.0, yaw) * back, key=lambda step: step.real)

    def _follow_commands(self, time: float, elapsed: float) -> None:
        base = self._base
        command = next((command for given, command in reversed(self._commands) if given <= time), Drive())
        share = 1.0 - exp(-elapsed / base.lag) if base.lag else 1.0
        change = share * (complex(command.x, command.y) - self._velocity)
        self._velocity += _limited(change, base.max_acceleration * elapsed)
        turn_change = share * (command.turn - self._turn_rate)
        self._turn_rate += _limited(turn_change, base.max_turn_acceleration * elapsed).real
        self.commanded += abs(self._velocity) * elapsed
        self.commanded_turn += abs(self._turn_rate) * elapsed


def _limited(value: complex, limit: float) -> complex:
    return value if abs(value) <= limit else value * (limit / abs(value))
