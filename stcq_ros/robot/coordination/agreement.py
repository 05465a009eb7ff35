"""One robot's part in a round, in which the standing fleet agrees on its next epoch.

Any robot may call a new round, and whoever hears of it stands still. A round ends in one robot's decision, which
the others adopt. How that is reached depends on the mission's `motion`: see `tally_agreement.py` for
`consensus`, and `planned_agreement.py` for `planned`.
"""

import zlib
from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import replace
from math import inf

from ...design.result import Design
from ...mission.designer import fingerprint
from ...mission.lessons import Lessons
from ...mission.model import Mission
from ..control.epoch import Epoch
from ..control.slots import Slots
from ..formats.planning import Briefing, Report
from ..formats.radio import Beacon, Decision, Round, Tally
from ..subsystems import Subsystems
from ..tracking.edge_validation import EdgeValidator
from ..tracking.heading_alignment import HeadingAligner
from .membership import Membership, Team
from .peers import Peers

PATIENCE = 2.5  # s for which an edge or a robot is waited for before the fleet does without it
_PROGRESS_SLACK = 0.5  # s of the route that may pass while the news of a round is on its way


class Agreement(ABC):
    """The round that the robot is in, and its decision once there is one."""

    def __init__(
        self,
        mission: Mission,
        design: Design,
        name: str,
        boot: int,
        subsystems: Subsystems,
        peers: Peers,
        heading: HeadingAligner,
        edges: EdgeValidator,
    ) -> None:
        self._mission = mission
        self._name = name
        self._boot = boot
        self._subsystems = subsystems
        self._peers = peers
        self._heading = heading
        self._edges = edges
        self.membership = Membership(mission, design, name)
        self._lead = 0.4 + min(len(mission.names), 20) * mission.platform.delay / 2.0
        self._ever_entered = False
        self.lessons = Lessons()  # that this robot brings to the next round
        self._join(Round(), -inf)

    def _join(self, round_: Round, now: float) -> None:
        self.round = round_
        self.tally = Tally()
        self.decision: Decision | None = None
        self.team = Team((), ())
        self.design: Design | None = None
        self.start = inf  # when the decided epoch begins, on the robot's clock
        self.entered = False  # it has told the others that it is ready
        self._objection = ""
        self._began = self._waiting_since = self._decided = now
        if round_.moved:
            self._edges.leave_start(self._ever_entered)
        self._edges.restart(now)
        self._peers.speak_by(now)

    @property
    def shape(self) -> str:
        """The formation that this round is for."""
        return self.membership.shapes[self.round.shape]

    @property
    def is_member(self) -> bool:
        """Whether there is a decision and this robot is part of it."""
        return self.decision is not None and self._name in self.team.members

    def call(self, now: float, progress: float | None = None, shape: str | None = None) -> None:
        """Open the next round, which stops the fleet."""
        old = self.round
        self._join(
            Round(
                old.number + 1,
                old.moved or self.decision is not None,
                old.progress if progress is None else _milliseconds(progress),
                old.shape if shape is None else self.membership.shapes.index(shape),
            ),
            now,
        )

    def join(self, round_: Round, progress: float, now: float) -> None:
        """Leave an epoch for a neighbour's round. A neighbour that was not running does not know the progress."""
        behind = progress - round_.progress / 1e3 > _PROGRESS_SLACK
        self._join(replace(round_, progress=_milliseconds(progress)) if behind else round_, now)

    def hear(self, beacon: Beacon, now: float) -> str:
        """Take in a neighbour's round. Return a reason if a new one has to be called."""
        if beacon.round > self.round:
            self._join(beacon.round, now)
        if beacon.round < self.round or (self.decision and not beacon.decision):
            self._peers.speak_often()  # it is behind
            return ""
        if self.decision:
            return "" if beacon.decision == self.decision else "a neighbour is in a different epoch"
        if not self.entered and beacon.tally.ready & self.membership.mask([self._name]):
            self.decision = beacon.decision  # only so that the next round knows whether the fleet has moved
            return "this agent has restarted"
        self._take(beacon, now)
        return ""

    def work(self, now: float, unready: bool) -> str:
        """Do the periodic work. `unready` keeps this robot out of the round. Return a reason for a new one."""
        if self.decision is None and now - self._began < 8.0:
            self._peers.speak_often()
        if unready:
            self._waiting_since = now
        return self._work(now, unready)

    @abstractmethod
    def decide(self, now: float) -> None:
        """Make the decision, if it is this robot's to make and its time has come."""

    @abstractmethod
    def explain(self, now: float) -> str:
        """Whom or what the robot is waiting for."""

    @abstractmethod
    def strangers(self, now: float) -> list[str]:
        """The robots that are fit, and for lack of an edge to which this one cannot run."""

    @abstractmethod
    def begin_epoch(self, now: float) -> tuple[Slots, tuple[str, ...]]:
        """Align the heading. Return the epoch's slots, and the robots whose tracks are to follow them."""

    def review(self, epoch: Epoch, now: float) -> tuple[str, str] | None:
        """During an epoch, return the kind and the reason of a new round, if one is needed."""
        return None

    def is_outvoted(self, now: float) -> bool:
        """Whether most of the edges that this robot should have fail, so that the rest may agree by chance."""
        return False

    def steered_velocity(self, velocity: complex, turn_rate: float) -> complex:
        """What a twist of the formation asks of this robot, in the shared frame."""
        return velocity

    def beacon_parts(self, now: float) -> tuple[Report | None, Briefing | None]:
        """What the next beacon carries beside the round and the tally."""
        return None, None

    @abstractmethod
    def _work(self, now: float, unready: bool) -> str: ...

    @abstractmethod
    def _take(self, beacon: Beacon, now: float) -> None:
        """Take in a beacon of this round, while this robot has no decision."""

    def _own_decision(self, design: Design) -> Decision:
        identity = zlib.crc32(repr((self._boot, self.round)).encode())
        return Decision(identity, fingerprint(self._mission, design))

    def _adopt(self, decision: Decision, tally: Tally, team: Team, start: float, now: float) -> None:
        self.decision, self.tally, self.team, self.start, self._decided = decision, tally, team, start, now
        self._objection = ""
        self._edges.leave_start(self._ever_entered)
        self._peers.speak_by(now)

    def _accept(self, design: Design | None) -> None:
        """Keep the design that this robot derives from the decision, if it is the one that was meant."""
        if (
            design is not None
            and self.decision
            and fingerprint(self._mission, design) == self.decision.design
        ):
            self.design = design

    def _fit(self, names: Iterable[str], now: float) -> list[str]:
        """Those of these robots that could take part. None can until all are there for the first epoch."""
        peers = self._mission.peers[self._name]
        if not self.round.moved and any(self._peers.complaint(name, now) for name in peers):
            return []
        return [name for name in names if not self._peers.complaint(name, now)]

    def _complaint(self, neighbour: str, now: float) -> str:
        return self._peers.complaint(neighbour, now) or self._edges.complaint(neighbour, now)


def _milliseconds(seconds: float) -> int:
    return min(round(seconds * 1e3), 2**31 - 1)
