"""One robot's part in the rounds that `membership.py` describes."""

import zlib
from dataclasses import replace
from math import inf

from ...design.result import Design
from ...mission.designer import fingerprint
from ...mission.model import Mission
from ..formats.radio import Beacon, Decision, Round, Tally
from ..tracking.edge_validation import EdgeValidator
from .membership import Membership, Team
from .peers import Peers

PATIENCE = 2.5  # s for which an edge may be bad before the fleet does without it
_RETRY = 5.0  # s before the fleet is stopped again merely to take back an edge


class Agreement:
    """The round that the robot is in, its tally, and its decision once there is one."""

    def __init__(
        self, mission: Mission, design: Design, name: str, boot: int, peers: Peers, edges: EdgeValidator
    ) -> None:
        self._mission = mission
        self._name = name
        self._boot = boot
        self._peers = peers
        self._edges = edges
        self._neighbours = mission.neighbours[name]
        self.membership = Membership(mission, design, name)
        self._lead = 0.4 + min(len(mission.names), 20) * mission.platform.delay / 2.0
        self._ever_entered = False
        self._join(Round(), -inf)

    def _join(self, round_: Round, now: float) -> None:
        self.round = round_
        self.tally = Tally()
        self.decision: Decision | None = None
        self.team = Team((), ())
        self.design: Design | None = None
        self.start = inf  # when the decided epoch begins, on the robot's clock
        self.entered = False
        self._kept: list[str] = []
        self._judged: Tally | None = None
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
                old.progress if progress is None else min(round(progress * 1e3), 2**31 - 1),
                old.shape if shape is None else self.membership.shapes.index(shape),
            ),
            now,
        )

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
        if beacon.decision:
            self._adopt(beacon.decision, beacon.tally, now - beacon.clock, now)
        elif beacon.tally | self.tally != self.tally:
            self.tally |= beacon.tally
            self._peers.speak_by(now)
        return ""

    def work(self, now: float, unready: bool) -> str:
        """Enter the tally when possible, and watch over what was entered. Return a reason for a new round."""
        if self.decision is None and now - self._began < 8.0:
            self._peers.speak_often()
        if unready:
            self._waiting_since = now
        if not self.entered and self.decision is None:
            if not unready:
                self._enter(now)
            return ""
        confirmed = self._edges.confirmed(now)
        used = self.team.neighbours(self._name) if self.decision else self._kept
        for name in self._neighbours:
            if name not in used and name in confirmed:
                if now - self._decided > (_RETRY if name in self.team.members else 1.0):
                    return f"the edge to {name} can be used again"
            elif name in used and self.decision is None and self._edges.unconfirmed_for(name, now) > PATIENCE:
                return f"lost {name}: {self._complaint(name, now)}"
        return ""

    def decide(self, now: float) -> None:
        """If everyone within reach is in and this robot is the first of them, make the decision."""
        if not self.entered or self.decision is not None or self.tally == self._judged:
            return
        self._judged = self.tally
        ready, awaited = self.membership.reachable(self.tally)
        if awaited:
            self._objection = f"waiting for {', '.join(awaited)} to be ready"
            return
        tally = replace(self.tally, ready=self.membership.mask(ready))
        team = self.membership.team(tally)
        self._objection = self.membership.objection(self.round, team)
        design = None if self._objection else self.membership.design(self.round, tally, team)
        if design is None:
            self._objection = self._objection or "the graph that remains cannot be certified"
        elif team.members[0] == self._name:
            identity = zlib.crc32(repr((self._boot, self.round)).encode())
            self._adopt(Decision(identity, fingerprint(self._mission, design)), tally, now + self._lead, now)

    def explain(self, now: float) -> str:
        """Whom or what the robot is waiting for."""
        confirmed = self._edges.confirmed(now)
        unconfirmed = [
            f"{name} ({self._complaint(name, now)})" for name in self._neighbours if name not in confirmed
        ]
        waiting = f"waiting for {', '.join(unconfirmed)}" if unconfirmed else ""
        if self.decision is not None and not self.is_member:
            return "; ".join(filter(None, ("the others go on without this robot", waiting)))
        return "; ".join(filter(None, (self._objection, waiting)))

    def _enter(self, now: float) -> None:
        if self._began == -inf:
            self._began = self._waiting_since = now
        if not self.round.moved and any(self._peers.complaint(name, now) for name in self._neighbours):
            self._waiting_since = now  # the first epoch waits for everyone
            return
        kept = [name for name in self._edges.confirmed(now) if not self._peers.complaint(name, now)]
        if not kept or (len(kept) < len(self._neighbours) and now - self._waiting_since < PATIENCE):
            return  # a robot with no good edge stays out, and its neighbours cut it off
        unusable = [name for name in self._neighbours if name not in kept]
        self.tally |= self.membership.entry(unusable, self._edges.errors(now, self.shape, kept))
        self.entered = self._ever_entered = True
        self._kept, self._decided = kept, now
        self._peers.speak_by(now)

    def _adopt(self, decision: Decision, tally: Tally, start: float, now: float) -> None:
        self.decision, self.tally, self.start, self._decided = decision, tally, start, now
        self.team = self.membership.team(tally)
        self._objection = ""
        self._edges.leave_start(self._ever_entered)
        self._peers.speak_by(now)
        if self.is_member and self.team.neighbours(self._name):
            design = self.membership.design(self.round, tally, self.team)
            if design is not None and fingerprint(self._mission, design) == decision.design:
                self.design = design

    def _complaint(self, neighbour: str, now: float) -> str:
        return self._peers.complaint(neighbour, now) or self._edges.complaint(neighbour, now)
