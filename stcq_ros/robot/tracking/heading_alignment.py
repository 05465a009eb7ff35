"""Keeps a robot's estimate of the shared heading in line with its neighbours'.

Two robots with the same heading see each other in opposite directions. The angle by which they do not is the
*offset* between their headings.
"""

from cmath import phase, rect
from collections.abc import Collection, Mapping
from math import copysign, inf

from ...mission.model import Mission
from ..coordination.peers import Peers
from ..perception.odometry import DeadReckoning
from .tracker import Tracker

_GAIN = 0.02  # share of an offset that one beacon removes


class HeadingAligner:
    """Turns the local frame. `view` is always where this robot sees its neighbours."""

    def __init__(
        self, mission: Mission, name: str, tracker: Tracker, odometry: DeadReckoning, peers: Peers
    ) -> None:
        platform = mission.platform
        self._name = name
        self._tracker = tracker
        self._odometry = odometry
        self._peers = peers
        self._listed = mission.robots[name].heading
        self._error = platform.heading_error
        self._blur = platform.sensor.bearing_error
        self.usual_offset = 2.0 * platform.heading_error + 3.0 * self._blur + 0.01
        self._put_down = 0.0  # how far it had been turned when its heading was last taken from the mission
        self._offsets: dict[str, float] = {}
        self.is_known = mission.has_starts  # nor is it in an agent that came up after the fleet had moved

    def restart(self) -> None:
        """A round has begun, so the last epoch's offsets no longer count."""
        self._offsets = {}

    def take_from_mission(self) -> None:
        """Until the first epoch, the robot faces as the mission says, however it has been handled."""
        if self._odometry.turned > self._put_down:
            self._put_down = self._odometry.turned
            self._tracker.turn(self._listed - self._odometry.yaw)

    def follow(self, neighbour: str, mine: complex, theirs: complex, calm: bool) -> None:
        """During an epoch, turn a little towards a neighbour, or gyros creep apart until the fleet cannot rest."""
        offset = self._offsets[neighbour] = _offset(mine, theirs) if calm else 0.0
        if self._blur < abs(offset) < 2.0 * self.usual_offset:
            self._tracker.turn(_GAIN * (offset - copysign(self._blur, offset)))

    def is_outlier(self, neighbours: Collection[str]) -> bool:
        """Whether all of these neighbours have found this robot's heading off in the same direction."""
        return bool(self._common([self._offsets.get(name, 0.0) for name in neighbours]))

    def align(self, view: Mapping[str, complex], neighbours: Collection[str]) -> None:
        """Just before an epoch, turn half-way to the neighbours, who do likewise."""
        pairs = [(view.get(name), self._peers.seen_from(name)) for name in neighbours]
        products = [-theirs * mine.conjugate() for mine, theirs in pairs if mine and theirs]
        offsets, weights = [phase(product) for product in products], [abs(product) for product in products]
        if len(offsets) > 1 and (offset := self._common(offsets)):
            self._tracker.turn(offset)  # all disagree with this robot, so it goes all the way
        elif offsets and self._error:
            # A neighbour that is far off goes all the way itself, and must not drag this robot along.
            limit = self.usual_offset if len(offsets) > 1 else inf
            total = sum(w * max(-limit, min(limit, one)) for w, one in zip(weights, offsets, strict=True))
            self._tracker.turn(0.5 * total / sum(weights) / (1.0 + (self._blur / self._error) ** 2))

    def straighten(self, pairs: Mapping[str, tuple[complex, complex]]) -> None:
        """If one turn would put every neighbour where it says it is, this robot's heading is the wrong one.

        `pairs` holds this robot's measurement of each neighbour, and that neighbour's of it. Left until `align`,
        some of its edges would pass as good, and it would drag those neighbours along.
        """
        if len(pairs) > 1 and (offset := self._common([_offset(*pair) for pair in pairs.values()])):
            turn = rect(1.0, offset)
            if all(self._tracker.agrees(name, mine * turn, theirs) for name, (mine, theirs) in pairs.items()):
                self._tracker.turn(offset)

    def _common(self, offsets: list[float]) -> float:
        """The mean offset, if all are more than usual in the same direction; else zero."""
        one_sided = min(offsets) > self.usual_offset or max(offsets) < -self.usual_offset
        return sum(offsets) / len(offsets) if one_sided else 0.0


def _offset(mine: complex, theirs: complex) -> float:
    return phase(-theirs * mine.conjugate())
