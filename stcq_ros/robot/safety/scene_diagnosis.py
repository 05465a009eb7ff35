"""Names the likely cause when the scans and the odometry disagree about the robot's motion."""

from cmath import phase, rect
from collections.abc import Sequence
from dataclasses import dataclass
from math import degrees, radians

import numpy as np

from ...mission.platform import Sensor
from ..perception.scan_matching import ScanMatch

_LEVER = 0.3  # m that one radian counts for
_RIVAL = 0.08  # share of the disagreement by which another cause may fit worse, and still be named


@dataclass(frozen=True, slots=True)
class Step:
    """The motion from one scan to a later one: `shift` and `turn` by the odometry, and `match` by the scans."""

    time: float
    yaw: float  # of the earlier pose, in whose frame the motion is given
    shift: complex
    turn: float
    match: ScanMatch
    velocities: tuple[complex, complex]  # at the two scans
    turn_rates: tuple[float, float]
    shortfall: float  # the share of its time for which the sensor's scans have not come

    @property
    def error(self) -> complex:
        """The scans' displacement minus the odometry's, in the odometry's frame."""
        return self.match.measured(self.match.shift - self.shift) * rect(1.0, self.yaw)

    @property
    def turn_error(self) -> float:
        """The scans' turn minus the odometry's."""
        return self.match.turn - self.turn


def diagnose(steps: Sequence[Step], sensor: Sensor, possible_delay: float) -> str:
    """The causes that explain these steps best, with their cures. A straight drive fits more than one."""
    mount, yaw = complex(*sensor.mount[:2]), sensor.mount[2]

    def misfit(angle: float, mirrored: bool = False) -> float:
        """Of the hypothesis that the sensor is turned by `angle` about its mount, or mirrored there."""
        motions = []
        for step in steps:
            moved, turn = step.shift + mount * (rect(1.0, step.turn) - 1.0), step.turn
            if mirrored:
                moved, turn = moved.conjugate() * rect(1.0, 2.0 * yaw), -turn
            motions.append((moved * rect(1.0, -angle) - mount * (rect(1.0, turn) - 1.0), turn))
        return _misfit(steps, motions)

    # Sensors are mostly mounted square, so those angles get the benefit of the doubt.
    angle = min(range(-165, 181, 15), key=lambda angle: misfit(radians(angle)) * (2.0 if angle % 90 else 1.0))
    still = "the scene stands still: the scans are late, or the wheels slip"
    if possible_delay:
        still = (
            f"the scans are {possible_delay:.1f} s late: look for a backlog in their driver or the network"
        )
    flipped = str(not sensor.upside_down).lower()
    turned = round(phase(rect(1.0, yaw + radians(angle))), 2) + 0.0
    misfits = {
        still: _misfit(steps, [(0j, 0.0)] * len(steps)),
        f"the scan seems mirrored: set `platform.sensor.upside_down` to {flipped}": misfit(
            0.0, mirrored=True
        ),
        f"the sensor seems turned by {angle}°: set the yaw in `platform.sensor.mount` to {turned:.2f}": misfit(
            radians(angle)
        ),
    }
    unexplained, best = misfit(0.0), min(misfits.values())
    if best < 0.3 * unexplained:
        return "; or ".join(cause for cause, cost in misfits.items() if cost <= best + _RIVAL * unexplained)
    seen = sum(step.shift + step.match.measured(step.match.shift - step.shift) for step in steps)
    by_scans = _in_words(seen, sum(step.match.turn for step in steps))
    by_odometry = _in_words(sum(step.shift for step in steps), sum(step.turn for step in steps))
    return (
        f"the scans show {by_scans}, and the odometry {by_odometry}: check the odometry's scale and the "
        "sensor's mount"
    )


def _misfit(steps: Sequence[Step], motions: Sequence[tuple[complex, float]]) -> float:
    """The mean square distance between the path that the scans show, and the path of these motions."""
    errors = [(0j, 0.0)] + [
        (
            step.match.measured(step.match.shift - shift) * rect(1.0, step.yaw),
            _LEVER * (step.match.turn - turn),
        )
        for step, (shift, turn) in zip(steps, motions, strict=True)
    ]
    return float(np.cumsum(errors, axis=0).var(axis=0).sum())


def _in_words(shift: complex, turn: float) -> str:
    return (
        f"{round(100 * shift.real)} cm forward, {round(100 * shift.imag)} cm left and {round(degrees(turn))}°"
    )
