"""A robot's life in the fleet: round, epoch, round, epoch."""

from math import inf

from ..design.result import Design
from ..mission.changes import SCALE
from ..mission.model import Mission
from .actions import SendBeacon
from .control.epoch import Epoch
from .control.epoch_controller import STEER_TIMEOUT, EpochController
from .coordination.agreement import Agreement
from .coordination.formation_requests import FormationRequests
from .coordination.orders import Orders
from .coordination.peers import Peers
from .formats.radio import Beacon, MalformedError, Mode
from .safety.deadlock import DeadlockDetector
from .subsystems import Subsystems
from .tracking.edge_validation import Survey

_STRAYS = 4  # short epochs in a row that end with the base astray, after which a stop is latched
_ROUTINE = ("shape", "edge", "order", "shutdown")  # reasons for a new round that are no fault


class Supervisor:
    """The robot moves only while it has a `controller`, and has one only while it is in the agreed team."""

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
        self._strays = 0
        self.peers = Peers(mission, name, fingerprint)
        self.survey = Survey(mission, name, subsystems.tracker, subsystems.odometry, self.peers)
        self.agreement = Agreement(mission, design, name, boot, self.peers, self.survey)
        self.shapes = FormationRequests(mission)
        self.controller: EpochController | None = None
        self.steering = (-inf, 0j)  # the operator's last velocity, and when it came
        self._halted = (-inf, "")

    def progress(self, now: float) -> float:
        """The seconds of the route that are done."""
        return self.controller.epoch.progress(now) if self.controller else self.agreement.round.progress / 1e3

    def tick(self, now: float, fault: str) -> None:
        """Look for neighbours where that is needed, work on the round, and decide if the sensor may rest."""
        subsystems, controller, agreement, peers = (
            self._subsystems,
            self.controller,
            self.agreement,
            self.peers,
        )
        running = controller.epoch.neighbours if controller else ()
        watchful = (
            controller is None
            or controller.is_searching
            or len(running) < len(subsystems.tracker.neighbours)
            or any(peers.is_overdue(name, now) for name in running)
        )
        if watchful and not fault and subsystems.scans.is_fresh(now):
            self.survey.search(
                now, running, agreement.shape if controller and controller.epoch.is_resting else None
            )
            self.survey.confirm(now, agreement.round.number)
            if subsystems.scans.unreadable:
                subsystems.log.mention(
                    now, "unreadable", f"cannot read the sensor's frames: {subsystems.scans.unreadable}"
                )
        if controller is not None:
            controller.check_neighbours(now)
            for name in running:
                if complaint := peers.complaint(name, now):
                    controller.trouble = ("neighbour", f"lost {name}: {complaint}")
            travelling = controller.is_steered(now) or self.progress(now) < self.shapes.route.duration
            at_rest = controller.is_parked and controller.epoch.is_resting and not travelling
            needed = watchful or (subsystems.guard.enabled and not at_rest)
            subsystems.power.need_by(now if needed else controller.epoch.due, now)
        if reason := agreement.work(
            now, bool(fault or self._orders.mode is not Mode.RUN or self._is_hindered(now))
        ):
            self._call(now, "edge", reason)
        if shape := self.shapes.due(agreement.shape, self.progress(now), running=self.controller is not None):
            self._call(now, "shape", f"changing to the formation `{shape}`", shape)
        if peers.is_asking(now):
            peers.speak_often()

    def accepts(self, neighbour: str, beacon: Beacon, now: float) -> bool:
        """Keep a beacon, and return whether it is to be acted on."""
        if beacon.fingerprint == self._fingerprint and not self.agreement.membership.is_sound(
            beacon.round, beacon.tally
        ):
            raise MalformedError("it names a robot, edge or formation that the mission does not have")
        return self.peers.take(neighbour, beacon, now)

    def hear(self, neighbour: str, beacon: Beacon, now: float) -> None:
        """Act on a beacon."""
        agreement = self.agreement
        if beacon.round > agreement.round and self.controller is not None:
            self._end_epoch(now, f"{neighbour} called for it")
        if reason := agreement.hear(beacon, now):
            self._call(now, "round", reason)
        self._begin_epoch(now)
        controller = self.controller
        if controller is None or beacon.decision != agreement.decision:
            return
        if not controller.epoch.keep_time(beacon.clock, now):
            controller.trouble = ("clock", f"{neighbour}'s time has jumped ahead")
        elif beacon.latest is not None and neighbour in controller.epoch.neighbours:
            controller.receive(neighbour, beacon.latest, now)
            if doubt := self.survey.audit(
                neighbour, now, controller.epoch.neighbours, controller.epoch.is_calm
            ):
                controller.trouble = ("disagreement", doubt)

    def halt(self, now: float, kind: str, reason: str) -> None:
        """Stop the fleet, if it counts on this robot."""
        agreement = self.agreement
        if agreement.is_member or (agreement.entered and agreement.decision is None):
            self._call(now, kind, reason)

    def settle(self, now: float) -> None:
        """End an epoch that is in trouble, and begin one that has been agreed on."""
        controller = self.controller
        if controller is not None and controller.trouble is not None:
            kind, reason = controller.trouble
            steered = bool(controller.epoch.common_velocity(now))
            if kind == "blocked" and self._deadlock.blocked(self._subsystems.odometry.centre, steered, now):
                kind, reason = "deadlock", f"deadlock: {reason}, start after start"
            self._strays = (
                self._strays + 1 if kind == "strayed" and now - controller.epoch.start < 10.0 else 0
            )
            if self._strays >= _STRAYS:
                # Each further try would carry it, and the fleet after it, a little farther the wrong way.
                self._strays = 0
                self._orders.give(Mode.STOP, f"the base of {self._name} does not follow its commands")
            controller.doubt(reason)
            self._call(now, kind, reason)
        if self.controller is None:
            self.agreement.decide(now)
            self._begin_epoch(now)

    def beacon(self, now: float) -> SendBeacon:
        """What to tell the neighbours."""
        agreement, epoch = self.agreement, self.controller.epoch if self.controller else None
        self._beacons += 1
        view = self.survey.view(now, epoch.neighbours if epoch else ())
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
        )
        return SendBeacon(beacon.pack())

    def obstacle(self, now: float) -> str:
        """What keeps this robot from starting; empty if nothing does."""
        reason = self._subsystems.health.fault(now) or self._deadlock.last_reason
        if not reason and now - self._halted[0] < 3.0:  # the usual time that a round takes
            return f"agreeing on a new start: {self._halted[1]}"
        return reason or self.agreement.explain(now)

    def _is_hindered(self, now: float) -> bool:
        if self.controller is not None:
            return False
        time, steering = self.steering
        wanted = self.shapes.route.velocity(self.progress(now)) + steering * (now - time < STEER_TIMEOUT)
        return bool(self._deadlock.reason(wanted, now))

    def _call(self, now: float, kind: str, reason: str, shape: str | None = None) -> None:
        progress = self.progress(now)
        self._end_epoch(now, reason)
        self.agreement.call(now, progress, shape)
        self._subsystems.log.say(
            "info" if kind in _ROUTINE else "warning", kind, f"halting the fleet: {reason}"
        )

    def _end_epoch(self, now: float, reason: str) -> None:
        self._halted = (now, reason)
        if self.controller is not None:
            for name in self.controller.epoch.neighbours:
                self._subsystems.tracker.tracks[name].follow(None, now)
            self.controller = None
            self._subsystems.power.need_by(now, now)

    def _begin_epoch(self, now: float) -> None:
        """Begin the epoch, if there is a new decision with this robot in it."""
        subsystems, agreement, design = self._subsystems, self.agreement, self.agreement.design
        if self.controller is not None or agreement.decision is None or not agreement.is_member:
            return
        if design is None:
            subsystems.health.fatal = (
                "its design for this start is not the fleet's: run the same release everywhere"
            )
            self._call(now, "mismatch", subsystems.health.fatal)
            return
        self.survey.align(now, agreement.team.neighbours(self._name))
        epoch = Epoch(
            self._mission,
            self._name,
            agreement.decision.identity,
            agreement.team,
            design,
            agreement.shape,
            start=agreement.start,
            progress=agreement.round.progress / 1e3,
            origin=subsystems.odometry.centre,
        )
        for name in epoch.neighbours:
            subsystems.tracker.tracks[name].follow(epoch.path(name), now)
        subsystems.guard.reset()
        self.controller = EpochController(
            self._mission, epoch, design.gain * SCALE**agreement.tally.pull, subsystems
        )
        subsystems.log.counts["starts"] += 1
        subsystems.out.append(epoch.record(now))
