"""Holds the motion of the walls in the scans against the odometry, while the robot drives.

This finds what no single driver shows: a sensor that is mounted otherwise than the mission says, scans that are
late or repeated under good stamps, wheels that slip, and odometry with a wrong scale.
"""

from cmath import phase, rect
from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from math import sqrt

import numpy as np

from ...mission.platform import Platform
from ..perception.odometry import DeadReckoning
from ..perception.scan_matching import match_scans
from ..perception.sensors.returns import Returns
from ..perception.surfaces import Surfaces, flat_surfaces, sector_means
from ..perception.time_sync import DriverClocks
from .odometry_check import OdometryCheck
from .scene_diagnosis import Step, diagnose

_STEP, _STEP_TURN = 0.02, 0.15  # m and rad of motion after which two scans are compared
_MEMORY = 10.0  # s
_ALLOWANCE, _TURN_ALLOWANCE = 0.025, 0.08  # m and rad by which any stretch may be off
_DEVIATIONS = 3.0  # of the matching, by which it may be off too
_SLIP = 0.05  # share of a stretch by which it may be off, beyond the platform's drift
_STAMP_DOUBT = 0.08  # s by which the scans' stamps may be off the odometry's
_RATE_DOUBT = 0.05  # share by which a sensor may be slower than the mission says
_LONGEST_HOLD_UP = 5.0  # s
_REPEATED_FOR = 0.06  # m
# The metres that the scene must be seen to move, within so many driven, to rule out a delay.
_PROOF, _PROOF_WITHIN = 0.08, 0.15


@dataclass
class _Scan:
    """A scan and the robot's motion up to it. Its surfaces are only found if it is compared."""

    returns: Returns
    serial: int  # how many scans have come, read or not
    platform: Platform
    times: tuple[float, float]  # of its first and last return
    poses: tuple[tuple[complex, float], ...]  # at those times, and midway
    odometer: tuple[float, ...]  # distance and angle so far by the odometry, and by the commands
    velocity: complex
    turn_rate: float

    @cached_property
    def surfaces(self) -> Surfaces:
        """In the base frame, midway through the sweep."""
        sectors, deviations = sector_means(self.returns, self.platform.sensor)
        (at, yaw), (end_at, end_yaw), (middle, middle_yaw) = self.poses
        share = (sectors.times - self.times[0]) / max(self.times[1] - self.times[0], 1e-9)
        points = complex(*self.platform.sensor.mount[:2]) + sectors.ranges * np.exp(1j * sectors.bearings)
        points = at + share * (end_at - at) + points * np.exp(1j * (yaw + share * (end_yaw - yaw)))
        return flat_surfaces(sectors, (points - middle) * rect(1.0, -middle_yaw), deviations, self.platform)


class SceneCheck:
    """Compares each scan with the one a few centimetres before it, and adds up the disagreement."""

    def __init__(
        self, platform: Platform, odometry: DeadReckoning, commands: OdometryCheck, clocks: DriverClocks
    ) -> None:
        self._platform = platform
        self._odometry = odometry
        self._commands = commands
        self._clocks = clocks
        self.doubt = 0.0  # m by which the scans may misplace things, on top of their noise
        self._held_up = 0.0  # s by which the scans may have been late ever since a silence
        self._reference: _Scan | None = None
        self._odometer: tuple[float, ...] = ()  # at the last scan
        self._steps: deque[Step] = deque(maxlen=50)
        self._repeats: list[float] = []  # the length of each step since the scan last changed
        self._driven = self._seen = (
            0.0  # while a delay is possible: m by the odometry, and m borne out by scans
        )

    def update(self, returns: Returns, serial: int, now: float) -> str:
        """Take in scan number `serial`, which was read, and return the symptom if it shows one."""
        if not len(returns.ranges):
            return ""
        while self._steps and self._steps[0].time < now - _MEMORY:
            self._steps.popleft()
        if not self._steps:
            self.doubt = 0.0
        scan, reference = self._stamped(returns, serial), self._reference
        resting, self._odometer = scan.odometer[2:] == self._odometer[2:], scan.odometer
        if reference is None or resting or not self._commands.is_driving(now):
            self._reference = scan
            return ""
        moved = [after - before for before, after in zip(reference.odometer, scan.odometer, strict=True)]
        distance, angle = max(moved[::2]), max(moved[1::2])
        if distance < _STEP and angle < _STEP_TURN:
            return ""
        self._reference = scan
        step = self._compare(reference, scan, distance, angle)
        if step is not None:
            self._steps.append(step)
            self._held_up = max(self._held_up - _RATE_DOUBT * min(step.time - reference.times[1], 1.0), 0.0)
        self._repeats = [*self._repeats, distance + 0.1 * angle] if self._is_repeated(reference, scan) else []
        symptom = self._disagreement() or self._unproved_delay(moved[0], step)
        if len(self._repeats) > 1 and (symptom or sum(self._repeats) >= _REPEATED_FOR):
            symptom = "the driver repeats an old scan under new stamps: restart it"
        if symptom:
            self.restart()
        return symptom

    def note_silence(self, seconds: float) -> None:
        """No scans came for so long. They may have been lost, or be held up and given new stamps from now on."""
        self._held_up = min(self._held_up + seconds, _LONGEST_HOLD_UP)

    def restart(self) -> None:
        """Forget the evidence so far: it has been acted on, or the operator may have mended its cause."""
        self._steps.clear()
        self._repeats.clear()
        self.doubt = self._driven = self._seen = 0.0

    def _stamped(self, returns: Returns, serial: int) -> _Scan:
        odometry, commands = self._odometry, self._commands
        begin, end = float(returns.times.min()), float(returns.times.max())
        poses = tuple(map(odometry.unaligned_pose_at, (begin, end, (begin + end) / 2.0)))
        (at, yaw), (end_at, end_yaw) = odometry.unaligned_pose_at(begin - 0.1), poses[1]
        odometer = (odometry.distance, odometry.turned, commands.commanded, commands.commanded_turn)
        span = end - begin + 0.1
        velocity, turn_rate = (end_at - at) / span, (end_yaw - yaw) / span
        return _Scan(returns, serial, self._platform, (begin, end), poses, odometer, velocity, turn_rate)

    def _compare(self, earlier: _Scan, later: _Scan, distance: float, angle: float) -> Step | None:
        """The step between two scans, or None if they do not show it."""
        if self._platform.sensor.kind == "poses":
            return None
        (at, yaw), (later_at, later_yaw) = earlier.poses[2], later.poses[2]
        shift, turn = (later_at - at) * rect(1.0, -yaw), later_yaw - yaw
        guesses = (turn, -turn, 0.0, angle, -angle) if angle > 0.1 else (turn,)
        matches = (match_scans(earlier.surfaces, later.surfaces, shift, guess) for guess in guesses)
        match = next(filter(None, matches), None)
        if match is None:
            return None
        velocities, turn_rates = (earlier.velocity, later.velocity), (earlier.turn_rate, later.turn_rate)
        sensed = (later.serial - earlier.serial) * (1.0 + _RATE_DOUBT) / self._platform.sensor.rate
        shortfall = 1.0 - sensed / max(later.times[1] - earlier.times[1], sensed)
        step = Step(later.times[1], yaw, shift, turn, match, velocities, turn_rates, shortfall)
        if abs(step.error) > 0.06 + 2.5 * distance or abs(step.turn_error) > 0.15 + 2.5 * angle:
            return None  # more than any driver's fault makes of this motion: the robot was carried
        return step

    def _disagreement(self) -> str:
        steps = list(reversed(self._steps))
        stretches = _stretches(steps, self._platform.base.odometry_drift, self._held_up)
        self.doubt = 0.0
        for count, (excess, doubt) in enumerate(stretches, 1):
            if excess > 1.0:
                return diagnose(steps[:count], self._platform.sensor, self._clocks.possible_delay)
            self.doubt = max(self.doubt, doubt)
        return ""

    def _is_repeated(self, earlier: _Scan, later: _Scan) -> bool:
        """A few coarse ranges, or exact ones, of neighbours that travel along may be equal with no fault."""
        one, other = earlier.returns.ranges, later.returns.ranges
        return bool(self._platform.sensor.noise) and len(one) >= 8 and np.array_equal(one, other)

    def _unproved_delay(self, distance: float, step: Step | None) -> str:
        """Where the stamps may mean a delay, the scene has to show that they do not."""
        delay = self._clocks.possible_delay
        if not delay or self._seen >= _PROOF:
            return ""
        self._driven += distance
        if step is not None:
            # Signed, so that the noise of the scan that ends one step and begins the next cancels.
            self._seen += (step.match.measured(step.match.shift) * rect(1.0, -phase(step.shift))).real
        if self._seen >= _PROOF or self._driven < _PROOF_WITHIN:
            return ""
        return (
            f"the scans are {delay:.1f} s late, or their clock is that far behind, and no wall in sight shows "
            "which: cure the delay, or synchronize the clocks"
        )


def _stretches(steps: Sequence[Step], drift: float, delay: float) -> Iterator[tuple[float, float]]:
    """For each stretch from the newest step back, its disagreement as a share of what is allowed, and the metres
    by which the scans may misplace things.

    Its worst step may have been a bump, so in a long stretch the mean of the others stands in for it.

    Noise gets the benefit of the doubt, unless too few scans have come. The missing ones may be lost, or may wait in
    a growing backlog, so all of the backlog that the scene does not rule out is counted. Scans that may be `delay`
    late lag by what the robot has driven in that time, or if less, by what the scene shows plus one standard deviation.
    """
    lag = sum(abs(step.shift) for step in steps if steps[0].time - step.time < delay) if delay else 0.0
    error = worst = 0j
    turn_error = worst_turn = distance = angle = variance = turn_variance = backlog = 0.0
    for count, step in enumerate(steps, 1):
        error, worst = error + step.error, max(worst, step.error, key=abs)
        turn_error, worst_turn = turn_error + step.turn_error, max(worst_turn, step.turn_error, key=abs)
        distance, angle = distance + abs(step.shift), angle + abs(step.turn)
        backlog += step.shortfall * abs(step.shift)
        variance, turn_variance = (
            variance + step.match.deviation**2,
            turn_variance + step.match.turn_deviation**2,
        )
        # Each scan ends one step and begins the next, so the noise of all but a stretch's two ends nearly cancels.
        share = sqrt(1.0 / count + 1.0 / 8.0)
        noise = _DEVIATIONS * share
        # An error in the stamps misplaces a scan by the velocity, and distorts a sweep by the turn rate.
        turning = _STAMP_DOUBT * (abs(step.turn_rates[0]) + abs(steps[0].turn_rates[1]))
        timing = _STAMP_DOUBT * abs(step.velocities[0] - steps[0].velocities[1]) + 0.4 * turning
        explained = timing + noise * sqrt(variance) + 2.0 * drift * distance
        allowed = explained + _ALLOWANCE + _SLIP * distance + 0.015 * angle
        allowed_turn = (
            _TURN_ALLOWANCE + turning + noise * sqrt(turn_variance) + 2.0 * _SLIP * (angle + distance)
        )
        filled = count / (count - 1) if count > 3 else 1.0
        off = min(abs(error), filled * abs(error - worst))
        turn_off = min(abs(turn_error), abs(turn_error - worst_turn))
        doubt = max(
            off - explained,
            min(backlog, abs(error) + noise * sqrt(variance)),
            min(lag, abs(error) + share * sqrt(variance)),
        )
        yield max(off / allowed, turn_off / (allowed_turn + 2.0 * drift * angle)), doubt
