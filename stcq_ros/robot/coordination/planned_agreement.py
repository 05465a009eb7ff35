"""A round with `motion: planned`: the robots pool what they measure, and one of them plans for all.

Every robot hears every other. Each reports the edges that it has confirmed and the obstacles that it sees. The
team is the largest group that such edges connect, and its first robot, the *leader*, solves the layout and
sends the plan. If each robot planned for itself, two computers could break a tie differently.
"""

from cmath import rect
from math import inf, remainder

from ...design.graph import Graph
from ...design.result import Design
from ...errors import InputError
from ...mission.changes import SCALE
from ...mission.designer import planned_design
from ...mission.model import in_plane
from ...mission.platform import TURN
from ..control.epoch import Epoch
from ..control.slots import PlannedSlots, Slots
from ..formats.planning import Briefing, Report
from ..formats.radio import Beacon, Decision, MalformedError, Round, Tally
from ..perception.blob_detection import Blob
from ..perception.obstacles import ObstacleMap
from ..tracking.track import Track
from .agreement import PATIENCE, Agreement
from .layout import largest_part
from .leader import Statement, brief, edges_between
from .membership import Team, power_of

_GATHERING = 0.15  # s for which the team must have been complete, so that late edges are in too
_REPLANNING = 2.0  # s between attempts to plan
_RETURN = 2.0  # s into an epoch before the fleet stops to take back a robot
_ADOPTION = 1.5  # s into an epoch by which every member must have been heard to be in it
_SETTLING = 0.4  # s from the end of a plan until the robots stand
_FOLLOWED = 12  # robots that are tracked beside the neighbours, to be found in the next round
_ANGLE_SLACK = (
    0.03,
    0.3,
)  # rad by which two robots' angles of the formation may differ: at rest, and turning


class PlannedAgreement(Agreement):
    """Reports to the leader, plans as the leader, and calls a round when a plan is used up."""

    _slots: PlannedSlots | None = None  # of the last epoch that this robot took part in
    _angle: float | None = 0.0  # of the formation; None once the fleet has run without this robot
    _turned = -inf  # when the formation last turned
    _map: ObstacleMap | None = None

    def _join(self, round_: Round, now: float) -> None:
        if now > -inf:
            self._angle = self._present_angle(now)
        if round_.moved and not self._ever_entered:
            self._angle = None
        super()._join(round_, now)
        self._briefing: Briefing | None = None
        self._proposal: tuple[Tally, Briefing] | None = None
        self._leads = self._reviewed = False
        self._complete_since, self._planned = inf, -inf
        self._map = None

    def decide(self, now: float) -> None:
        # Planning may take a second, so the epoch's start is only set at the next event, whose time is fresh.
        if self._proposal is not None and now > self._planned and self.decision is None:
            tally, briefing = self._proposal
            design = self._design_for(tally, briefing)
            assert design is not None  # `_lead_round` has made sure
            self._leads = True
            self._adopt_plan(self._own_decision(design), tally, briefing, now + self._lead, now)

    def explain(self, now: float) -> str:
        confirmed = self._edges.confirmed(now)
        unheard = [(name, self._peers.complaint(name, now)) for name in self._mission.peers[self._name]]
        awaited = [(name, why) for name, why in unheard if why]
        if not confirmed and self._heading.is_known:
            heard = [name for name, why in unheard if not why]
            awaited += [(name, self._edges.complaint(name, now)) for name in self._nearest(heard, now)[:3]]
        waiting = f"waiting for {', '.join(f'{name} ({why})' for name, why in awaited)}" if awaited else ""
        if self.decision is not None and not self.is_member:
            return "; ".join(filter(None, ("the others go on without this robot", waiting)))
        return "; ".join(filter(None, (self._objection, waiting)))

    def strangers(self, now: float) -> list[str]:
        names, own = self._mission.names, self.membership.numbers[self._name]
        if self.decision is not None:
            confirmed = self._edges.confirmed(now)
            return [] if set(confirmed) & set(self.team.members) else self._fit(self.team.members, now)
        parts = Graph(len(names), tuple(edges_between(self._statements(now)))).parts
        part = next(part for part in parts if own in part)
        if self.round.moved and 2 * len(part) > len(names):
            return []
        return self._fit((name for number, name in enumerate(names) if number not in part), now)

    def begin_epoch(self, now: float) -> tuple[Slots, tuple[str, ...]]:
        assert self._briefing is not None
        briefing, members, tracker = self._briefing, self.team.members, self._subsystems.tracker
        own, layout, end = members.index(self._name), briefing.plan.waypoints[0], briefing.plan.waypoints[-1]
        tracker.turn(briefing.corrections[own])
        nearest = sorted(range(len(members)), key=lambda other: abs(end[other] - end[own]))[: _FOLLOWED + 1]
        followed = dict.fromkeys(
            [*self.team.neighbours(self._name), *(members[n] for n in nearest if n != own)]
        )
        # The layout also places the robots that this one cannot see, or has mistaken.
        for number, name in enumerate(members):
            at = self._subsystems.odometry.centre + (layout[number] - layout[own]) * rect(1.0, briefing.angle)
            if name not in followed:
                tracker.forget(name)
            elif name not in tracker.tracks or abs(tracker.tracks[name].at(now) - at) > 0.15:
                tracker.forget(name)
                tracker.tracks[name] = Track(Blob(at, 0.05, now), self._mission.platform)
        progress = self.round.progress / 1e3
        self._slots = PlannedSlots(
            self._mission, members, briefing.plan, briefing.angle, self.start, progress
        )
        return self._slots, tuple(followed)

    def review(self, epoch: Epoch, now: float) -> tuple[str, str] | None:
        assert self._slots is not None
        plan = self._slots.plan
        if now > epoch.start + _ADOPTION and (absent := self._unbriefed(now)):
            return "neighbour", f"{absent[0]} has not taken up the plan"
        if now < self._slots.arrival + _SETTLING:
            return None
        if not plan.is_final:
            return "plan", "measuring anew, to plan the rest of the way"
        if not self._reviewed:
            # The protocol would remove what is left too, but on a long chain that takes minutes.
            self._reviewed, tolerance = True, self._mission.tolerance
            travel = max(
                abs(end - begin) for begin, end in zip(plan.waypoints[0], plan.waypoints[-1], strict=True)
            )
            if travel > 2.0 * tolerance and self._largest_error(epoch, now) > 0.7 * tolerance:
                return "plan", "measuring anew, to correct the drift of the way"
        dispute = self._angle_dispute(now)
        return ("disagreement", dispute) if dispute else None

    def steered_velocity(self, velocity: complex, turn_rate: float) -> complex:
        arm = 0j if self._slots is None else self._slots.arm(self._name)
        return (velocity + 1j * turn_rate * arm) * rect(1.0, self._angle or 0.0)

    def beacon_parts(self, now: float) -> tuple[Report | None, Briefing | None]:
        if self.decision is None:
            return self._report(now), None
        angle = self._present_angle(now)
        return Report(angle) if angle else None, self._briefing if self._leads and self._unbriefed(
            now
        ) else None

    def _take(self, beacon: Beacon, now: float) -> None:
        if beacon.decision is None:
            return
        if not beacon.tally.ready & self.membership.mask([self._name]):
            self._angle = None
            self._adopt(beacon.decision, beacon.tally, self._team_of(beacon.tally), now - beacon.clock, now)
        elif beacon.briefing is not None:
            self._adopt_plan(beacon.decision, beacon.tally, beacon.briefing, now - beacon.clock, now)

    def _work(self, now: float, unready: bool) -> str:
        if self.decision is not None:
            outsiders = [name for name in self._edges.confirmed(now) if name not in self.team.members]
            if self.is_member and outsiders and now - self._decided > _RETURN:
                return f"{outsiders[0]} can take part again"
            return ""
        if self._began == -inf:
            self._began = self._waiting_since = now
        subsystems = self._subsystems
        if now >= self._edges.since and subsystems.scans.is_fresh(now):
            self._map = self._map or ObstacleMap(
                self._mission.platform, subsystems.scans, subsystems.odometry
            )
            self._map.update(now, list(self._edges.view(now).values()))
        ready = (
            not unready and bool(self._edges.confirmed(now)) and self._map is not None and self._map.is_ready
        )
        if ready != bool(self.tally.ready):
            self.tally = Tally(self.membership.mask([self._name] * ready), lessons=self.lessons)
            self._peers.speak_by(now)
        if ready:
            self.entered = self._ever_entered = True
            self._lead_round(now)
        return ""

    def _nearest(self, names: list[str], now: float) -> list[str]:
        """These robots by their distance, as far as the tracks or else the start positions tell it."""
        tracks, centre = self._subsystems.tracker.tracks, self._subsystems.odometry.centre
        places = {name: in_plane(self._mission.robots[name].start) for name in names if self._edges.has_hint}
        places |= {name: track.at(now) for name, track in tracks.items()}
        return sorted(names, key=lambda name: abs(places.get(name, inf) - centre))

    def _lead_round(self, now: float) -> None:
        """Find the team. If it is complete and this robot is its first, plan."""
        names, statements = self._mission.names, self._statements(now)
        edges = edges_between(statements)
        team = largest_part(len(names), tuple(edges)) if edges else []
        absent = ", ".join(name for number, name in enumerate(names) if number not in team)
        unready = ", ".join(names[number] for number in team if not statements[number].ready)
        objection = f"waiting for {unready} to be ready" if unready else ""
        if absent and not self.round.moved:
            objection = f"the first epoch needs every robot, and no usable edge leads to {absent}"
        elif 2 * len(team) <= len(names):
            objection = f"the fleet may be split: no usable edge leads to {absent}"
        elif absent and now - self._waiting_since < PATIENCE:
            objection = f"looking for {absent}"
        self._complete_since = inf if objection else min(self._complete_since, now)
        if objection or names[team[0]] != self._name:
            self._objection = objection or f"waiting for the plan of {names[team[0]]}"
        elif now - self._complete_since >= _GATHERING and now - self._planned >= _REPLANNING:
            self._planned, self._objection = now, ""
            try:
                briefing, misfit = brief(
                    self._mission, self.shape, {number: statements[number] for number in team}
                )
            except InputError as error:
                self._objection = f"there is no plan: {error}"
                return
            members, power, lessons = [names[number] for number in team], power_of(misfit), self.lessons
            for name in members[1:]:
                lessons |= self._peers.beacons[name].tally.lessons
            tally = Tally(self.membership.mask(members), 0, power, power, lessons)
            if self._design_for(tally, briefing) is None:
                self._objection = "the graph that remains cannot be certified"
            else:
                self._proposal = (tally, Briefing.unpack(briefing.pack()))  # as the others will read it

    def _statements(self, now: float) -> dict[int, Statement]:
        """What each robot that is fit has said in this round, by number."""
        numbers = self.membership.numbers
        view = {numbers[name]: at for name, at in self._edges.view(now).items()}
        statements = {numbers[self._name]: Statement(True, view, self._report(now))}
        for name, beacon in self._peers.beacons.items():
            current = beacon.round == self.round and beacon.decision is None
            if current and beacon.report is not None and not self._peers.complaint(name, now):
                statements[numbers[name]] = Statement(bool(beacon.tally.ready), beacon.view, beacon.report)
        return statements

    def _report(self, now: float) -> Report:
        confirmed = tuple(self.membership.numbers[name] for name in self._edges.confirmed(now))
        return Report(self._angle, confirmed, self._map.points if self._map and self.tally.ready else ())

    def _team_of(self, tally: Tally, briefing: Briefing | None = None) -> Team:
        members = self.membership.members(tally)
        if briefing is None:
            return Team(members, ())
        slots = briefing.plan.slots
        if (
            len(slots) != len(members)
            or len(set(slots)) < len(slots)
            or max(slots) >= len(self._mission.names)
        ):
            raise MalformedError("its plan is for other robots or slots than the mission has")
        return Team(members, tuple((members[one], members[other]) for one, other in briefing.plan.edges))

    def _adopt_plan(
        self, decision: Decision, tally: Tally, briefing: Briefing, start: float, now: float
    ) -> None:
        self._adopt(decision, tally, self._team_of(tally, briefing), start, now)
        self._briefing, self._angle = briefing, briefing.angle
        self._accept(self._design_for(tally, briefing))

    def _design_for(self, tally: Tally, briefing: Briefing) -> Design | None:
        members = self.membership.members(tally)
        return planned_design(self._mission, members, briefing.plan, SCALE**tally.spread, tally.lessons)

    def _unbriefed(self, now: float) -> list[str]:
        """The members that have yet to be heard with the decision."""
        beacons = self._peers.beacons
        others = (name for name in self.team.members if name != self._name)
        return [name for name in others if name not in beacons or beacons[name].decision != self.decision]

    def _present_angle(self, now: float) -> float | None:
        if not self.is_member or self._slots is None or self._briefing is None:
            return self._angle
        angle, rate = self._slots.attitude(now)
        self._turned = now if rate else self._turned
        return remainder(angle, TURN)

    def _angle_dispute(self, now: float) -> str:
        """Each robot adds up the operator's turns by itself, and may have missed some."""
        angle = self._present_angle(now) or 0.0
        for name in self.team.neighbours(self._name):
            beacon, heard = self._peers.beacons.get(name), self._peers.heard[name]
            if beacon is not None and beacon.decision == self.decision and now - heard < 0.3:
                theirs = (beacon.report and beacon.report.angle) or 0.0
                if abs(remainder(angle - theirs, TURN)) > _ANGLE_SLACK[heard - self._turned < 1.0]:
                    return f"this robot and {name} have turned the formation by different angles"
        return ""

    def _largest_error(self, epoch: Epoch, now: float) -> float:
        offsets = epoch.slots.offsets(self._name, epoch.neighbours, now)
        centre, tracks = self._subsystems.odometry.centre, self._subsystems.tracker.tracks
        return max(abs(centre - tracks[name].at(now) - in_plane(offset)) for name, offset in offsets.items())
