"""Which edges can be used: those whose two robots' measurements of each other agree."""

from collections.abc import Collection
from math import inf

from ...mission.model import Mission, in_plane
from ..coordination.peers import Peers
from ..perception.odometry import DeadReckoning
from .heading_alignment import HeadingAligner
from .tracker import Tracker

_SETTLING = 0.3  # s that a base takes to come to rest
_CONFIRMED_FOR = 0.7  # s
_DISPUTE = 3.5  # s; longer than any sampling interval, so that both robots have measured again


class EdgeValidator:
    """Compares this robot's *view*, where it sees its neighbours, with the views in their beacons."""

    def __init__(
        self,
        mission: Mission,
        name: str,
        tracker: Tracker,
        odometry: DeadReckoning,
        peers: Peers,
        heading: HeadingAligner,
    ) -> None:
        self._mission = mission
        self._name = name
        self._tracker = tracker
        self._odometry = odometry
        self._peers = peers
        self._heading = heading
        self.at_start = True  # the fleet has not run an epoch
        self.has_hint = mission.has_starts  # the mission says where the robots stand, for all that is known
        self.since = -inf  # from when on sightings count
        self._confirmed = dict.fromkeys(tracker.neighbours, -inf)
        self._disputed_since: dict[str, float] = {}

    def restart(self, now: float) -> None:
        """A round has begun: only what is seen from rest counts."""
        self.since = now + _SETTLING
        self._confirmed = dict.fromkeys(self._confirmed, -inf)
        self._disputed_since = {}
        self._heading.restart()

    def leave_start(self, took_part: bool) -> None:
        """The fleet has moved. If it did so without this agent, the mission says nothing of where it stands."""
        if self.at_start and not took_part:
            self._heading.is_known = False
            self._tracker.tracks.clear()
        self.at_start = self.has_hint = False

    def view(self, now: float, running: Collection[str] = ()) -> dict[str, complex]:
        """What to tell the neighbours."""
        return self._tracker.view(now, self.since, running) if self._heading.is_known else {}

    def mutual(self, now: float) -> dict[str, tuple[complex, complex]]:
        """For each edge that is seen from both ends, this robot's measurement and the neighbour's."""
        mine = self.view(now)
        return {
            name: (mine[name], theirs[self._name])
            for name, theirs in self._peers.views(now).items()
            if name in mine and self._name in theirs
        }

    def confirm(self, now: float, round_number: int) -> None:
        """Mark as good each edge whose two measurements, both of this round, agree."""
        for name, pair in self.mutual(now).items():
            if self._peers.beacons[name].round.number == round_number and self._tracker.agrees(name, *pair):
                self._confirmed[name] = now

    def confirmed(self, now: float) -> list[str]:
        """The neighbours whose edge is good."""
        return [name for name, time in self._confirmed.items() if now - time <= _CONFIRMED_FOR]

    def unconfirmed_for(self, neighbour: str, now: float) -> float:
        """How long ago the edge to this neighbour was last good."""
        return now - self._confirmed[neighbour]

    def disputed(self, now: float) -> set[str]:
        """The neighbours whose measurement of this robot disagrees with its measurement of them."""
        return {name for name, pair in self.mutual(now).items() if not self._tracker.agrees(name, *pair)}

    def complaint(self, neighbour: str, now: float) -> str:
        """Why the edge to a neighbour that is heard is not good."""
        if not self._heading.is_known:
            return "not found yet"
        if neighbour not in self.view(now):
            advice = ": check its `start`, and this robot's `start` and `heading`"
            return "not seen" + advice * self.has_hint
        if self._name not in self._peers.views(now).get(neighbour, {}):
            return "it does not see this robot"
        if neighbour not in self.disputed(now):
            return "not confirmed yet"
        return "their measurements of each other disagree: check both headings"

    def errors(self, now: float, shape: str, neighbours: Collection[str]) -> list[complex]:
        """The formation error of the edge to each of these neighbours."""
        offsets, centre = self._mission.offsets(self._name, shape), self._odometry.centre
        errors = [
            centre - self._tracker.tracks[name].at(now) - in_plane(offsets[name]) for name in neighbours
        ]
        return errors if self._mission.axes == 2 else [complex(error.real) for error in errors]

    def audit(self, neighbour: str, now: float, running: Collection[str], calm: bool) -> str:
        """During an epoch, compare views on a fresh beacon. Return a reason if they have differed for too long."""
        mine = self.view(now, (neighbour,)).get(neighbour)
        theirs = self._peers.seen_from(neighbour)
        if mine is None or theirs is None:
            return ""
        self._heading.follow(neighbour, mine, theirs, calm)
        slack = 0.0 if calm else self._mission.platform.base.tracking_error + 0.1 * abs(mine)
        if self._tracker.agrees(neighbour, mine, theirs, slack) and not self._heading.is_outlier(running):
            self._disputed_since.pop(neighbour, None)
        elif now - self._disputed_since.setdefault(neighbour, now) > _DISPUTE:
            return f"this robot's and {neighbour}'s measurements of each other disagree"
        return ""
