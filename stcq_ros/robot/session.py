"""A robot's life in the fleet: round, leg, round, leg."""

from math import inf

from ..design.result import Design
from ..mission.changes import SCALE
from ..mission.model import Mission
from .actions import SendBeacon
from .hindrance import Hindrance
from .leg import Leg
from .muster import Muster
from .orders import Orders
from .peers import Peers
from .pilot import STEER_TIMEOUT, Pilot
from .rig import Rig
from .shapes import Shapes
from .survey import Survey
from .wire import Beacon, MalformedError, Mode

_STRAYS = 4  # short legs in a row that end with the base astray, after which a stop is latched
_ROUTINE = ("shape", "edge", "order", "shutdown")  # reasons for a new round that are no fault


class Session:
    """The robot moves only while it has a `pilot`, and has one only while it is a member of the current plan."""

    def __init__(
        self,
        mission: Mission,
        design: Design,
        fingerprint: int,
        name: str,
        boot: int,
        rig: Rig,
        orders: Orders,
    ) -> None:
        self._mission = mission
        self._fingerprint = fingerprint
        self._name = name
        self._boot = boot
        self._rig = rig
        self._orders = orders
        self._hindrance = Hindrance(rig.guard)
        self._beacons = 0
        self._strays = 0
        self.peers = Peers(mission, name, fingerprint)
        self.survey = Survey(mission, name, rig.lookout, rig.localizer, self.peers)
        self.muster = Muster(mission, design, name, boot, self.peers, self.survey)
        self.shapes = Shapes(mission)
        self.pilot: Pilot | None = None
        self.steering = (-inf, 0j)  # the operator's last velocity, and when it came
        self._halted = (-inf, "")

    def progress(self, now: float) -> float:
        """The seconds of the route that are done."""
        return self.pilot.leg.progress(now) if self.pilot else self.muster.round.progress / 1e3

    def tick(self, now: float, fault: str) -> None:
        """Look for neighbours where that is needed, work on the round, and decide if the sensor may rest."""
        rig, pilot, muster, peers = self._rig, self.pilot, self.muster, self.peers
        running = pilot.leg.neighbours if pilot else ()
        watchful = (
            pilot is None
            or pilot.is_searching
            or len(running) < len(rig.lookout.neighbours)
            or any(peers.is_overdue(name, now) for name in running)
        )
        if watchful and not fault and rig.eye.is_fresh(now):
            self.survey.search(now, running, muster.shape if pilot and pilot.leg.is_resting else None)
            self.survey.confirm(now, muster.round.number)
            if rig.eye.unreadable:
                rig.log.mention(now, "unreadable", f"cannot read the sensor's frames: {rig.eye.unreadable}")
        if pilot is not None:
            pilot.check_neighbours(now)
            for name in running:
                if complaint := peers.complaint(name, now):
                    pilot.trouble = ("neighbour", f"lost {name}: {complaint}")
            travelling = pilot.is_steered(now) or self.progress(now) < self.shapes.route.duration
            at_rest = pilot.is_parked and pilot.leg.is_resting and not travelling
            needed = watchful or (rig.guard.enabled and not at_rest)
            rig.power.need_by(now if needed else pilot.leg.due, now)
        if reason := muster.work(
            now, bool(fault or self._orders.mode is not Mode.RUN or self._is_hindered(now))
        ):
            self._call(now, "edge", reason)
        if shape := self.shapes.due(muster.shape, self.progress(now), running=self.pilot is not None):
            self._call(now, "shape", f"changing to the formation `{shape}`", shape)
        if peers.is_asking(now):
            peers.speak_often()

    def accepts(self, neighbour: str, beacon: Beacon, now: float) -> bool:
        """Keep a beacon, and return whether it is to be acted on."""
        if beacon.fingerprint == self._fingerprint and not self.muster.roll.is_sound(
            beacon.round, beacon.tally
        ):
            raise MalformedError("it names a robot, edge or formation that the mission does not have")
        return self.peers.take(neighbour, beacon, now)

    def hear(self, neighbour: str, beacon: Beacon, now: float) -> None:
        """Act on a beacon."""
        muster = self.muster
        if beacon.round > muster.round and self.pilot is not None:
            self._land(now, f"{neighbour} called for it")
        if reason := muster.hear(beacon, now):
            self._call(now, "round", reason)
        self._take_off(now)
        pilot = self.pilot
        if pilot is None or beacon.plan != muster.plan:
            return
        if not pilot.leg.keep_time(beacon.clock, now):
            pilot.trouble = ("clock", f"{neighbour}'s time has jumped ahead")
        elif beacon.latest is not None and neighbour in pilot.leg.neighbours:
            pilot.receive(neighbour, beacon.latest, now)
            if doubt := self.survey.audit(neighbour, now, pilot.leg.neighbours, pilot.leg.is_calm):
                pilot.trouble = ("disagreement", doubt)

    def halt(self, now: float, kind: str, reason: str) -> None:
        """Stop the fleet, if it counts on this robot."""
        muster = self.muster
        if muster.is_member or (muster.entered and muster.plan is None):
            self._call(now, kind, reason)

    def settle(self, now: float) -> None:
        """End a leg that is in trouble, and begin one that has been agreed on."""
        pilot = self.pilot
        if pilot is not None and pilot.trouble is not None:
            kind, reason = pilot.trouble
            steered = bool(pilot.leg.common_velocity(now))
            if kind == "blocked" and self._hindrance.blocked(self._rig.localizer.centre, steered, now):
                kind, reason = "deadlock", f"deadlock: {reason}, start after start"
            self._strays = self._strays + 1 if kind == "strayed" and now - pilot.leg.start < 10.0 else 0
            if self._strays >= _STRAYS:
                # Each further try would carry it, and the fleet after it, a little farther the wrong way.
                self._strays = 0
                self._orders.give(Mode.STOP, f"the base of {self._name} does not follow its commands")
            pilot.doubt(reason)
            self._call(now, kind, reason)
        if self.pilot is None:
            self.muster.decide(now)
            self._take_off(now)

    def beacon(self, now: float) -> SendBeacon:
        """What to tell the neighbours."""
        muster, leg = self.muster, self.pilot.leg if self.pilot else None
        self._beacons += 1
        view = self.survey.view(now, leg.neighbours if leg else ())
        beacon = Beacon(
            self._boot,
            self._beacons % 2**32,
            self._fingerprint,
            not self._rig.health.fault(now),
            self.peers.is_asking(now),
            (self._orders.serial, self._orders.mode),
            muster.round,
            muster.tally,
            muster.plan,
            now - (leg.start if leg else muster.start) if muster.plan else 0.0,
            leg.latest if leg else None,
            {muster.roll.numbers[name]: at for name, at in view.items()},
        )
        return SendBeacon(beacon.pack())

    def obstacle(self, now: float) -> str:
        """What keeps this robot from starting; empty if nothing does."""
        reason = self._rig.health.fault(now) or self._hindrance.last_reason
        if not reason and now - self._halted[0] < 3.0:  # the usual time that a round takes
            return f"agreeing on a new start: {self._halted[1]}"
        return reason or self.muster.explain(now)

    def _is_hindered(self, now: float) -> bool:
        if self.pilot is not None:
            return False
        time, steering = self.steering
        wanted = self.shapes.route.velocity(self.progress(now)) + steering * (now - time < STEER_TIMEOUT)
        return bool(self._hindrance.reason(wanted, now))

    def _call(self, now: float, kind: str, reason: str, shape: str | None = None) -> None:
        progress = self.progress(now)
        self._land(now, reason)
        self.muster.call(now, progress, shape)
        self._rig.log.say("info" if kind in _ROUTINE else "warning", kind, f"halting the fleet: {reason}")

    def _land(self, now: float, reason: str) -> None:
        self._halted = (now, reason)
        if self.pilot is not None:
            for name in self.pilot.leg.neighbours:
                self._rig.lookout.tracks[name].follow(None, now)
            self.pilot = None
            self._rig.power.need_by(now, now)

    def _take_off(self, now: float) -> None:
        """Begin the leg, if there is a new plan with this robot in it."""
        rig, muster, design = self._rig, self.muster, self.muster.design
        if self.pilot is not None or muster.plan is None or not muster.is_member:
            return
        if design is None:
            rig.health.fatal = "its design for this start is not the fleet's: run the same release everywhere"
            self._call(now, "mismatch", rig.health.fatal)
            return
        self.survey.align(now, muster.crew.neighbours(self._name))
        leg = Leg(
            self._mission,
            self._name,
            muster.plan.identity,
            muster.crew,
            design,
            muster.shape,
            start=muster.start,
            progress=muster.round.progress / 1e3,
            origin=rig.localizer.centre,
        )
        for name in leg.neighbours:
            rig.lookout.tracks[name].follow(leg.path(name), now)
        rig.guard.reset()
        self.pilot = Pilot(self._mission, leg, design.gain * SCALE**muster.tally.pull, rig)
        rig.log.counts["starts"] += 1
        rig.out.append(leg.record(now))
