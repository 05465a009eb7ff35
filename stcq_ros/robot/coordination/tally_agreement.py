"""A round with `motion: consensus`, through neighbours alone.

A robot adds itself to the round's tally once, with the edges that it cannot use and the errors that it measures.
When all robots that can be reached over the remaining edges are in, the first of them decides. An edge between
two robots that are both in can no longer be cut, so no two robots of one such team can both find themselves first.
"""

from dataclasses import replace
from math import inf

from ..control.slots import RigidSlots, Slots
from ..formats.radio import Beacon, Round, Tally
from .agreement import PATIENCE, Agreement

_CONFIRMING = 1.7  # s in which a good edge is confirmed; less than `PATIENCE`
_RETRY = 5.0  # s before the fleet is stopped again merely to take back an edge


class TallyAgreement(Agreement):
    """The mission's own edges, less those that cannot be used."""

    @property
    def _neighbours(self) -> tuple[str, ...]:
        return self._mission.neighbours[self._name]

    def begin_epoch(self, now: float) -> tuple[Slots, tuple[str, ...]]:
        neighbours = self.team.neighbours(self._name)
        self._heading.align(self._edges.view(now), neighbours)
        return RigidSlots(self._mission, self.shape, self.start, self.round.progress / 1e3), neighbours

    def _join(self, round_: Round, now: float) -> None:
        super()._join(round_, now)
        self._kept: list[str] = []
        self._judged: Tally | None = None

    def _take(self, beacon: Beacon, now: float) -> None:
        if beacon.decision:
            team = self.membership.team(beacon.tally)
            self._adopt(beacon.decision, beacon.tally, team, now - beacon.clock, now)
            if self.is_member and team.neighbours(self._name):
                self._accept(self.membership.design(self.round, beacon.tally, team))
        elif beacon.tally | self.tally != self.tally:
            self.tally |= beacon.tally
            self._peers.speak_by(now)

    def _work(self, now: float, unready: bool) -> str:
        """Enter the tally when possible, and watch over what was entered."""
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
            self._adopt(self._own_decision(design), tally, team, now + self._lead, now)
            self._accept(design)

    def explain(self, now: float) -> str:
        confirmed = self._edges.confirmed(now)
        unconfirmed = [
            f"{name} ({self._complaint(name, now)})" for name in self._neighbours if name not in confirmed
        ]
        waiting = f"waiting for {', '.join(unconfirmed)}" if unconfirmed else ""
        if self.decision is not None and not self.is_member:
            return "; ".join(filter(None, ("the others go on without this robot", waiting)))
        return "; ".join(filter(None, (self._objection, waiting)))

    def strangers(self, now: float) -> list[str]:
        joined = self._edges.confirmed(now)
        if joined and self.decision is None:
            joined, awaited = self.membership.reachable(self.tally)
            if awaited or not self._objection:
                return []  # the tally is not complete yet
        return self._fit((name for name in self._neighbours if name not in joined), now)

    def is_outvoted(self, now: float) -> bool:
        settled = self.round.moved and self.decision is None and now > self._edges.since + _CONFIRMING
        return settled and 0 < 2 * len(self._edges.confirmed(now)) < len(self._fit(self._neighbours, now))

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
        self.tally |= self.membership.entry(unusable, self._edges.errors(now, self.shape, kept), self.lessons)
        self.entered = self._ever_entered = True
        self._kept, self._decided = kept, now
        self._peers.speak_by(now)
