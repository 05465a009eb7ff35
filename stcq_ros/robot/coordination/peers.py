"""What each neighbour last said, and when this robot should speak itself."""

from collections.abc import Iterable
from math import inf

from ... import __version__
from ...mission.disturbance import REST_INTERVAL
from ...mission.model import Mission
from ..events import TICK_PERIOD
from ..formats.radio import Beacon, IndexMessage

_GAP, _QUIET_GAP = 1.2, REST_INTERVAL + 0.25  # s for which a robot may send neither an index nor a beacon
_PERIOD, _QUIET_PERIOD = 1.5, 20.0  # s for which it may send no beacon
_GRACE = 0.3  # s beyond the gap, after which a neighbour is overdue
_ASKING = 1.5  # s for which an overdue neighbour is asked to answer, before it is given up
_QUICK = 0.15  # s between beacons while something is being settled
_SPACING = 0.04
_ECHO = 0.2  # s after a new input at which a beacon repeats its index
_SLIGHT = 0.03  # m: an index needs no echo if its loss would misplace the robot by less


class Peers:
    """The neighbours' latest beacons. Repeated and overtaken ones are dropped.

    A *quiet* robot has said that it stands, and will speak seldom.
    """

    def __init__(self, mission: Mission, name: str, fingerprint: int) -> None:
        self._names = mission.names
        self._number = mission.names.index(name)
        self._fingerprint = fingerprint
        self.beacons: dict[str, Beacon] = {}
        self.heard = dict.fromkeys(mission.peers[name], -inf)
        self._expected = dict.fromkeys(self.heard, -inf)  # by when each must give a sign of life
        self._alive = dict.fromkeys(self.heard, -inf)  # when it last did
        self._indices: dict[str, tuple[int, int]] = {}  # the epoch and the sequence number of each one's last
        self.is_quiet = False
        self._strangers: dict[str, str] = {}  # the releases of those whose last beacon was of another one
        self._once_fit: set[str] = set()
        self._sent = self._indexed = -inf
        self._due = -inf

    def take(self, neighbour: str, beacon: Beacon, now: float) -> bool:
        """Keep a beacon. Return whether it is news from a robot with the same mission and design."""
        last = self.beacons.get(neighbour)
        if last is not None and last.boot == beacon.boot and beacon.counter <= last.counter:
            return False
        if last is not None and last.boot != beacon.boot and not self.is_overdue(neighbour, now):
            # It is of an earlier run; or of a new one, which is believed once the old one falls silent.
            self.rouse([neighbour], now)
            return False
        self.beacons[neighbour], self.heard[neighbour] = beacon, now
        self._note_life(neighbour, now, beacon.quiet)
        self._strangers.pop(neighbour, None)
        if beacon.fit:
            self._once_fit.add(neighbour)
        if beacon.asking:
            self.speak_by(self._sent + _QUICK)
        return beacon.fingerprint == self._fingerprint

    def refuse(self, neighbour: str, release: str, now: float) -> None:
        """Note that a neighbour runs another release. Nothing else of its beacon is acted on."""
        self._strangers[neighbour], self.heard[neighbour] = release, now
        self._note_life(neighbour, now, is_quiet=True)  # for all that is known

    def take_index(self, neighbour: str, message: IndexMessage, now: float) -> None:
        """A new index of the epoch that a neighbour has said it is in is a sign of life too."""
        decision = self.beacons[neighbour].decision if neighbour in self.beacons else None
        epoch_id, sequence = self._indices.get(neighbour, (None, -1))
        if decision is None or message.epoch_id != decision.identity:
            return
        if message.epoch_id != epoch_id or message.sequence > sequence:
            self._indices[neighbour] = (message.epoch_id, message.sequence)
            self._note_life(neighbour, now, self._is_said_quiet(neighbour) and not any(message.index))

    def rouse(self, neighbours: Iterable[str], now: float) -> bool:
        """Expect of these neighbours what is expected in motion. Return whether a quiet one has yet to answer.

        One that has been given up no longer counts, once a tick has had the chance to halt the fleet for it.
        """
        quiet = [name for name in neighbours if self._is_said_quiet(name)]
        for name in quiet:
            self._expected[name] = min(self._expected[name], max(now, self._alive[name] + _GAP + _GRACE))
        awaited = any(0.0 <= now - self._expected[name] <= _ASKING + 2.0 * TICK_PERIOD for name in quiet)
        if awaited and self.is_asking(now):
            self.speak_often()
        return awaited

    def complaint(self, neighbour: str, now: float) -> str:
        """Why a neighbour cannot take part; empty if it can."""
        if neighbour not in self.beacons and neighbour not in self._strangers:
            return "not heard yet"
        if now > self._expected[neighbour] + _ASKING:
            return "silent"
        if neighbour in self._strangers:
            return (
                f"it runs release {self._strangers[neighbour]} and this robot {__version__}: "
                "install the same release on every robot"
            )
        if self.beacons[neighbour].fingerprint != self._fingerprint:
            return "it has a different mission or design: give every robot the same file"
        if self.beacons[neighbour].fit:
            return ""
        return "it reports a fault or has shut down" if neighbour in self._once_fit else "not ready yet"

    def absence(self, name: str, now: float) -> str:
        """The name of a robot that takes no part, with the reason if that is its release."""
        return f"{name} ({self.complaint(name, now)})" if name in self._strangers else name

    def is_overdue(self, neighbour: str, now: float) -> bool:
        """Whether a message of this neighbour has been lost, at least, or a quiet one has been roused."""
        return now >= self._expected[neighbour]

    def is_asking(self, now: float) -> bool:
        """Whether a neighbour is overdue but not yet given up. Asking keeps packet loss from looking like death."""
        return any(0.0 <= now - expected <= _ASKING for expected in self._expected.values())

    @property
    def are_quiet(self) -> bool:
        """Whether every neighbour has said that it is quiet."""
        return all(map(self._is_said_quiet, self.heard))

    def all_know(self, serial: int, now: float) -> bool:
        """Whether every neighbour that is heard has the operator's order of this number."""
        return all(
            beacon.order[0] == serial or self.complaint(name, now) == "silent"
            for name, beacon in self.beacons.items()
        )

    def views(self, now: float) -> dict[str, dict[str, complex]]:
        """Where each neighbour that can take part sees its own neighbours."""
        return {
            neighbour: {
                self._names[number]: at for number, at in beacon.view.items() if number < len(self._names)
            }
            for neighbour, beacon in self.beacons.items()
            if not self.complaint(neighbour, now)
        }

    def seen_from(self, neighbour: str) -> complex | None:
        """Where a neighbour sees this robot, if it does."""
        return self.beacons[neighbour].view.get(self._number)

    def speak_by(self, time: float) -> None:
        """Send a beacon at `time` at the latest."""
        self._due = min(self._due, max(time, self._sent + _SPACING))

    def speak_often(self) -> None:
        """Keep the beacons coming, for as long as this is called."""
        self.speak_by(self._sent + _QUICK)

    def keep_quiet(self, now: float, is_quiet: bool) -> None:
        """Say whether this robot is quiet. The neighbours are told of a change at once."""
        if is_quiet != self.is_quiet:
            self.is_quiet = is_quiet
            self.speak_by(now)

    def note_own_index(self, now: float) -> None:
        """An index has been sent. It is a sign of life, so the next beacon can wait."""
        self._indexed = now

    def echo(self, now: float, change: float, next_sample: float) -> None:
        """Have a beacon repeat the index that has just changed the input by `change` m/s, if its loss would matter."""
        if change * min(next_sample - now, _PERIOD) > _SLIGHT:
            self.speak_by(now + _ECHO)

    def is_turn(self, now: float) -> bool:
        """Whether to send a beacon now; if so, it is taken as sent."""
        gap, period = (_QUIET_GAP, _QUIET_PERIOD) if self.is_quiet else (_GAP, _PERIOD)
        if now < min(self._due, self._sent + period, max(self._sent, self._indexed) + gap):
            return False
        self._sent, self._due = now, inf
        return True

    def _is_said_quiet(self, neighbour: str) -> bool:
        return neighbour in self.beacons and self.beacons[neighbour].quiet

    def _note_life(self, neighbour: str, now: float, is_quiet: bool) -> None:
        self._alive[neighbour] = now
        self._expected[neighbour] = now + (_QUIET_GAP if is_quiet else _GAP) + _GRACE
