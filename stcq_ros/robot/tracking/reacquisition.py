"""Finds neighbours near where a start position, a track or another robot puts them.

All of this only proposes. An edge is used once its two robots' measurements agree: see `edge_validation.py`.
A robot that this does not bring back needs a search: see `localization/`.
"""

from collections.abc import Collection, Mapping
from math import inf

from ...mission.model import Mission, Point, in_plane
from ..coordination.peers import Peers
from ..perception.odometry import DeadReckoning
from .association import match_shifted
from .edge_validation import EdgeValidator
from .heading_alignment import HeadingAligner
from .tracker import Tracker

Views = Mapping[str, Mapping[str, complex]]
"""For each neighbour, where it sees its own neighbours."""

_REACH = 0.25  # m: how far from its track a neighbour is looked for
_REACH_SHARE = (
    0.3  # of its distance, at most: two robots would both take a post half-way for the other, and agree
)
_WIDENING = 0.2  # m/s at which the search around a lost track widens
_PATTERN_SIZE = 16


class Reacquisition:
    """The ways to find a neighbour, each applied to the blobs of the tracker's last update."""

    def __init__(
        self,
        mission: Mission,
        name: str,
        tracker: Tracker,
        odometry: DeadReckoning,
        peers: Peers,
        heading: HeadingAligner,
        edges: EdgeValidator,
    ) -> None:
        self._peers, self._heading, self._edges = peers, heading, edges
        self._platform = platform = mission.platform
        self._name = name
        self._tracker = tracker
        self._odometry = odometry
        self._identified = platform.sensor.kind == "poses"
        here = in_plane(mission.robots[name].start)
        starts = {
            other: in_plane(robot.start) - here for other, robot in mission.robots.items() if other != name
        }
        nearest = sorted(starts, key=lambda other: abs(starts[other]))[:_PATTERN_SIZE]
        self._starts = {other: starts[other] for other in (*tracker.neighbours, *nearest)}

    def update(self, now: float, running: Collection[str], offsets: Mapping[str, Point]) -> None:
        """Look in a new scan for those that are not `running`. `offsets` of the slots say where, once settled."""
        tracker, edges, peers = self._tracker, self._edges, self._peers
        if not tracker.has_news or now < edges.since:
            return
        if edges.has_hint:
            self._heading.take_from_mission()
        views = peers.views(now)
        standing = [n for n in views if peers.beacons[n].decision is None and not peers.is_overdue(n, now)]
        tracker.update(now, "search", set(tracker.neighbours).difference(standing, running))
        if not self._heading.is_known:
            return
        trusted = {*edges.confirmed(now), *running}
        if edges.has_hint:
            self._by_starts(trusted)
            self._by_hints(now, views, trusted)
            return
        self._drop_doubtful_tracks(now, views, trusted, standing=not running)
        self._by_hints(now, views, trusted)
        self._by_track(now, views, trusted, {name: -in_plane(at) for name, at in offsets.items()})
        self._by_witnesses(now, views, trusted)

    def _by_starts(self, trusted: Collection[str]) -> None:
        """Before the first epoch, the robots stand about where the mission says."""
        if self._identified:
            return
        tracker = self._tracker
        error = self._platform.start_error
        match = match_shifted(self._starts, self._blobs(), error, error + self._slack(self._starts))
        for name in tracker.neighbours:
            if name in trusted:
                continue
            if name in match:
                tracker.assign(name, match[name])
            elif name in tracker.claimed and tracker.claimed[name] in match.values():
                tracker.disown(name)

    def _by_hints(self, now: float, views: Views, trusted: Collection[str]) -> None:
        """A neighbour that sees this robot thereby says where it is itself."""
        for name, view in views.items():
            if self._name in view and name not in self._tracker.claimed and not self._identified:
                hint = -view[self._name]
                distances = [abs(blob - hint) for blob in self._blobs()]
                self._take(
                    name, distances, self._slack({name: hint}), self._explained(name, now, views, trusted)
                )

    def _by_track(
        self, now: float, views: Views, trusted: Collection[str], slots: Mapping[str, complex]
    ) -> None:
        """A lost neighbour is the only unexplained blob near its way, or at its place in `slots`."""
        tracker = self._tracker
        for name, track in tracker.tracks.items():
            if name in tracker.claimed or now - track.missing_since < 0.3 or self._identified:
                continue
            distances = [
                min(track.distance_from_way(blob.position, now), abs(seen - slots.get(name, inf)))
                for blob, seen in zip(tracker.blobs, self._blobs(), strict=True)
            ]
            distance = abs(track.at(now) - self._odometry.centre)
            reach = min(_REACH, _REACH_SHARE * distance, 0.1 + _WIDENING * (now - track.missing_since))
            self._take(
                name,
                distances,
                reach,
                {*tracker.claimed.values(), *self._explained(name, now, views, trusted)},
            )

    def _by_witnesses(self, now: float, views: Views, trusted: Collection[str]) -> None:
        """A neighbour that was hidden during a search is where a trusted one sees it."""
        tracker = self._tracker
        untracked = [name for name in tracker.neighbours if name not in tracker.tracks]
        beyond = self._beyond(now, {name: views[name] for name in views if name in trusted and untracked})
        for name in untracked:
            if name in beyond and not self._identified:
                distances = [abs(blob - beyond[name]) for blob in self._blobs()]
                self._take(name, distances, self._slack({name: beyond[name]}), tracker.claimed.values())

    def _drop_doubtful_tracks(self, now: float, views: Views, trusted: set[str], standing: bool) -> None:
        if standing:
            self._heading.straighten(self._edges.mutual(now))
        for name in self._edges.disputed(now) - trusted:
            if trusted and self._tracker.tracks[name].hits > 8:
                self._tracker.disown(name)  # following it has not helped: try the neighbour's word
        if standing:
            self._drop_impostors(now, views, trusted)

    def _drop_impostors(self, now: float, views: Views, trusted: Collection[str]) -> None:
        """Give up a track that sits on a robot which a trusted neighbour knows by another name.

        In a symmetric formation two robots can each take a wrong robot for the other, and still agree.
        """
        for name, place in list(self._tracker.claimed.items()):
            others = [other for other in trusted if other != name]
            if not self._identified and place in self._explained(name, now, views, others):
                self._tracker.disown(name)

    def _blobs(self) -> list[complex]:
        centre = self._odometry.centre
        return [blob.position - centre for blob in self._tracker.blobs]

    def _beyond(self, now: float, views: Views) -> dict[str, complex]:
        """Where the neighbours' neighbours stand, relative to this robot."""
        tracks, centre = self._tracker.tracks, self._odometry.centre
        return {
            other: tracks[name].at(now) - centre + at
            for name, view in views.items()
            if name in tracks
            for other, at in view.items()
            if other != self._name
        }

    def _slack(self, pattern: Mapping[str, complex]) -> float:
        """How far noise and heading error can put a robot of this pattern from where it should be."""
        sensor = self._platform.sensor
        reach = min(2.0, max(abs(at) for at in pattern.values()))
        return (
            0.07 + sensor.deviation(reach) + reach * (self._platform.heading_error + sensor.resolution / 2.0)
        )

    def _explained(self, name: str, now: float, views: Views, trusted: Collection[str]) -> set[int]:
        """The blobs that are trusted neighbours or theirs, and not `name`."""
        beyond = self._beyond(now, {other: view for other, view in views.items() if other in trusted})
        known = [at for other, at in beyond.items() if other != name]
        near = 0.1 + self._platform.body.radius / 2.0
        places = {
            place for place, blob in enumerate(self._blobs()) if any(abs(blob - at) < near for at in known)
        }
        return places | {place for other, place in self._tracker.claimed.items() if other in trusted}

    def _take(self, name: str, distances: list[float], limit: float, taken: Collection[int]) -> None:
        """Give `name` the nearest blob that is not taken, if it is near and clearly the nearest."""
        ranked = sorted((distance, place) for place, distance in enumerate(distances) if place not in taken)
        if ranked and ranked[0][0] <= limit and all(next_ > ranked[0][0] + 0.12 for next_, _ in ranked[1:2]):
            self._tracker.assign(name, ranked[0][1])
