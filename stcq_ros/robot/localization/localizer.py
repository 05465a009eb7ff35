"""When a robot calls a search or joins one, and what it says if the search leaves a doubt."""

from math import degrees, inf

from ...mission.model import Mission, in_plane
from ...mission.view import View
from ..coordination.agreement import Agreement
from ..coordination.peers import Peers
from ..subsystems import Subsystems
from ..tracking.edge_validation import EdgeValidator
from ..tracking.heading_alignment import HeadingAligner
from .search import Search
from .surroundings import Surroundings

_STRANDED = 3.0  # s in which tracks and hints get their chance
_MOST_SEARCHES = 6  # with no good epoch in between; a robot then calls no more, and makes no strokes
_SUSPICION = {"unseen": 0.5, "disagreement": 1.0}  # at 1 a robot calls a search
_AFRESH = "`stcq fleet reset` and `stcq fleet start` try again"


class Localizer:
    """`search` is the one that the robot takes part in, if any."""

    def __init__(
        self,
        mission: Mission,
        name: str,
        subsystems: Subsystems,
        peers: Peers,
        heading: HeadingAligner,
        edges: EdgeValidator,
        agreement: Agreement,
    ) -> None:
        self._mission, self._name, self._subsystems = mission, name, subsystems
        self._peers, self._heading, self._edges, self._agreement = peers, heading, edges, agreement
        self.search: Search | None = None
        self.searches = 0
        self.outcome = ""  # what the last search left in doubt, and the cure
        self._last_number = -1
        self._joined, self._suspicion = 0, 0.0
        self._is_verified = False  # a search has ended since the last epoch
        self._stranded_since = inf
        self._checks_starts = False
        self._surroundings: Surroundings | None = None  # since a search was in vain

    def forgive(self) -> None:
        """An epoch has gone well, or the operator has reset the fleet."""
        self._joined, self._suspicion = 0, 0.0
        self._surroundings, self.outcome = None, ""

    def note_fault(self, kind: str) -> None:
        """An epoch has ended for a fault of this kind, which may come of a wrong identity.

        In a symmetric formation a robot that was turned takes each neighbour for another, and its edges agree.
        """
        self._suspicion += _SUSPICION.get(kind, 0.0)

    def invitation(self, now: float) -> int | None:
        """The number of a search that others need this robot in."""
        numbers = [
            beacon.signal.search
            for name, beacon in self._peers.beacons.items()
            if beacon.signal is not None and beacon.signal.urge and not self._peers.is_overdue(name, now)
        ]
        return max(numbers) if numbers and max(numbers) > self._last_number else None

    def review(self, now: float, running: bool, able: bool) -> str:
        """Do the periodic work between searches. Return a reason to call one."""
        strangers = [] if running or not able else self._agreement.strangers(now)
        self._stranded_since = min(self._stranded_since, now) if strangers else inf
        if running:
            self._surroundings, self.outcome, self._is_verified = None, "", False
        suspect = self._suspicion >= 1.0 or (not self._is_verified and self._agreement.is_outvoted(now))
        if suspect and able and not running and self._has_tries(now):
            return "this robot may have taken one neighbour for another"
        if not strangers or not self._has_tries(now):
            return ""
        if not self._heading.is_known and not self._joined:
            return "this robot does not know where the others are"
        if now - self._stranded_since < _STRANDED or not self._subsystems.tracker.blobs:
            return ""
        hint = "the start positions do not fit: " * self._edges.has_hint
        return f"{hint}no usable edge leads to {', '.join(strangers)}"

    def begin(self, now: float, number: int) -> None:
        """Take part in a search."""
        self._checks_starts = self._edges.has_hint
        if self._edges.at_start and not self.searches:
            self._heading.take_from_mission()
        self.searches, self._joined = self.searches + 1, self._joined + 1
        self.search = Search(
            self._mission,
            self._name,
            self._subsystems,
            self._peers,
            now,
            number=number,
            serial=self.searches % 256,
            tolerance=self._heading.usual_offset if self._heading.is_known else None,
            may_move=self._joined <= _MOST_SEARCHES,
        )
        self._edges.has_hint, self._suspicion, self.outcome = False, 0.0, ""
        self._subsystems.guard.reset()
        self._peers.speak_by(now)

    def end(self, now: float, *, finished: bool) -> None:
        """Leave the search. A robot that has not `finished` it may join it again."""
        search, self.search = self.search, None
        assert search is not None
        search.end()
        self._heading.is_known = self._heading.is_known or bool(search.links)
        self._stranded_since, self._surroundings = inf, None
        if not finished:
            return
        strangers, self._last_number, self._is_verified = search.strangers(now), search.number, True
        if strangers:
            self._surroundings = Surroundings(self._subsystems.scans, self._subsystems.odometry)
            self.outcome = f"{self._advice(search, strangers)}. If no search follows, {_AFRESH}"
            self._subsystems.log.say("warning", "search", self.outcome)
        elif self._checks_starts and (flaws := self._flaws_of_starts(search, now)):
            text = f"the mission's start positions are wrong: {', and '.join(flaws)}. Going on without them"
            self._subsystems.log.say("warning", "starts", text)

    def _has_tries(self, now: float) -> bool:
        """After a search in vain, a robot calls another only once something has been moved."""
        if self._joined >= _MOST_SEARCHES:
            self.outcome = f"{self._joined} searches in a row have not helped: {_AFRESH}"
            return False
        return self._surroundings is None or self._surroundings.have_changed(now)

    def _advice(self, search: Search, strangers: list[str]) -> str:
        reach = f"{View(self._mission.platform).advised_reach:.1f} m"
        if search.links:
            return (
                f"in doubt about {', '.join(strangers)}: move {'it' if len(strangers) == 1 else 'them'} "
                f"within {reach} of the others, with a free line of sight"
            )
        room = "give it 10 cm of room, and " * search.is_boxed_in
        return f"in doubt about where this robot is: {room}move it within {reach} of another, with a free line of sight"

    def _flaws_of_starts(self, search: Search, now: float) -> list[str]:
        robots, platform = self._mission.robots, self._mission.platform
        turned = abs(degrees(search.heading.turned))
        flaws = [f"this robot faces {turned:.0f}° off its `heading`"] if turned else []
        for name, at in self._subsystems.tracker.view(now).items():
            off = abs(at - in_plane(robots[name].start) + in_plane(robots[self._name].start))
            if off > 2.0 * platform.start_error + 0.1:
                flaws.append(f"{name} stands {off:.1f} m off, seen from here")
        return flaws[:3]
