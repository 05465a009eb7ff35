"""Keeps a track of each neighbour. A doubtful match is a miss, never a guess."""

from cmath import phase, rect
from collections.abc import Collection
from dataclasses import replace
from math import inf, sqrt

from ...mission.model import Mission
from ..perception.blob_detection import Blob
from ..perception.odometry import DeadReckoning
from ..perception.scan_buffer import Purpose, ScanBuffer
from .association import match_tracks
from .track import Track

_RECENT = 1.0  # s: a sighting older than this is not passed on


class Tracker:
    """Follows the neighbours that are where they should be; `Reacquisition` looks for those that are not."""

    def __init__(self, mission: Mission, name: str, scans: ScanBuffer, odometry: DeadReckoning) -> None:
        self._platform = mission.platform
        self.neighbours = mission.peers[name]
        self._scans = scans
        self._odometry = odometry
        self.tracks: dict[str, Track] = {}
        self.blobs: list[Blob] = []  # of the last update
        self.claimed: dict[str, int] = {}  # which of them is whose
        self.serial = 0  # of the scan that they are from
        self._odometer = (0.0, 0.0)

    @property
    def has_news(self) -> bool:
        """Whether there is a scan that has not been read, and is worth it."""
        return self._scans.serial != self.serial and self._scans.is_steady()

    def update(self, now: float, purpose: Purpose, unpredictable: Collection[str]) -> None:
        """Correct the tracks from the latest scan. `unpredictable` neighbours may move without telling."""
        self.serial = self._scans.serial
        odometry = self._odometry
        driven, turned = odometry.distance - self._odometer[0], odometry.turned - self._odometer[1]
        self._odometer = (odometry.distance, odometry.turned)
        for name, track in self.tracks.items():
            own_motion = driven + 0.1 * turned * abs(track.last - odometry.centre)
            speed = min(self._platform.base.max_speed / 2.0, 0.15) if name in unpredictable else 0.0
            track.age(now, own_motion, speed)

        if self._platform.sensor.kind == "poses":
            reported = self._scans.identified(purpose, now)
            self.blobs = list(reported.values())
            self.claimed = {self.neighbours[part]: place for place, part in enumerate(reported)}
        else:
            self.blobs = self._scans.blobs(purpose)
            self.claimed = match_tracks(self.tracks, self.blobs)
        for name, track in self.tracks.items():
            if name not in self.claimed:
                track.missing_since = min(track.missing_since, now)
            elif self.blobs[self.claimed[name]].time > track.seen:
                track.correct(self.blobs[self.claimed[name]])
        for name, place in self.claimed.items():
            if name not in self.tracks:
                self.tracks[name] = Track(self.blobs[place], self._platform)

    def assign(self, name: str, place: int) -> None:
        """Declare that blob number `place` of the last update is `name`, whatever the tracks said."""
        if self.claimed.get(name) == place:
            return
        for other in [other for other, claimed in self.claimed.items() if claimed == place]:
            self.disown(other)
        self.claimed[name] = place
        if name in self.tracks:
            self.tracks[name].replace(self.blobs[place])
        else:
            self.tracks[name] = Track(self.blobs[place], self._platform)

    def disown(self, name: str) -> None:
        """Stop trusting the track of `name`, and keep it only as a place to search from."""
        self.claimed.pop(name, None)
        if name in self.tracks:
            track = self.tracks[name]
            track.hits, track.missing_since = 0, min(track.missing_since, track.seen)

    def forget(self, name: str) -> None:
        """Drop the track of `name`, if there is one."""
        self.claimed.pop(name, None)
        self.tracks.pop(name, None)

    def view(self, now: float, since: float = -inf, followed: Collection[str] = ()) -> dict[str, complex]:
        """Where the neighbours are that have been seen more than once, lately and after `since`.

        For those that are `followed` by their indices, the last update will do.
        """
        centre = self._odometry.centre
        return {
            name: track.at(now) - centre
            for name, track in self.tracks.items()
            if (track.missing_since == inf if name in followed else track.seen > max(since, now - _RECENT))
            and track.hits >= 2
        }

    def agrees(self, name: str, mine: complex, theirs: complex, slack: float = 0.0) -> bool:
        """Whether two robots see each other where they must, if each has the right blob and heading."""
        along = slack + 0.03 + 4.5 * sqrt(self.tracks[name].variance) + 0.03 * abs(mine)
        if self._platform.sensor.kind in ("cloud", "ranges"):
            along += self._platform.sensor.resolution * abs(mine) / 2.0  # looking again does not mend this
        across = along + (2.0 * self._platform.heading_error + 0.04) * abs(mine)
        error = (mine + theirs) * rect(1.0, -phase(mine))
        return abs(error.real) <= along and abs(error.imag) <= across

    def turn(self, angle: float) -> None:
        """Correct the heading of the local frame, and of all that is kept in it."""
        centre, rotation = self._odometry.centre, rect(1.0, angle)
        self._odometry.turn_frame(angle)
        for track in self.tracks.values():
            track.turn(centre, rotation, self._odometry.time)
        self.blobs = [
            replace(blob, position=centre + (blob.position - centre) * rotation) for blob in self.blobs
        ]
