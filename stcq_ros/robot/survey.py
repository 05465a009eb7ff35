"""Which edges can be used: those whose two robots see each other alike."""

from collections.abc import Collection
from math import inf

from ..mission.model import Mission, in_plane
from .finder import Finder
from .localizer import Localizer
from .lookout import Lookout
from .peers import Peers

_SETTLING = 0.3  # s that a base takes to come to rest
_CONFIRMED_FOR = 0.7  # s


class Survey:
    """Runs the searches that fit the robot's situation, and checks what they find against the neighbours."""

    def __init__(
        self, mission: Mission, name: str, lookout: Lookout, localizer: Localizer, peers: Peers
    ) -> None:
        self._mission = mission
        self._name = name
        self._lookout = lookout
        self._localizer = localizer
        self._peers = peers
        self._finder = Finder(mission, name, lookout, localizer)
        self.at_start = True  # the fleet has not moved, so the mission's start and heading hold
        self.oriented = True  # it knows the shared heading
        self._confirmed = dict.fromkeys(lookout.neighbours, -inf)
        self._since = -inf

    def restart(self, now: float) -> None:
        """A round has begun: only what is seen from rest counts."""
        self._since = now + _SETTLING
        self._confirmed = dict.fromkeys(self._confirmed, -inf)

    def leave_start(self, took_part: bool) -> None:
        """The fleet has moved. If it did so without this agent, the mission says nothing of where it stands."""
        if self.at_start and not took_part:
            self.oriented = False
            self._lookout.tracks.clear()
        self.at_start = False

    def view(self, now: float) -> dict[str, complex]:
        """What to tell the neighbours."""
        return self._lookout.view(now, self._since) if self.oriented else {}

    def unconfirmed_for(self, neighbour: str, now: float) -> float:
        """How long ago the edge to this neighbour was last good."""
        return now - self._confirmed[neighbour]

    def confirmed(self, now: float) -> list[str]:
        """The neighbours whose edge is good."""
        return [name for name, time in self._confirmed.items() if now - time <= _CONFIRMED_FOR]

    def complaint(self, neighbour: str, now: float) -> str:
        """Why the edge to a neighbour that is heard is not good."""
        if not self.oriented:
            return "this robot has yet to recover the shared heading from its neighbours"
        if neighbour not in self.view(now):
            return "not seen" + (
                ": check its `start`, and this robot's `start` and `heading`" * self.at_start
            )
        if self._name not in self._peers.views(now).get(neighbour, {}):
            return "it does not see this robot"
        return "the two robots do not see each other alike: check both headings"

    def search(self, now: float, running: Collection[str], shape: str | None) -> None:
        """Look at a new frame for any neighbour that is not `running` with this robot.

        `shape` is given when the fleet has settled in it, so that slots say where to look.
        """
        lookout, finder, peers = self._lookout, self._finder, self._peers
        if not lookout.has_news or now < self._since:
            return
        views = peers.views(now)
        standing = [n for n in views if peers.beacons[n].plan is None and not peers.is_overdue(n, now)]
        lookout.look(now, "search", set(lookout.neighbours).difference(standing, running))
        trusted = {*self.confirmed(now), *running}
        if not self.oriented:
            self.oriented = finder.by_turning(views)
        elif self.at_start:
            finder.by_starts(trusted)
            finder.by_hints(views, trusted)
        else:
            for name in self._disputed(now, views) - trusted:
                if trusted and lookout.tracks[name].hits > 8:
                    lookout.disown(name)  # a track that was followed has not helped: try the neighbour's word
            if not trusted and now - self._since > 0.5:
                finder.by_shift(now, views)
                if now - self._since > 6.0:
                    finder.by_turning(views)
            finder.by_hints(views, trusted)
            offsets = self._mission.offsets(self._name, shape) if shape else {}
            finder.by_search(now, views, trusted, {name: -in_plane(at) for name, at in offsets.items()})

    def confirm(self, now: float, round_number: int) -> None:
        """Compare this robot's view with each neighbour's."""
        mine = self.view(now)
        for name, theirs in self._peers.views(now).items():
            current = self._peers.beacons[name].round.number == round_number
            if current and name in mine and self._name in theirs:
                agreed = self._lookout.agrees(name, mine[name], theirs[self._name])
                self._confirmed[name] = now if agreed else self._confirmed[name]

    def errors(self, now: float, shape: str, neighbours: Collection[str]) -> list[complex]:
        """The formation error of the edge to each of these neighbours."""
        offsets, centre = self._mission.offsets(self._name, shape), self._localizer.centre
        errors = [
            centre - self._lookout.tracks[name].at(now) - in_plane(offsets[name]) for name in neighbours
        ]
        return errors if self._mission.axes == 2 else [complex(error.real) for error in errors]

    def align(self, now: float, neighbours: Collection[str]) -> None:
        """Just before a start, bring this robot's heading closer to those of these neighbours."""
        views = self._peers.views(now)
        theirs = {name: views[name][self._name] for name in neighbours if self._name in views.get(name, {})}
        self._lookout.align(now, theirs)

    def _disputed(self, now: float, views: dict[str, dict[str, complex]]) -> set[str]:
        mine = self.view(now)
        return {
            name
            for name, theirs in views.items()
            if name in mine
            and self._name in theirs
            and not self._lookout.agrees(name, mine[name], theirs[self._name])
        }
