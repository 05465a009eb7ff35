"""Holds what a robot can observe against the very numbers that its epoch's error bound was derived from."""

from collections.abc import Mapping

from ...mission.disturbance import measurement_error
from ...mission.platform import Platform
from ..status import Level
from ..subsystems import Subsystems
from .epoch import Epoch

_ROUNDING = 1e-3  # s and m


class AssumptionMonitor:
    """`certified` stays true until an assumption is seen to break. That alone stops no robot."""

    def __init__(self, platform: Platform, name: str, epoch: Epoch, subsystems: Subsystems) -> None:
        self._platform, self._epoch = platform, epoch
        self._scans, self._tracker, self._log = subsystems.scans, subsystems.tracker, subsystems.log
        self._bounds = bounds = epoch.design.disturbance
        number = list(epoch.design.threshold).index(name)
        self._sum_noise = bounds.sum_noise[number % len(bounds.sum_noise)]
        # For each neighbour: when it was last seen, and how far it and this robot have driven since that was read.
        self._blind: dict[str, tuple[float, float]] = {}
        self._last = epoch.start
        self.certified = True

    def doubt(self, reason: str, level: Level = "warning") -> None:
        """Put on record, once an epoch, that an assumption has broken."""
        if self.certified:
            self.certified = False
            self._log.say(
                level, "uncertified", f"the certificate does not apply until the next epoch: {reason}"
            )

    def check_motion(self, now: float, tracking_error: float) -> None:
        """Call this with each command."""
        if not self.certified:
            return
        epoch, bounds = self._epoch, self._bounds
        if tracking_error > bounds.tracking + _ROUNDING:
            self.doubt(f"the body is {tracking_error:.3f} m from its reference point")
        if (bounds.drift or bounds.delay) and abs(epoch.slot_velocity(now)) > bounds.travel + _ROUNDING:
            self.doubt(
                "the formation travels, and with `motion: consensus` that drift is not in the proof", "info"
            )
        self._add_up_motion(now)

    def check_index(self, neighbour: str, age: float, lost: int) -> None:
        """`age` is by this robot's clock. If it is within Δ both ways, the two clocks agree to within Δ too."""
        if lost:
            self.doubt(f"{lost} of {neighbour}'s indices never arrived")
        elif age > self._bounds.delay + _ROUNDING:
            self.doubt(f"an index of {neighbour} was {age:.3f} s old, beyond `platform.delay`", "info")

    def check_sample(self, now: float, relative: Mapping[str, complex]) -> None:
        """Call this just before a sample, with what it will quantize."""
        if not self.certified:
            return
        bounds, late, age = self._bounds, now - self._epoch.due, now - self._scans.heard
        if late > bounds.timer + _ROUNDING:
            self.doubt(f"a sample was taken {late:.3f} s late, beyond `platform.lateness`", "info")
        if bounds.scan_age and age > bounds.scan_age + _ROUNDING:
            self.doubt(
                f"a sample used a scan that was {age:.2f} s old, beyond two periods of the sensor", "info"
            )
        self._add_up_motion(now)
        errors = {other: self._measurement_error(other, abs(at), now) for other, at in relative.items()}
        worst = max(errors, key=errors.__getitem__)
        if (
            errors[worst] > bounds.edge_noise + _ROUNDING
            or sum(errors.values()) > self._sum_noise + _ROUNDING
        ):
            unseen = now - self._tracker.tracks[worst].seen
            self.doubt(
                f"{worst} is {abs(relative[worst]):.2f} m away and was seen {unseen:.1f} s ago, so that the "
                "measurements may err by more than was allowed for",
                "info",
            )

    def _measurement_error(self, other: str, distance: float, now: float) -> float:
        """The proof covers the drift since a recent scan. Beyond that, it counts as an error of measurement."""
        seen, driven = self._blind[other]
        drift = self._bounds.drift * driven * (now - seen > self._bounds.scan_age)
        return measurement_error(self._platform, distance) + drift

    def _add_up_motion(self, now: float) -> None:
        epoch, then, self._last = self._epoch, self._last, now
        own = abs(epoch.reference(now) - epoch.reference(then))
        for other in epoch.neighbours:
            seen, path = self._tracker.tracks[other].seen, epoch.path(other)
            before, driven = self._blind.get(other, (seen, 0.0))
            self._blind[other] = (seen, driven + own + abs(path(now) - path(then)) if seen == before else 0.0)
