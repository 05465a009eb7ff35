"""What a robot believes about where one neighbour is."""

from collections.abc import Callable
from math import inf, sqrt

from ...mission.platform import Platform
from ..perception.blob_detection import Blob

Path = Callable[[float], complex]

_CREEP = 0.003  # m in a second, as a random walk: lets a standing track follow a nudge
_SLIP = 0.1  # share of a commanded motion that goes astray, mostly through two headings' errors


class Track:
    """A position in the local frame that moves as the neighbour is commanded to, corrected when it is seen."""

    def __init__(self, blob: Blob, platform: Platform) -> None:
        self._platform = platform
        self._anchor = blob.position
        self._path: Path | None = None
        self._aged = (blob.time, blob.position)
        self.variance = blob.deviation**2
        self.last = blob.position  # where it was when it was last seen
        self.seen = blob.time
        self.hits = 1  # sightings since it was found
        self.missing_since = inf

    def at(self, time: float) -> complex:
        """Where the neighbour should be."""
        return self._anchor if self._path is None else self._anchor + self._path(time)

    def follow(self, path: Path | None, time: float) -> None:
        """From `time` on, move as `path` does; None stands still."""
        here = self.at(time)
        if self._path is not None:
            # It stopped a moment before or after this robot did, and short of its reference point.
            self.variance += (0.04 + self._platform.base.tracking_error / 2.0) ** 2
        self._path = path
        self._anchor = here if path is None else here - path(time)

    def age(self, time: float, own_motion: float, unknown_speed: float) -> None:
        """Grow the doubt for what the neighbour and this robot have done since the last call."""
        then, there = self._aged
        here, elapsed = self.at(time), max(time - then, 0.0)
        moved = abs(here - there)
        self.variance += _CREEP**2 * elapsed + (_SLIP * (moved + own_motion)) ** 2
        self.variance += min(unknown_speed * elapsed, 0.1) ** 2
        if moved > 1e-4:
            self.variance += (self._platform.base.tracking_error / 4.0) ** 2
        self._aged = (time, here)

    def gate(self, blob: Blob) -> float:
        """How far from the prediction a blob may be. It stays short of where another body could stand."""
        wanted = (
            0.05 + self._platform.base.tracking_error / 2.0 + 2.5 * sqrt(self.variance + blob.deviation**2)
        )
        return min(wanted, max(1.7 * self._platform.body.radius, 0.03 + 3.0 * blob.deviation))

    def correct(self, blob: Blob) -> None:
        """Move towards a sighting by the Kalman gain."""
        noise = blob.deviation**2
        surprise = blob.position - self.at(blob.time)
        if abs(surprise) ** 2 > 16.0 * (self.variance + noise):
            self.variance += abs(surprise) ** 2 / 4.0  # it really has moved
        gain = self.variance / (self.variance + noise) if noise else 1.0
        self._anchor += gain * surprise
        self._aged = (self._aged[0], self._aged[1] + gain * surprise)
        self.variance *= 1.0 - gain
        self.last, self.seen, self.missing_since = self.at(blob.time), blob.time, inf
        self.hits += 1

    def replace(self, blob: Blob) -> None:
        """Start afresh from a sighting far from the prediction."""
        self._anchor += blob.position - self.at(blob.time)
        self._aged = (blob.time, blob.position)
        self.variance, self.last, self.seen = blob.deviation**2, blob.position, blob.time
        self.hits, self.missing_since = 1, inf

    def turn(self, centre: complex, rotation: complex, time: float) -> None:
        """Follow a correction, at `time`, of the local frame's heading."""
        shift = (self.at(time) - centre) * (rotation - 1.0)
        self._anchor += shift
        self.last = centre + (self.last - centre) * rotation
        self._aged = (self._aged[0], self._aged[1] + shift)

    def distance_from_way(self, position: complex, time: float) -> float:
        """How far a point is from the line between the last sighting and the prediction."""
        way = self.at(time) - self.last
        along = ((position - self.last) / way).real if abs(way) > 1e-6 else 0.0
        return abs(position - self.last - min(max(along, 0.0), 1.0) * way)
