"""Which edges can be used: those whose two robots see each other alike."""

from cmath import phase, rect
from collections.abc import Collection
from math import copysign, inf

from ...mission.model import Mission, in_plane
from ..coordination.peers import Peers
from ..perception.odometry import DeadReckoning
from .reacquisition import Reacquisition
from .tracker import Tracker

_SETTLING = 0.3  # s that a base takes to come to rest
_CONFIRMED_FOR = 0.7  # s
_HEADING_GAIN = 0.02  # share of a difference in heading that one beacon removes
_DISPUTE = 4.5  # s; longer than any sampling interval, so that both robots have looked again


class Survey:
    """Runs the searches that fit the robot's situation, and checks what they find against the neighbours."""

    def __init__(
        self, mission: Mission, name: str, tracker: Tracker, odometry: DeadReckoning, peers: Peers
    ) -> None:
        self._mission = mission
        self._name = name
        self._tracker = tracker
        self._odometry = odometry
        self._peers = peers
        self._reacquisition = Reacquisition(mission, name, tracker, odometry)
        self.at_start = True  # the fleet has not moved, so the mission's start and heading hold
        self.oriented = True  # it knows the shared heading
        self._confirmed = dict.fromkeys(tracker.neighbours, -inf)
        self._since = -inf
        self._put_down = 0.0  # how far it had been turned when its heading was last taken from the mission
        self._outvoted_since = inf
        self._undisputed: dict[str, float] = {}
        self._offsets: dict[str, float] = {}
        platform, sensor = mission.platform, mission.platform.sensor
        self._blur = sensor.deviation(0.5) / 0.5 if sensor.kind == "poses" else sensor.resolution / 3.0
        self._usual_offset = 2.0 * platform.heading_error + 3.0 * self._blur + 0.01

    def restart(self, now: float) -> None:
        """A round has begun: only what is seen from rest counts."""
        self._since = now + _SETTLING
        self._confirmed = dict.fromkeys(self._confirmed, -inf)
        self._undisputed, self._offsets, self._outvoted_since = {}, {}, inf

    def leave_start(self, took_part: bool) -> None:
        """The fleet has moved. If it did so without this agent, the mission says nothing of where it stands."""
        if self.at_start and not took_part:
            self.oriented = False
            self._tracker.tracks.clear()
        self.at_start = False

    def view(self, now: float, running: Collection[str] = ()) -> dict[str, complex]:
        """What to tell the neighbours."""
        return self._tracker.view(now, self._since, running) if self.oriented else {}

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
        tracker, reacquisition, peers = self._tracker, self._reacquisition, self._peers
        if not tracker.has_news or now < self._since:
            return
        if self.at_start and self._odometry.turned > self._put_down:
            # Until the first start, the robot faces as the mission says, however it has been handled.
            self._put_down = self._odometry.turned
            tracker.turn(self._mission.robots[self._name].heading - self._odometry.yaw)
        views = peers.views(now)
        standing = [n for n in views if peers.beacons[n].decision is None and not peers.is_overdue(n, now)]
        tracker.look(now, "search", set(tracker.neighbours).difference(standing, running))
        trusted = {*self.confirmed(now), *running}
        if not self.oriented:
            self.oriented = reacquisition.by_turning(views)
        elif self.at_start:
            reacquisition.by_starts(trusted)
            reacquisition.by_hints(now, views, trusted)
        else:
            if not running:
                self._straighten(now, views)
            disputed, waited = self._disputed(now, views) - trusted, now - self._since
            for name in disputed:
                if trusted and tracker.tracks[name].hits > 8:
                    tracker.disown(name)  # a track that was followed has not helped: try the neighbour's word
            if not running:
                reacquisition.drop_impostors(now, views, trusted)
            if not trusted and waited > 0.5:
                reacquisition.by_shift(now, views)
            # One witness may be the robot whose heading is wrong, so that one gets the first try.
            witnesses = sum(self._name in view for view in views.values())
            outvoted = not running and 2 * len(trusted) < witnesses
            self._outvoted_since = min(self._outvoted_since, now) if outvoted else inf
            if now - self._outvoted_since > (1.0 if witnesses > 1 else 8.0):
                reacquisition.by_turning(views)
            reacquisition.by_hints(now, views, trusted)
            offsets = self._mission.offsets(self._name, shape) if shape else {}
            reacquisition.by_search(
                now, views, trusted, {name: -in_plane(at) for name, at in offsets.items()}
            )

    def confirm(self, now: float, round_number: int) -> None:
        """Compare this robot's view with each neighbour's."""
        mine = self.view(now)
        for name, theirs in self._peers.views(now).items():
            current = self._peers.beacons[name].round.number == round_number
            if current and name in mine and self._name in theirs:
                agreed = self._tracker.agrees(name, mine[name], theirs[self._name])
                self._confirmed[name] = now if agreed else self._confirmed[name]

    def errors(self, now: float, shape: str, neighbours: Collection[str]) -> list[complex]:
        """The formation error of the edge to each of these neighbours."""
        offsets, centre = self._mission.offsets(self._name, shape), self._odometry.centre
        errors = [
            centre - self._tracker.tracks[name].at(now) - in_plane(offsets[name]) for name in neighbours
        ]
        return errors if self._mission.axes == 2 else [complex(error.real) for error in errors]

    def audit(self, neighbour: str, now: float, running: Collection[str], calm: bool) -> str:
        """During an epoch, compare views on a fresh beacon, and keep the headings together.

        Return a reason if the views have differed for too long.
        """
        mine = self.view(now, (neighbour,)).get(neighbour)
        theirs = self._peers.seen_from(neighbour)
        if mine is None or theirs is None:
            return ""
        slack = 0.0 if calm else self._mission.platform.base.tracking_error + 0.1 * abs(mine)
        self._offsets[neighbour] = phase(-theirs * mine.conjugate()) if calm else 0.0
        offset = self._offsets[neighbour]
        if self._blur < abs(offset) < 2.0 * self._usual_offset:
            # Gyros creep apart while the fleet travels, until it can no longer come to rest.
            self._tracker.turn(_HEADING_GAIN * (offset - copysign(self._blur, offset)))
        offsets = [self._offsets.get(name, 0.0) for name in running]
        if self._tracker.agrees(neighbour, mine, theirs, slack) and not self._own_offset(offsets):
            self._undisputed[neighbour] = now
        elif now - self._undisputed.setdefault(neighbour, now) > _DISPUTE:
            return f"this robot and {neighbour} no longer see each other alike"
        return ""

    def align(self, now: float, neighbours: Collection[str]) -> None:
        """Just before a start, bring this robot's heading half-way to its neighbours', who do likewise."""
        error, mine = self._mission.platform.heading_error, self.view(now)
        pairs = [(mine.get(name), self._peers.seen_from(name)) for name in neighbours]
        products = [-theirs * at.conjugate() for at, theirs in pairs if at and theirs]
        offsets, weights = [phase(product) for product in products], [abs(product) for product in products]
        if len(offsets) > 1 and (offset := self._own_offset(offsets)):
            self._tracker.turn(offset)  # all disagree with this robot, so it goes all the way
        elif offsets and error:
            # A neighbour that is far off goes all the way itself, and must not drag this robot along.
            limit = self._usual_offset if len(offsets) > 1 else inf
            total = sum(
                w * max(-limit, min(limit, offset)) for w, offset in zip(weights, offsets, strict=True)
            )
            self._tracker.turn(0.5 * total / sum(weights) / (1.0 + (self._blur / error) ** 2))

    def _straighten(self, now: float, views: dict[str, dict[str, complex]]) -> None:
        """If one turn would put every neighbour where it says it is, this robot's heading is the wrong one.

        Left to the start, some of its edges would pass as good, and it would drag those neighbours along.
        """
        mine = self.view(now)
        pairs = {
            name: (mine[name], view[self._name])
            for name, view in views.items()
            if name in mine and self._name in view
        }
        if len(pairs) > 1 and (
            offset := self._own_offset([phase(-b * a.conjugate()) for a, b in pairs.values()])
        ):
            turn = rect(1.0, offset)
            if all(self._tracker.agrees(name, a * turn, b) for name, (a, b) in pairs.items()):
                self._tracker.turn(offset)

    def _own_offset(self, offsets: list[float]) -> float:
        """The angle by which all neighbours' headings differ from this robot's, if that is more than usual."""
        alike = min(offsets) > self._usual_offset or max(offsets) < -self._usual_offset
        return sum(offsets) / len(offsets) if alike else 0.0

    def _disputed(self, now: float, views: dict[str, dict[str, complex]]) -> set[str]:
        mine = self.view(now)
        return {
            name
            for name, theirs in views.items()
            if name in mine
            and self._name in theirs
            and not self._tracker.agrees(name, mine[name], theirs[self._name])
        }
