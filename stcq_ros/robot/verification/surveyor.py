"""Averages a standing robot's sightings of its neighbours, and then watches that nothing moves."""

from collections import deque
from math import hypot, inf, sqrt

import numpy as np

from ...mission.accuracy import SURVEY_SCANS, leeway
from ...mission.disturbance import sensor_errors
from ...mission.geometry import Array
from ...mission.model import Mission
from ..control.epoch import Epoch
from ..subsystems import Subsystems

_GLANCE = 1.0  # s between the scans that are read to watch, if the sensor is on anyway
_WATCHED, _TELLING = 5, 3  # a neighbour has moved if so many of its last sightings are off, or missing
_DEVIATIONS = 3.0


class Surveyor:
    """Uses the blobs themselves, since a track also holds what was seen and predicted on the way.

    Positions are kept in the odometry frame, which no correction of the heading turns.
    """

    def __init__(self, mission: Mission, epoch: Epoch, subsystems: Subsystems) -> None:
        self._platform, self._leeway = mission.platform, leeway(mission)
        self._epoch = epoch
        self._tracker, self._odometry, self._scans = subsystems.tracker, subsystems.odometry, subsystems.scans
        self._sightings = {
            other: deque[tuple[float, complex]](maxlen=SURVEY_SCANS) for other in epoch.neighbours
        }
        self._watch = {other: deque[bool](maxlen=_WATCHED) for other in epoch.neighbours}
        self._means: dict[str, complex] = {}
        self._places: list[complex] = []  # where this robot stood, and its neighbours were commanded to
        self._serial, self._looked = self._tracker.serial, -inf

    @property
    def is_done(self) -> bool:
        """Whether the averages are complete."""
        return bool(self._means)

    @property
    def is_suspicious(self) -> bool:
        """Whether the last scan did not show every neighbour where it was surveyed."""
        return any(watch and watch[-1] for watch in self._watch.values())

    @property
    def began(self) -> float:
        """The time of the first sighting that counts."""
        return min((seen[0][0] for seen in self._sightings.values() if seen), default=inf)

    def has_stirred(self, now: float) -> bool:
        """Whether this robot or a neighbour has left its place, by the odometry, the indices or the scans."""
        epoch = self._epoch
        places = [self._odometry.unaligned(self._odometry.centre), epoch.reference(now)]
        places += [epoch.path(other)(now) for other in epoch.neighbours]
        if self._places and all(
            abs(a - b) <= self._leeway for a, b in zip(places, self._places, strict=True)
        ):
            return any(sum(watch) >= _TELLING for watch in self._watch.values())
        self._places = places
        return True

    def forget(self, before: float) -> None:
        """Drop the sightings up to a time."""
        if self.began <= before:
            self._means = {}
            for other, seen in self._sightings.items():
                self._watch[other].clear()
                while seen and seen[0][0] <= before:
                    seen.popleft()

    def look(self, now: float, after: float) -> None:
        """Take in the tracker's last scan, if it is later than `after`, and have it read one if that is due."""
        tracker, epoch = self._tracker, self._epoch
        hurried = not self.is_done or self.is_suspicious
        if (hurried or now - self._looked >= _GLANCE) and tracker.has_news and self._scans.is_fresh(now):
            tracker.update(now, "survey", set(tracker.neighbours).difference(epoch.followed))
        if tracker.serial == self._serial:
            return
        self._serial, self._looked = tracker.serial, now
        for other, seen in self._sightings.items():
            blob = tracker.blobs[tracker.claimed[other]] if other in tracker.claimed else None
            if self.is_done:
                self._watch[other].append(blob is None or self._is_off(other, blob.position))
            elif blob is not None and blob.time > (seen[-1][0] if seen else after):
                seen.append((blob.time, self._odometry.unaligned(blob.position)))
        if not self.is_done and all(len(seen) == SURVEY_SCANS for seen in self._sightings.values()):
            self._means = {other: complex(self._points(other).mean()) for other in self._sightings}

    def average(self, other: str) -> tuple[complex, float]:
        """This robot's position minus a neighbour's in the odometry frame, and the standard deviation of that."""
        relative = self._places[0] - self._means[other]
        return relative, self._noise(other, abs(relative)) / sqrt(SURVEY_SCANS)

    def _points(self, other: str) -> Array:
        return np.array([at for _, at in self._sightings[other]])

    def _noise(self, other: str, distance: float) -> float:
        """Of one sighting: the mission's figure, unless the sightings scatter more."""
        stated = sensor_errors(self._platform, distance)[0]
        return max(stated, float(self._points(other).std(ddof=1)))

    def _is_off(self, other: str, position: complex) -> bool:
        distance = abs(self._places[0] - self._means[other])
        flicker = sensor_errors(self._platform, distance)[1]  # a ray that grazes it comes and goes
        limit = hypot(_DEVIATIONS * self._noise(other, distance), 2.0 * flicker) + 2.0 * self._leeway
        return abs(self._odometry.unaligned(position) - self._means[other]) > limit
