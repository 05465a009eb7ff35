"""Chooses, by the robot's situation, which methods of `reacquisition.py` to try on a new scan."""

from collections.abc import Collection, Mapping
from math import inf

from ...mission.model import Mission, Point, in_plane
from ..coordination.peers import Peers
from ..perception.odometry import DeadReckoning
from .edge_validation import EdgeValidator
from .heading_alignment import HeadingAligner
from .reacquisition import Reacquisition, Views
from .tracker import Tracker


class NeighbourSearch:
    """Looks for the neighbours that are not `running` with this robot in the present epoch."""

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
        self._name = name
        self._tracker = tracker
        self._peers = peers
        self._heading = heading
        self._edges = edges
        self._find = Reacquisition(mission, name, tracker, odometry)
        self._outvoted_since = inf

    def search(self, now: float, running: Collection[str], offsets: Mapping[str, Point]) -> None:
        """Search a new scan. `offsets` of the slots say where to look, once the fleet has settled."""
        tracker, edges, peers = self._tracker, self._edges, self._peers
        if not tracker.has_news or now < edges.since:
            return
        if edges.at_start:
            self._heading.take_from_mission()
        views = peers.views(now)
        standing = [n for n in views if peers.beacons[n].decision is None and not peers.is_overdue(n, now)]
        tracker.update(now, "search", set(tracker.neighbours).difference(standing, running))
        trusted = {*edges.confirmed(now), *running}
        if not self._heading.is_known:
            self._heading.is_known = self._find.by_turning(views)
        elif edges.at_start:
            self._find.by_starts(trusted)
            self._find.by_hints(now, views, trusted)
        else:
            self._drop_doubtful_tracks(now, views, trusted, standing=not running)
            self._find_self(now, views, trusted, standing=not running)
            self._find.by_hints(now, views, trusted)
            self._find.by_search(now, views, trusted, {name: -in_plane(at) for name, at in offsets.items()})

    def _drop_doubtful_tracks(self, now: float, views: Views, trusted: set[str], standing: bool) -> None:
        if standing:
            self._heading.straighten(self._edges.mutual(now))
        for name in self._edges.disputed(now) - trusted:
            if trusted and self._tracker.tracks[name].hits > 8:
                self._tracker.disown(name)  # following it has not helped: try the neighbour's word
        if standing:
            self._find.drop_impostors(now, views, trusted)

    def _find_self(self, now: float, views: Views, trusted: set[str], standing: bool) -> None:
        """If few neighbours agree with this robot, it may be the one that was carried or turned."""
        if not trusted and now - self._edges.since > 0.5:
            self._find.by_shift(now, views)
        witnesses = sum(self._name in view for view in views.values())
        if not (standing and 2 * len(trusted) < witnesses):
            self._outvoted_since = inf
        elif not self._edges.since <= self._outvoted_since <= now:
            self._outvoted_since = now
        # One witness may be the robot whose heading is wrong, so that one gets the first try.
        if now - self._outvoted_since > (1.0 if witnesses > 1 else 8.0):
            self._find.by_turning(views)
