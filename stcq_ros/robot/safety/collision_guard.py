"""The collision guard: limits the velocity towards whatever the robot's own sensor sees."""

from cmath import rect

import numpy as np

from ...mission.braking import Braking
from ...mission.model import Mission
from ..perception.odometry import DeadReckoning
from ..perception.scan_buffer import ScanBuffer
from ..perception.sensors.returns import Points

_FAN = np.exp(1j * np.radians(np.arange(-130.0, 131.0, 10.0)))
_SIDESTEP = 0.7  # rad by which a blocked robot aims past the obstacle


class CollisionGuard:
    """Keeps the speed towards each return below what can be shed before the clearance is used up."""

    def __init__(self, mission: Mission, scans: ScanBuffer, odometry: DeadReckoning) -> None:
        platform = mission.platform
        body, base = platform.body, platform.base
        self._scans = scans
        self._odometry = odometry
        self.enabled = mission.safety.guard and body.radius > 0.0
        self._clearance = mission.safety.clearance
        self._braking = braking = Braking(platform)
        self._reach = (
            braking.contact + self._clearance + base.max_speed * (braking.horizon + braking.reaction)
        )
        self.margin = 0.0  # m of further clearance, while the scans and the odometry disagree a little
        self._serial = -1
        self._points: Points | None = None
        self._blank_scans = 0

    @property
    def is_blind(self) -> bool:
        """Whether the last scans that it read were empty. In a fleet, something is always in sight."""
        return self._blank_scans >= 2

    def reset(self) -> None:
        """Forget the empty scans: the neighbours have been seen since."""
        self._blank_scans = 0

    def share(self, velocity: complex, now: float, clearance: float = 1.0) -> float:
        """The share of a velocity that is safe, if only the share `clearance` of the clearance is kept."""
        if not self.enabled or not velocity:
            return 1.0
        limits = self._limits(now, clearance)
        return 1.0 if limits is None else min(1.0, 1.0 / max(float((limits * velocity).real.max()), 1e-9))

    def deflect(self, velocity: complex, now: float, sidestep: bool) -> complex:
        """The safe velocity nearest to `velocity`. With `sidestep`, one that gets round what is dead ahead."""
        share = self.share(velocity, now)
        limits = None if share >= 1.0 else self._limits(now, 1.0)
        if limits is None:
            return velocity
        aim = velocity
        if sidestep and share < 0.5:
            loads = limits * velocity
            worst = loads[int(loads.real.argmax())]
            # Two robots that meet head-on both keep right.
            aim *= rect(1.0, _SIDESTEP if worst.imag > 0.1 * worst.real else -_SIDESTEP)
        directions = _FAN * velocity / abs(velocity)
        fastest = 1.0 / np.maximum((directions[:, None] * limits).real.max(axis=1), 1e-9)
        options = directions * np.clip((aim * directions.conjugate()).real, 0.0, fastest)
        return complex(options[int(np.abs(options - aim).argmin())])

    def _limits(self, now: float, clearance: float) -> Points | None:
        """For each near return a number z: a velocity v is safe if Re(z v) ≤ 1."""
        if self._serial != self._scans.serial:
            self._serial = self._scans.serial
            self._points = self._scans.obstacles(self._reach + self.margin, now)
            self._blank_scans = self._blank_scans + 1 if self._points is None else 0
        if self._points is None or not len(self._points):
            return None
        towards = self._points - self._odometry.centre
        distances = np.maximum(np.abs(towards), 1e-6)
        speeds = self._braking.speed_limit(distances, clearance * (self._clearance + self.margin))
        return np.asarray(towards.conjugate() / (distances * speeds))
