"""Takes a robot through the states of `states.py`: a round, an epoch, a round, an epoch."""

from dataclasses import replace
from math import inf

from ..design.result import Design
from ..mission.changes import SCALE
from ..mission.lessons import MOST_CORRECTIONS, Lessons
from ..mission.model import Mission
from .actions import Drive, SendBeacon
from .control.base_controller import STAND
from .control.epoch import Epoch
from .control.epoch_controller import STEER_TIMEOUT, EpochController
from .coordination.agreement import Agreement
from .coordination.formation_requests import FormationRequests
from .coordination.orders import Orders
from .coordination.peers import Peers
from .coordination.planned_agreement import PlannedAgreement
from .coordination.tally_agreement import TallyAgreement
from .formats.radio import Beacon, MalformedError, Mode
from .formats.signal import Signal
from .localization.localizer import Localizer
from .localization.search import Search
from .safety.deadlock import DeadlockDetector
from .safety.retries import GOOD_EPOCH, RetryLimit
from .states import State, state_of
from .subsystems import Subsystems
from .tracking.edge_validation import EdgeValidator
from .tracking.heading_alignment import HeadingAligner
from .tracking.reacquisition import Reacquisition
from .verification.verifier import Verifier

_SETTLING = 1.0  # s after a plan has ended, in which the robots may still be catching up with it
# Reasons for a new round that are no fault.
_ROUTINE = ("shape", "edge", "plan", "order", "shutdown", "search", "correction")
_HUSH = 0.6  # s from the last survey until a robot is quiet; the beacon that says so repeats the surveys


class Supervisor:
    """The robot has a `controller` only while it is in the agreed team. Without one it moves only in a search."""

    def __init__(
        self,
        mission: Mission,
        design: Design,
        fingerprint: int,
        name: str,
        boot: int,
        subsystems: Subsystems,
        orders: Orders,
    ) -> None:
        self._mission = mission
        self._fingerprint = fingerprint
        self._name = name
        self._boot = boot
        self._subsystems = subsystems
        self._orders = orders
        self._deadlock = DeadlockDetector(subsystems.guard)
        self._beacons = 0
        self._retries = RetryLimit()
        self.peers = Peers(mission, name, fingerprint)
        shared = (mission, name, subsystems.tracker, subsystems.odometry, self.peers)
        heading = HeadingAligner(*shared)
        self.edges = EdgeValidator(*shared, heading)
        self._reacquisition = Reacquisition(*shared, heading, self.edges)
        kind = PlannedAgreement if mission.is_planned else TallyAgreement
        self.agreement: Agreement = kind(
            mission, design, name, boot, subsystems, self.peers, heading, self.edges
        )
        self.localizer = Localizer(mission, name, subsystems, self.peers, heading, self.edges, self.agreement)
        self.formations = FormationRequests(mission)
        self.controller: EpochController | None = None
        self.verifier: Verifier | None = None  # it comes and goes with the controller
        self.steering = (-inf, 0j, 0.0)  # when the operator's last twist came, and what it was
        self._halted = (-inf, "")

    @property
    def may_move(self) -> bool:
        """Whether the robot is in an epoch or in a search."""
        return self.controller is not None or self.localizer.search is not None

    @property
    def surveyed(self) -> dict[str, complex]:
        """While the fleet is quiet, this robot's position minus each neighbour's, as it has been averaged."""
        return self.verifier.averages() if self.verifier is not None and self.peers.is_quiet else {}

    def command(self, now: float) -> Drive:
        """The velocity to command now. A robot does not move off before it has heard its neighbours."""
        driver = self.controller or self.localizer.search
        command = STAND if driver is None else driver.command(now)
        return STAND if command != STAND and self.peers.rouse(self.peers.heard, now) else command

    def expect_motion(self, now: float) -> None:
        """The operator is about to move the fleet, so what was verified or corrected no longer counts."""
        self.agreement.lessons = replace(self.agreement.lessons, corrections=0)
        if self.verifier is not None:
            self.verifier.withdraw(now)

    def progress(self, now: float) -> float:
        """The seconds of the route that are done."""
        return (
            self.controller.epoch.slots.progress(now)
            if self.controller
            else self.agreement.round.progress / 1e3
        )

    def state(self, now: float) -> tuple[State, str]:
        """The robot's state, and the reason for it."""
        state = state_of(
            self._orders.mode, in_epoch=self.controller is not None, has_moved=not self.edges.at_start
        )
        if state == "stopped":
            return state, f"{self._orders.reason}; `stcq fleet reset` lifts it"
        if state == "running":
            members = set(self.agreement.team.members)
            absent = [self.peers.absence(name, now) for name in self._mission.names if name not in members]
            assert self.verifier is not None
            return state, f"without {', '.join(absent)}" if absent else self.verifier.shortcoming
        fault = self._subsystems.health.fault(now)
        if state == "idle":
            return state, fault or self.agreement.explain(now) or "ready for `stcq fleet start`"
        if self.localizer.search is not None:
            return state, "searching: the robots make small strokes to find each other"
        reason = fault or self._deadlock.last_reason or self.localizer.outcome
        if not reason and now - self._halted[0] < 3.0:  # the usual time that a round takes
            reason = f"agreeing on the next epoch: {self._halted[1]}"
        return state, reason or self.agreement.explain(now) or "agreeing on an epoch"

    def tick(self, now: float, fault: str) -> None:
        """Do the periodic work. `fault` is why the robot is unfit to move, if it is."""
        if self.localizer.search is not None:
            self._work_on_search(self.localizer.search, now)
            return
        searching = self._must_look(now)
        if searching and not fault:
            self._find_neighbours(now)
        if self.controller is not None and self.verifier is not None:
            self._check_neighbours(self.controller, now)
            self.verifier.work(now, self._is_under_way(self.controller, now))
            self._schedule_sensor(self.controller, now, searching or self.verifier.needs_scans)
            self._correct(self.verifier, now)
        self._work_on_round(now, fault)
        if reason := self.localizer.review(now, self.controller is not None, self._is_able(now)):
            self._call_round(now, "search", reason)
            self.localizer.begin(now, self.agreement.round.number)
        if self.peers.is_asking(now):
            self.peers.speak_often()

    def accepts(self, neighbour: str, beacon: Beacon, now: float) -> bool:
        """Keep a beacon, and return whether it is to be acted on."""
        if beacon.fingerprint == self._fingerprint and not self.agreement.membership.is_sound(
            beacon.round, beacon.tally
        ):
            raise MalformedError("it names a robot, edge or formation that the mission does not have")
        if beacon.signal is not None and beacon.signal.search > beacon.round.number:
            raise MalformedError("its search is of a round that has not begun")
        return self.peers.take(neighbour, beacon, now)

    def hear(self, neighbour: str, beacon: Beacon, now: float) -> None:
        """Act on a beacon."""
        agreement = self.agreement
        if beacon.round > agreement.round and self.controller is not None:
            progress = self.progress(now)
            self._end_epoch(now, f"{neighbour} called for it")
            agreement.join(beacon.round, progress, now)
        if reason := agreement.hear(beacon, now):
            self._call_round(now, "round", reason)
        if beacon.signal is not None:
            self._hear_signal(neighbour, beacon.boot, beacon.signal, now)
        self._begin_epoch(now)
        controller = self.controller
        if controller is None or beacon.decision != agreement.decision:
            return
        if not controller.epoch.keep_time(beacon.clock, now):
            controller.trouble = ("clock", f"{neighbour}'s time has jumped ahead")
            return
        if beacon.pool is not None and self.verifier is not None:
            self.verifier.hear(beacon.pool, now)
        if beacon.latest is not None and neighbour in controller.epoch.neighbours:
            controller.receive(neighbour, beacon.latest, now)
            if doubt := self.edges.audit(
                neighbour,
                now,
                controller.epoch.neighbours,
                controller.epoch.is_calm and now > controller.epoch.slots.arrival + _SETTLING,
            ):
                controller.trouble = ("disagreement", doubt)

    def halt(self, now: float, kind: str, reason: str) -> None:
        """Stop the fleet, if it counts on this robot."""
        agreement = self.agreement
        if self.localizer.search is not None:
            self.localizer.end(now, finished=False)
            self._call_round(now, kind, reason)
        elif agreement.is_member or (agreement.entered and agreement.decision is None):
            self._call_round(now, kind, reason)

    def fail(self, now: float, kind: str, reason: str) -> None:
        """Halt for a fault of this robot's own. If it has no tries left, latch a stop."""
        moving = self.may_move or kind == "scene"  # which is only checked in motion
        self.halt(now, kind, reason)
        self.localizer.note_fault(kind)
        if moving and self._retries.is_spent(kind):
            self._orders.give(Mode.STOP, f"{self._name} gave up, because {reason}")
            self.peers.speak_by(now)

    def settle(self, now: float) -> None:
        """End an epoch that is in trouble, begin one that has been agreed on, and be quiet if all stand."""
        controller = self.controller
        if controller is not None and controller.trouble is not None:
            kind, reason = controller.trouble
            steered = now >= controller.epoch.slots.arrival and bool(controller.epoch.slot_velocity(now))
            if kind == "blocked" and self._deadlock.blocked(self._subsystems.odometry.centre, steered, now):
                kind, reason = "deadlock", f"deadlock: {reason}, epoch after epoch"
            controller.monitor.doubt(reason)
            self.agreement.lessons |= Lessons(saturated=kind == "saturation")
            self.fail(now, kind, reason)
        if self.controller is None:
            self.agreement.decide(now)
            self._begin_epoch(now)
        self.peers.keep_quiet(now, self._is_quiet(now))
        if self.controller is not None:
            self.controller.rest(now, self.peers.is_quiet)

    def beacon(self, now: float) -> SendBeacon:
        """What to tell the neighbours."""
        agreement, epoch = self.agreement, self.controller.epoch if self.controller else None
        self._beacons += 1
        view = self.edges.view(now, epoch.neighbours if epoch else ())
        beacon = Beacon(
            self._boot,
            self._beacons % 2**32,
            self._fingerprint,
            not self._subsystems.health.fault(now),
            self.peers.is_asking(now),
            (self._orders.serial, self._orders.mode),
            agreement.round,
            agreement.tally,
            agreement.decision,
            now - (epoch.start if epoch else agreement.start) if agreement.decision else 0.0,
            epoch.latest if epoch else None,
            {agreement.membership.numbers[name]: at for name, at in view.items()},
            *agreement.beacon_parts(now),
            self.localizer.search.signal() if self.localizer.search else None,
            self.verifier.pool() if self.verifier else None,
            self.peers.is_quiet,
        )
        return SendBeacon(beacon.pack())

    def _is_quiet(self, now: float) -> bool:
        """Whether the fleet is stopped, or has been surveyed at rest with no input near this robot."""
        if self.controller is None or self.verifier is None:
            return self._orders.mode is Mode.STOP and self.peers.all_know(self._orders.serial, now)
        verdict, epoch = self.verifier.verdict, self.controller.epoch
        return (
            verdict is not None
            and now - verdict.time > _HUSH
            and bool(epoch.design.dead_band)
            and epoch.is_resting
            and self.controller.is_parked
        )

    def _is_under_way(self, controller: EpochController, now: float) -> bool:
        return (
            now < max(controller.epoch.start, controller.epoch.slots.arrival)
            or not controller.epoch.slots.is_final
            or self.progress(now) < self.formations.route.duration
            or self.formations.due(self.agreement.shape, self.progress(now), running=True) is not None
        )

    def _correct(self, verifier: Verifier, now: float) -> None:
        """A new epoch aligns the headings, plans anew if there is a plan, and has a narrower dead band."""
        verdict = verifier.verdict
        if verdict is None:
            return
        if verdict.bound <= self._mission.tolerance:
            self.agreement.lessons = Lessons()
        elif verdict.is_improvable and (done := self.agreement.lessons.corrections) < MOST_CORRECTIONS:
            self.agreement.lessons = Lessons(corrections=done + 1)
            self._call_round(now, "correction", f"correcting, since {verifier.shortcoming}")

    def _is_able(self, now: float) -> bool:
        return self._orders.mode is Mode.RUN and not self._subsystems.health.fault(now)

    def _hear_signal(self, neighbour: str, boot: int, signal: Signal, now: float) -> None:
        localizer, agreement = self.localizer, self.agreement
        number = localizer.invitation(now) if localizer.search is None else None
        if number is not None and self._is_able(now):
            if agreement.entered or agreement.decision is not None:
                self._call_round(now, "search", f"{neighbour} is searching for the others")
            localizer.begin(now, number)
        if localizer.search is not None:
            localizer.search.hear(neighbour, boot, signal, now)

    def _work_on_search(self, search: Search, now: float) -> None:
        self._subsystems.power.need_by(now, now)
        self.peers.speak_often()
        if self._subsystems.scans.is_fresh(now):
            search.work(now)
        if self._subsystems.guard.is_blind:
            self.fail(now, "blind", "the sensor's scans are empty")
        elif search.is_over(now):
            self.localizer.end(now, finished=True)
            self._halted = (now, "the search has ended")
            self.agreement.call(now)  # only what is measured from rest counts

    def _partners(self) -> tuple[str, ...]:
        """The robots that the epoch counts on: this one's neighbours in it, or with a plan all its members."""
        team = self.agreement.team
        if self._mission.is_planned:
            return tuple(name for name in team.members if name != self._name)
        return team.neighbours(self._name)

    def _must_look(self, now: float) -> bool:
        """Whether any neighbour is outside the epoch, unseen or unheard, or the robots move along a plan."""
        controller = self.controller
        return (
            controller is None
            or controller.is_searching
            or now < controller.epoch.slots.arrival + _SETTLING
            or len(self._partners()) < len(self._subsystems.tracker.neighbours)
            or any(self.peers.is_overdue(name, now) for name in self._partners())
        )

    def _find_neighbours(self, now: float) -> None:
        scans, epoch = self._subsystems.scans, self.controller.epoch if self.controller else None
        if not scans.is_fresh(now):
            return
        settled = epoch is not None and epoch.is_resting and not self._mission.is_planned
        offsets = self._mission.offsets(self._name, self.agreement.shape) if settled else {}
        self._reacquisition.update(now, epoch.followed if epoch else (), offsets)
        self.edges.confirm(now, self.agreement.round.number)
        if scans.unreadable:
            self._subsystems.log.mention(now, "unreadable", f"cannot read the scans: {scans.unreadable}")

    def _check_neighbours(self, controller: EpochController, now: float) -> None:
        controller.check_neighbours(now)
        for name in self._partners():
            if complaint := self.peers.complaint(name, now):
                controller.trouble = ("neighbour", f"lost {name}: {complaint}")

    def _schedule_sensor(self, controller: EpochController, now: float, searching: bool) -> None:
        """The sensor may rest until the next sample, unless a search or the collision guard needs it."""
        travelling = controller.is_steered(now) or self.progress(now) < self.formations.route.duration
        at_rest = controller.is_parked and controller.epoch.is_resting and not travelling
        needed = searching or (self._subsystems.guard.enabled and not at_rest)
        self._subsystems.power.need_by(now if needed else controller.epoch.due, now)

    def _work_on_round(self, now: float, fault: str) -> None:
        """Enter the present round when fit to, and call a new one for an edge, a plan or a change of shape."""
        unready = bool(fault) or self._orders.mode is not Mode.RUN or self._is_held_up(now)
        if reason := self.agreement.work(now, unready):
            self._call_round(now, "edge", reason)
        if self.controller is not None and (verdict := self.agreement.review(self.controller.epoch, now)):
            self._call_round(now, *verdict)
        running = self.controller is not None
        if shape := self.formations.due(self.agreement.shape, self.progress(now), running):
            self._call_round(now, "shape", f"changing to the formation `{shape}`", shape)

    def _is_held_up(self, now: float) -> bool:
        if self.controller is not None:
            return False
        (time, velocity, turn_rate), route, progress = (
            self.steering,
            self.formations.route,
            self.progress(now),
        )
        steered = now - time < STEER_TIMEOUT
        wanted = self.agreement.steered_velocity(
            route.velocity(progress) + velocity * steered, route.turn_rate(progress) + turn_rate * steered
        )
        return bool(self._deadlock.reason(wanted, now))

    def _call_round(self, now: float, kind: str, reason: str, shape: str | None = None) -> None:
        progress = self.progress(now)
        self._end_epoch(now, reason)
        self.agreement.call(now, progress, shape)
        self._subsystems.log.say(
            "info" if kind in _ROUTINE else "warning",
            kind,
            f"{'calling a search' if kind == 'search' else 'halting the fleet'}: {reason}",
        )

    def _end_epoch(self, now: float, reason: str) -> None:
        self._halted = (now, reason)
        if self.controller is not None and self.verifier is not None:
            if now - self.controller.epoch.start >= GOOD_EPOCH:
                self._retries.clear()
                self.localizer.forgive()
            self.controller.end(now)
            self.verifier.end()
            self.controller = self.verifier = None
            self.peers.rouse(self.peers.heard, now)
            self._subsystems.power.need_by(now, now)

    def _begin_epoch(self, now: float) -> None:
        """Begin the epoch, if there is a new decision with this robot in it."""
        subsystems, agreement, design = self._subsystems, self.agreement, self.agreement.design
        if self.may_move or agreement.decision is None or not agreement.is_member:
            return
        if design is None:
            subsystems.health.fatal = (
                "its design for this epoch is not the fleet's: run the same release everywhere"
            )
            self._call_round(now, "mismatch", subsystems.health.fatal)
            return
        slots, followed = agreement.begin_epoch(now)
        epoch = Epoch(
            self._mission,
            self._name,
            agreement.decision.identity,
            agreement.team,
            design,
            agreement.shape,
            slots=slots,
            followed=followed,
            origin=subsystems.odometry.centre,
        )
        for name in followed:
            subsystems.tracker.tracks[name].follow(epoch.path(name), now)
        subsystems.guard.reset()
        self.controller = EpochController(
            self._mission, self._name, epoch, design.gain * SCALE**agreement.tally.pull, subsystems
        )
        self.verifier = Verifier(self._mission, self._name, agreement.team, epoch, subsystems, self.peers)
        agreement.lessons = Lessons(corrections=agreement.tally.lessons.corrections)
        subsystems.log.counts["starts"] += 1
        subsystems.out.append(epoch.record(now))
