"""What each neighbour last said, and when this robot should speak itself."""

from math import inf

from ... import __version__
from ...mission.model import Mission
from ..formats.radio import Beacon

SILENCE = 3.0  # s without a beacon, after which a neighbour is given up
_PERIOD = 1.0  # s between beacons when nothing happens
_OVERDUE = 1.5
_QUICK = 0.15  # s between beacons while something is being settled
_SPACING = 0.04


class Peers:
    """The neighbours' latest beacons. Repeated and overtaken ones are dropped."""

    def __init__(self, mission: Mission, name: str, fingerprint: int) -> None:
        self._names = mission.names
        self._number = mission.names.index(name)
        self._fingerprint = fingerprint
        self.beacons: dict[str, Beacon] = {}
        self.heard = dict.fromkeys(mission.peers[name], -inf)
        self._strangers: dict[str, str] = {}  # the releases of those whose last beacon was of another one
        self._once_fit: set[str] = set()
        self._sent = -inf
        self._due = -inf

    def take(self, neighbour: str, beacon: Beacon, now: float) -> bool:
        """Keep a beacon. Return whether it is news from a robot with the same mission and design."""
        last = self.beacons.get(neighbour)
        if last is not None and last.boot == beacon.boot and beacon.counter <= last.counter:
            return False
        if last is not None and last.boot != beacon.boot and not self.is_overdue(neighbour, now):
            return (
                False  # of an earlier run; or of a new one, which is believed once the old one falls silent
            )
        self.beacons[neighbour], self.heard[neighbour] = beacon, now
        self._strangers.pop(neighbour, None)
        if beacon.fit:
            self._once_fit.add(neighbour)
        if beacon.asking:
            self.speak_by(self._sent + _QUICK)
        return beacon.fingerprint == self._fingerprint

    def refuse(self, neighbour: str, release: str, now: float) -> None:
        """Note that a neighbour runs another release. Nothing else of its beacon is acted on."""
        self._strangers[neighbour], self.heard[neighbour] = release, now

    def complaint(self, neighbour: str, now: float) -> str:
        """Why a neighbour cannot take part; empty if it can."""
        if neighbour not in self.beacons and neighbour not in self._strangers:
            return "not heard yet"
        if now - self.heard[neighbour] > SILENCE:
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
        """Whether a beacon of this neighbour has been lost, at least."""
        return now - self.heard[neighbour] > _OVERDUE

    def is_asking(self, now: float) -> bool:
        """Whether a neighbour is overdue but not yet given up. Asking keeps packet loss from looking like death."""
        return any(_OVERDUE < now - heard <= SILENCE for heard in self.heard.values())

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

    def is_turn(self, now: float) -> bool:
        """Whether to send a beacon now; if so, it is taken as sent."""
        if now < self._due:
            return False
        self._sent, self._due = now, now + _PERIOD
        return True
