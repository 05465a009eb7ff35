"""One robot's part in one search. All robots make strokes and link up, until they follow the same heading."""

from cmath import rect
from math import remainder

from ...mission.model import Mission
from ...mission.platform import TURN
from ..actions import Drive
from ..control.base_controller import STAND
from ..coordination.peers import Peers
from ..formats.signal import TRAIL_STEP, Claim, Signal
from ..subsystems import Subsystems
from .identification import Trail, certain_claim, claims_from, rotation_of
from .shared_heading import SharedHeading
from .sightings import Sightings
from .strokes import BOUT, Strokes

LONGEST_SEARCH = 3.0 * BOUT

_TRAIL_POINTS = 12
_STALE = 1.2  # s after which a robot's trail is no longer waited for
_DESERTED = 3.0  # s without another robot in the search
_LINGER = 0.3  # s for which it goes on after nobody needs it, so that the last news gets round


class Search:
    """`number` names the search in the fleet."""

    def __init__(
        self,
        mission: Mission,
        name: str,
        subsystems: Subsystems,
        peers: Peers,
        now: float,
        *,
        number: int,
        serial: int,
        tolerance: float | None,
        may_move: bool,
    ) -> None:
        """`tolerance` is that of `SharedHeading`."""
        self.number = number
        self._mission, self._peers, self._serial = mission, peers, serial
        self._odometry, self._tracker = subsystems.odometry, subsystems.tracker
        self._numbers = {robot: place for place, robot in enumerate(mission.names)}
        self._own = self._numbers[name]
        self.heading = SharedHeading(self._own, len(mission.names), subsystems, tolerance)
        self._began = self._needed = self._company = now
        self._origin = self._odometry.unaligned(self._odometry.centre)
        self._is_told_who = mission.platform.sensor.kind == "poses"
        self._may_move = may_move and not self._is_told_who
        self._strokes = Strokes(mission, name, subsystems, now)
        self._sightings = Sightings(self._odometry)
        self._own_trail = Trail()
        self._trails: dict[str, Trail] = {}
        self._signals: dict[str, Signal] = {}  # the last of each robot, even if it has left the search
        self._claims: dict[str, Claim] = {}
        # The angle of each linked robot's odometry frame against this one's.
        self.links: dict[str, float] = {}
        self._urge = 1
        for other in list(self._tracker.tracks):
            self._tracker.forget(other)

    @property
    def is_boxed_in(self) -> bool:
        """Whether the robot has no room for a stroke that others could see."""
        return self._may_move and self._strokes.length < 0.02

    def strangers(self, now: float) -> list[str]:
        """The robots that could take part, but that no chain of links is known to join to this one."""
        return [
            name
            for name in self._tracker.neighbours
            if not self._peers.complaint(name, now) and not self._is_joined(name)
        ]

    def is_over(self, now: float) -> bool:
        """Whether nobody needs the search any longer."""
        overdue = now - self._began > LONGEST_SEARCH + BOUT  # for others that joined much later
        return overdue or now - self._needed > _LINGER or now - self._company > _DESERTED

    def hear(self, name: str, boot: int, signal: Signal, now: float) -> None:
        """Take in another robot's signal."""
        self.number, self._signals[name], self._company = max(self.number, signal.search), signal, now
        if name in self._trails and self._trails[name].origin != (boot, signal.serial):
            del self._trails[name]  # it has joined anew, and what was seen of it fits no trail
            self.links.pop(name, None)
            self._claims.pop(name, None)
            self._sightings.clear()
        self._trails.setdefault(name, Trail((boot, signal.serial))).extend(signal, now)

    def work(self, now: float) -> None:
        """Read a new scan, and draw the conclusions from all that has been seen and heard."""
        tracker, has_news = self._tracker, self._tracker.has_news
        if has_news:
            tracker.update(now, "search", tracker.neighbours)
        if self._is_told_who:
            seen = {
                name: self._odometry.unaligned(tracker.blobs[at].position)
                for name, at in tracker.claimed.items()
            }
            self._claims |= {name: certain_claim(at - self._origin) for name, at in seen.items()}
            self._link({})
        elif has_news:
            self._strokes.aim(now)
            self._sightings.add(tracker.blobs, now)
            self._link(self._identify(now))
        self.heading.update(self.links, self._signals)
        self._weigh_need(now)

    def command(self, now: float) -> Drive:
        """The velocity to command now."""
        return self._strokes.command(now) if self._may_move and now <= self._needed + _LINGER else STAND

    def signal(self) -> Signal:
        """What to tell the others."""
        odometry, lever = self._odometry, self._mission.platform.body.centre
        times = (odometry.time - back * TRAIL_STEP for back in range(_TRAIL_POINTS - 1, -1, -1))
        poses = (odometry.unaligned_pose_at(max(time, self._began)) for time in times)
        signal = Signal(
            self.number,
            self._serial,
            self._urge,
            self.heading.reference,
            self.heading.correction,
            remainder(odometry.alignment, TURN),
            odometry.time - self._began,
            tuple(at + rect(lever, yaw) - self._origin for at, yaw in poses),
            {self._numbers[name]: claim for name, claim in self._claims.items()},
        )
        self._own_trail.extend(signal, odometry.time)
        return signal

    def end(self) -> None:
        """Keep only the tracks of robots that share this one's heading."""
        for name in list(self._tracker.tracks):
            if not self._is_joined(name):
                self._tracker.forget(name)

    def _is_joined(self, name: str) -> bool:
        return name in self._signals and self.heading.is_shared_by(self._signals[name])

    def _claims_on_self(self) -> dict[str, Claim]:
        own = self._own
        return {name: signal.claims[own] for name, signal in self._signals.items() if own in signal.claims}

    def _identify(self, now: float) -> dict[str, int]:
        """Make the claims, and return the number of each one's blob in the last scan."""
        if not self._strokes.have_differed(now):
            return {}
        trails = {name: trail for name, trail in self._trails.items() if now - trail.end < _STALE}
        series = self._sightings.series(now, min(trail.end for trail in (self._own_trail, *trails.values())))
        found = claims_from(
            self._mission.platform, series, self._origin, self._own_trail, trails, self._claims_on_self()
        )
        self._claims = {name: claim for name, (_, claim) in found.items()}
        latest = self._sightings.latest
        return {name: latest[row] for name, (row, _) in found.items() if row in latest}

    def _link(self, blobs: dict[str, int]) -> None:
        for name, theirs in self._claims_on_self().items():
            mine = self._claims.get(name)
            if mine is not None and (angle := rotation_of(self._mission.platform, mine, theirs)) is not None:
                if name in blobs:
                    self._tracker.assign(name, blobs[name])
                if name in self._tracker.tracks:
                    self.links[name] = angle

    def _weigh_need(self, now: float) -> None:
        """The search goes on while any robot has a stranger. Word of that may have to cross the whole graph."""
        heard = [
            beacon.signal.urge
            for name, beacon in self._peers.beacons.items()
            if beacon.signal is not None and not self._peers.is_overdue(name, now)
        ]
        reach = 1 if self._mission.is_planned else len(self._numbers) - 1
        wanting = now - self._began < LONGEST_SEARCH and self.strangers(now)
        self._urge = reach if wanting else max(min(max(heard, default=0), reach) - 1, 0)
        if self._urge or any(heard):
            self._needed = now
