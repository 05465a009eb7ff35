"""One robot: takes events, returns actions. The ROS node, the simulator and replay all run this class."""

from cmath import isfinite
from math import inf

from ..design.result import Design
from ..mission.designer import fingerprint
from ..mission.model import Mission, in_plane
from . import events
from .actions import Action, Drive, SendBeacon, WakeAt
from .drive import STAND
from .eye import Eye
from .guard import Guard
from .health import Health
from .hindrance import Hindrance
from .leg import Leg
from .localizer import Localizer
from .lookout import Lookout
from .muster import Muster
from .orders import Orders
from .peers import Peers
from .pilot import STEER_TIMEOUT, Pilot
from .power import PowerSwitch
from .rounds import SCALE
from .shapes import Shapes
from .stamps import StampClock
from .status import Log, State, Status
from .survey import Survey
from .wire import Beacon, IndexMessage, MalformedError, Mode

_REPEAT = 0.09  # s after which a held command is sent again, for bases with a time-out and for the watchdog
_COMMAND_SPACING = 0.04  # s: fast odometry does not make for more commands
_ECHO = 0.2  # s after a new input at which a beacon repeats its index


class Robot:
    """It moves only while it has a `Pilot`, and it has one only while it is a member of the current plan."""

    def __init__(self, mission: Mission, design: Design, name: str, *, autostart: bool, boot: int) -> None:
        """`boot` is 32 random bits, which tell this run of the agent from earlier ones."""
        self.name = name
        self._mission = mission
        self._design = design
        self._fingerprint = fingerprint(mission, design)
        self._out: list[Action] = []
        self._log = Log(self._out)
        self._power = PowerSwitch(mission.platform.sensor, self._out)
        self._orders = Orders(autostart)
        self._stop_reason = ""
        self._now = -inf
        self._shift = 0.0  # added to the outside clock, so that time in here never runs backwards
        self._rewound = self._jumped = self._deaf_until = self._commanded = self._stirred = -inf
        self._command = STAND
        self._wake: float | None = None
        self._said, self._said_at = ("", ""), -inf
        self._begin(boot)

    def handle(self, now: float, event: events.Event) -> list[Action]:
        """Take one event at time `now`, in seconds on any clock, and return what is to be done."""
        if now + self._shift < self._now - 1e-3:
            self._shift = self._now - now
            self._rewound = self._now
            self._halt("clock", "time jumped back")
        time = self._now = max(now + self._shift, self._now)
        match event:
            case events.Odometry():
                self._on_odometry(event, now)
            case events.Frame():
                self._eye.take(event, now, self._shift)
                if self._awaiting_frame:
                    self._on_timer()
            case events.Tick():
                self._on_tick()
            case events.Timer():
                self._wake = None
                self._on_timer()
            case events.IndexHeard() | events.BeaconHeard():
                self._on_radio(event)
            case events.Steer():
                self._on_steer(event)
            case events.Order():
                self._on_order(event.text)
            case events.Heartbeat():
                self._health.last_heartbeat = time
            case events.Shutdown():
                self._health.fatal = "the agent has shut down"
                self._halt("shutdown", self._health.fatal)
                self._drive(force=True)
                self._out.append(self._beacon())
        self._conclude()
        actions = self._out.copy()
        self._out.clear()
        return actions

    def status(self) -> Status:
        """What the robot is doing, and why."""
        pilot = self._pilot
        frames = {f"{purpose}_frames": count for purpose, count in self._eye.counts.items()}
        return Status(
            *self._state(),
            self._muster.shape,
            pilot is not None and pilot.certified,
            self._wake,
            self._log.counts | frames,
        )

    @property
    def has_frames(self) -> bool:
        """Whether the sensor is delivering."""
        return self._eye.is_fresh(self._now)

    @property
    def is_untouched(self) -> bool:
        """Whether a new `Robot` could take this one's place unnoticed: no order given, no start under way."""
        return self._survey.at_start and not self._orders.serial and not self._muster.entered

    def _begin(self, boot: int) -> None:
        """Set up everything that assumes the robot to be at its start."""
        mission, name, entry = self._mission, self.name, self._mission.robots[self.name]
        self._boot, self._counter = boot, 0
        self._odometry_clock = StampClock()
        self._localizer = localizer = Localizer(mission.platform, in_plane(entry.start), entry.heading)
        identified = mission.platform.sensor.kind == "poses"
        parts = len(mission.neighbours[name]) if identified else mission.platform.sensor.count
        self._eye = Eye(mission.platform, parts, localizer, self._out)
        self._health = Health(mission, name, self._eye, localizer, self._power)
        self._guard = Guard(mission, self._eye, localizer)
        self._hindrance = Hindrance(self._guard)
        self._lookout = Lookout(mission, name, self._eye, localizer)
        self._peers = Peers(mission, name, self._fingerprint)
        self._survey = Survey(mission, name, self._lookout, localizer, self._peers)
        self._muster = Muster(mission, self._design, name, boot, self._peers, self._survey)
        self._shapes = Shapes(mission)
        self._pilot: Pilot | None = None
        self._awaiting_frame = False
        self._steering = (-inf, 0j)
        self._fence_origin = 0.0
        self._put_down = 0.0  # how far it had been turned when its heading was last taken from the mission
        self._held_because = ""

    def _on_odometry(self, odometry: events.Odometry, outside: float) -> None:
        now, localizer = self._now, self._localizer
        if not isfinite(complex(odometry.x + odometry.y, odometry.yaw)):
            return
        time = self._odometry_clock.place(odometry.stamp, outside) + self._shift
        if not localizer.update(odometry, time, parked=now - self._stirred > 1.0):
            self._jumped = now
            self._halt("odometry", "the odometry jumped")
        if min(self._jumped, self._rewound) > now - 2.0:
            # A simulated world was reset. Wait until the neighbours have noticed too.
            self._jumped, self._deaf_until = -inf, now + 1.0
            self._log.say("warning", "reset", "time and odometry were both reset: starting afresh")
            self._begin((self._boot + 1) % 2**32)
        elif self._pilot is not None:
            self._check_health()
            if now - self._commanded >= _COMMAND_SPACING:
                self._drive()

    def _on_timer(self) -> None:
        pilot, now = self._pilot, self._now
        if pilot is None or now < pilot.leg.due - 1e-3:
            return
        self._awaiting_frame = not self._eye.is_fresh(now)
        if self._awaiting_frame:
            self._power.need_by(now, now)
            return
        before = pilot.leg.velocity(now)
        pilot.sample(now)
        if pilot.leg.velocity(now) != before:
            self._peers.speak_by(now + _ECHO)
        self._drive()

    def _on_tick(self) -> None:
        now, muster, survey = self._now, self._muster, self._survey
        fault = self._check_health()
        fence = self._mission.safety.fence
        if fence is not None and self._localizer.distance - self._fence_origin > fence:
            self._stop(f"this robot has driven more than the fence of {fence:g} m")
        pilot = self._pilot
        running = pilot.leg.neighbours if pilot else ()
        watchful = (
            pilot is None
            or pilot.is_searching
            or len(running) < len(self._lookout.neighbours)
            or any(self._peers.is_overdue(name, now) for name in running)
        )
        if watchful and not fault and self._eye.is_fresh(now):
            if survey.at_start and self._localizer.turned > self._put_down:
                self._lookout.turn(self._mission.robots[self.name].heading - self._localizer.yaw)
                self._put_down = self._localizer.turned
            survey.search(now, running, muster.shape if pilot and pilot.leg.is_resting else None)
            survey.confirm(now, muster.round.number)
            if self._eye.unreadable:
                self._log.mention(
                    now, "unreadable", f"cannot read the sensor's frames: {self._eye.unreadable}"
                )
        if pilot is not None:
            pilot.check_neighbours(now)
            for name in running:
                if complaint := self._peers.complaint(name, now):
                    pilot.trouble = ("neighbour", f"lost {name}: {complaint}")
        hindered = bool(fault or self._orders.mode is not Mode.RUN or self._hindered())
        if reason := muster.work(now, hindered):
            self._halt("edge", reason)
        if shape := self._shapes.due(muster.shape, self._progress(), running=self._pilot is not None):
            self._call("shape", f"changing to the formation `{shape}`", shape)
        if self._peers.is_asking(now):
            self._peers.speak_often()
        pilot = self._pilot
        busy = (
            watchful
            or pilot is None
            or (self._guard.enabled and not (pilot.is_parked and pilot.leg.is_resting))
        )
        self._power.need_by(now if busy or pilot is None else pilot.leg.due, now)
        self._drive(force=True)
        self._report()

    def _on_radio(self, event: events.IndexHeard | events.BeaconHeard) -> None:
        now, neighbour = self._now, event.neighbour
        if now < self._deaf_until:
            return
        try:
            if isinstance(event, events.BeaconHeard):
                self._on_beacon(neighbour, Beacon.unpack(event.data, self._mission.axes))
            else:
                message = IndexMessage.unpack(event.data, self._mission.axes)
                if self._pilot is not None:
                    self._pilot.receive(neighbour, message, now)
        except MalformedError as error:
            self._log.counts["dropped"] += 1
            count = self._log.counts["dropped"]
            self._log.mention(now, "dropped", f"dropped a message of {neighbour} ({count} so far): {error}")

    def _on_beacon(self, neighbour: str, beacon: Beacon) -> None:
        now, muster = self._now, self._muster
        if beacon.fingerprint == self._fingerprint and not muster.roll.is_sound(beacon.round, beacon.tally):
            raise MalformedError("it names a robot, edge or formation that the mission does not have")
        if not self._peers.take(neighbour, beacon, now):
            return
        mode = self._orders.mode
        self._orders.hear(*beacon.order)
        if self._orders.mode is not mode:
            self._stop_reason = f"a stop passed on by {neighbour}"
            self._obey()
        if beacon.round > muster.round and self._pilot is not None:
            self._held_because = f"{neighbour} called for a new start"
            self._land()
            self._log.say("info", "halt", f"holding: {self._held_because}")
        if reason := muster.hear(beacon, now):
            self._call("round", reason)
        self._take_off()
        pilot = self._pilot
        if pilot is not None and beacon.plan == muster.plan:
            if not pilot.leg.keep_time(beacon.clock, now):
                pilot.trouble = ("clock", f"{neighbour}'s time has jumped ahead")
            elif beacon.latest is not None:
                pilot.receive(neighbour, beacon.latest, now)

    def _on_steer(self, steer: events.Steer) -> None:
        now, velocity = self._now, complex(steer.x, steer.y if self._mission.axes == 2 else 0.0)
        if not isfinite(velocity):
            self._log.mention(now, "steering", "ignored a velocity on `/fleet/cmd_vel` that is not finite")
            return
        if steer.turn:
            self._log.mention(
                now, "steering", "the fleet does not turn: only the linear velocity is followed"
            )
        self._steering = (now, velocity)
        if self._pilot is not None:
            self._pilot.steer(velocity, now)
            if velocity:
                self._power.need_by(now, now)

    def _on_order(self, text: str) -> None:
        verb, _, argument = text.strip().partition(" ")
        verb, refusal = verb.lower(), ""
        if verb == "stop":
            self._stop("the operator's stop")
        elif verb == "reset":
            self._orders.give(Mode.IDLE)
            self._obey()
        elif verb == "start":
            refusal = "" if self._orders.give(Mode.RUN) else "a stop is latched: `stcq fleet reset` lifts it"
            self._peers.speak_by(self._now)
        elif verb == "shape":
            refusal = self._shapes.request(argument.strip(), self._muster.shape, self._progress())
        else:
            refusal = "the orders are start, stop, reset and shape NAME"
        if refusal:
            self._log.mention(self._now, "refused", f"refused {text[:60]!r}: {refusal}")

    def _stop(self, reason: str) -> None:
        if self._orders.mode is not Mode.STOP:
            self._stop_reason = reason
        self._orders.give(Mode.STOP)
        self._obey()

    def _obey(self) -> None:
        """Act on a change of the operator's order, however it came."""
        self._peers.speak_by(self._now)
        if self._orders.mode is Mode.IDLE:
            self._fence_origin = self._localizer.distance
        if self._orders.mode is not Mode.RUN:
            self._halt(
                "order", self._stop_reason if self._orders.mode is Mode.STOP else "the operator's reset"
            )

    def _check_health(self) -> str:
        fault = self._health.fault(self._now)
        if fault:
            self._halt("fault", fault)
        return fault

    def _hindered(self) -> str:
        if self._pilot is not None:
            return ""
        time, steering = self._steering
        wanted = self._shapes.route.velocity(self._progress()) + steering * (self._now - time < STEER_TIMEOUT)
        return self._hindrance.reason(wanted, self._now)

    def _progress(self) -> float:
        return self._pilot.leg.progress(self._now) if self._pilot else self._muster.round.progress / 1e3

    def _halt(self, kind: str, reason: str) -> None:
        """Stop the fleet, if it counts on this robot."""
        muster = self._muster
        if muster.is_member or (muster.entered and muster.plan is None) or kind == "edge":
            self._call(kind, reason)

    def _call(self, kind: str, reason: str, shape: str | None = None) -> None:
        progress = self._progress()
        self._land()
        self._muster.call(self._now, progress, shape)
        self._held_because = reason
        self._log.say(
            "info" if kind in ("shape", "edge", "order", "shutdown") else "warning",
            kind,
            f"holding: {reason}",
        )

    def _land(self) -> None:
        if self._pilot is not None:
            for name in self._pilot.leg.neighbours:
                self._lookout.tracks[name].follow(None, self._now)
            self._pilot, self._awaiting_frame = None, False
            self._power.need_by(self._now, self._now)
            self._drive(force=True)

    def _take_off(self) -> None:
        """Begin the leg, if there is a new plan with this robot in it."""
        now, muster, design = self._now, self._muster, self._muster.design
        if self._pilot is not None or muster.plan is None or not muster.is_member:
            return
        if design is None:
            self._health.fatal = (
                "its design for this start differs from the fleet's: run the same release everywhere"
            )
            self._halt("mismatch", self._health.fatal)
            return
        self._survey.align(now, muster.crew.neighbours(self.name))
        progress, plan = muster.round.progress / 1e3, muster.plan.identity
        leg = Leg(
            self._mission,
            self.name,
            plan,
            muster.crew,
            design,
            muster.shape,
            start=muster.start,
            progress=progress,
            origin=self._localizer.centre,
        )
        for name in leg.neighbours:
            self._lookout.tracks[name].follow(leg.path(name), now)
        self._guard.reset()
        peak = design.gain * SCALE**muster.tally.pull
        parts = (self._eye, self._lookout, self._localizer, self._guard, self._log, self._out)
        self._pilot = Pilot(self._mission, leg, peak, *parts)
        self._log.counts["starts"] += 1
        self._out.append(leg.record(now))

    def _conclude(self) -> None:
        """What follows from any event: the end of a leg, the start of one, the timer and the beacon."""
        now, pilot = self._now, self._pilot
        if pilot is not None and pilot.trouble is not None:
            kind, reason = pilot.trouble
            steered = bool(pilot.leg.common_velocity(now))
            if kind == "blocked" and self._hindrance.blocked(self._localizer.centre, steered, now):
                kind, reason = "deadlock", f"deadlock: {reason}, start after start"
            pilot.doubt(reason)
            self._halt(kind, reason)
        if self._pilot is None:
            self._muster.decide(now)
            self._take_off()
        wake = None if self._pilot is None or self._awaiting_frame else self._pilot.leg.due - self._shift
        if wake != self._wake:
            self._wake = wake
            self._out.append(WakeAt(wake))
        if now >= self._deaf_until and self._peers.is_turn(now):
            self._out.append(self._beacon())

    def _drive(self, force: bool = False) -> None:
        now, pilot = self._now, self._pilot
        command: Drive = STAND if pilot is None or pilot.trouble else pilot.command(now)
        if pilot is not None and pilot.trouble:
            command = STAND
        moving = command != STAND
        if moving:
            self._stirred = now
        if command != self._command or (now - self._commanded >= _REPEAT if moving else force):
            self._command, self._commanded = command, now
            self._out.append(command)

    def _beacon(self) -> SendBeacon:
        now, muster, pilot = self._now, self._muster, self._pilot
        self._counter += 1
        settled = (
            pilot is not None and now > pilot.leg.start and len(muster.crew.edges) == len(self._mission.edges)
        )
        view = {} if settled else self._survey.view(now)
        beacon = Beacon(
            self._boot,
            self._counter % 2**32,
            self._fingerprint,
            not self._health.fault(now),
            self._peers.is_asking(now),
            (self._orders.serial, self._orders.mode),
            muster.round,
            muster.tally,
            muster.plan,
            now - (pilot.leg.start if pilot else muster.start) if muster.plan else 0.0,
            pilot.leg.latest if pilot else None,
            {muster.roll.numbers[name]: at for name, at in view.items()},
        )
        return SendBeacon(beacon.pack())

    def _state(self) -> tuple[State, str]:
        now, muster = self._now, self._muster
        if self._orders.mode is Mode.STOP:
            return "stopped", f"{self._stop_reason}; `stcq fleet reset` lifts it"
        if self._pilot is not None:
            absent = [name for name in self._mission.names if name not in muster.crew.members]
            return "running", f"without {', '.join(absent)}" if absent else ""
        reason = self._health.fault(now) or self._hindrance.last_reason or muster.explain(now)
        if self._orders.mode is Mode.IDLE:
            ready = reason == "agreeing on a start"
            return "idle", "ready for `stcq fleet start`" if ready else reason
        if self._survey.at_start:
            return "waiting", reason
        return "holding", f"{reason} (since: {self._held_because})" if self._held_because else reason

    def _report(self) -> None:
        """Say what the robot is doing when that has changed, but let a passing wait pass in silence."""
        state = self._state()
        if state != self._said and (state[0] != self._said[0] or self._now - self._said_at >= 2.0):
            self._said, self._said_at = state, self._now
            self._log.say(
                "error" if state[0] == "stopped" else "info", state[0], ": ".join(filter(None, state))
            )
