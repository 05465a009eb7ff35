"""One robot: takes events, returns actions. The ROS node, the simulator and replay all run this class."""

from math import inf

from ..design.result import Design
from ..mission.designer import fingerprint
from ..mission.lessons import Lessons
from ..mission.model import Mission
from . import events
from .actions import Action, WakeAt
from .control.base_controller import STAND
from .coordination.orders import Orders
from .formats.radio import Beacon, IndexMessage, MalformedError, Mode, OtherReleaseError
from .perception.odometry import DeadReckoning
from .perception.sensor_power import PowerSwitch
from .status import Log, Status
from .subsystems import Subsystems
from .supervisor import Supervisor

_REPEAT = 0.09  # s after which a held command is sent again, for bases with a time-out and for the watchdog
_COMMAND_SPACING = 0.04  # s: fast odometry does not make for more commands
_LEAP = 2.0 * events.TICK_PERIOD  # s without any event, which means a stall or a step of the clock
_INTRODUCTION = 2.0  # s of an epoch in which a neighbour may not know of it yet, and so ignore an index


class Robot:
    """Sorts the events, and keeps the base's command, the timer and the beacon in step with the `Supervisor`."""

    def __init__(self, mission: Mission, design: Design, name: str, *, autostart: bool, boot: int) -> None:
        """`boot` is 32 random bits, which tell this run of the agent from earlier ones."""
        self.name = name
        self._mission = mission
        self._design = design
        self._out: list[Action] = []
        self._log = Log(self._out)
        self._power = PowerSwitch(mission.platform.sensor, self._out)
        self._orders = Orders(autostart)
        self._refusal = ""
        self._now = -inf
        self.shift = 0.0  # added to the outside clock, so that time in here never runs backwards
        self._rewound = self._jumped = self._deaf_until = self._commanded = -inf
        self._command = STAND
        self._wake: float | None = None
        self._awaiting_scan = False
        self._begin(boot)

    def _begin(self, boot: int) -> None:
        """Set up everything that takes the robot to be at its start position."""
        mission, design = self._mission, self._design
        self._boot = boot
        self._fence_origin = 0.0
        self._subsystems = Subsystems(mission, self.name, self._log, self._power, self._out)
        self._supervisor = Supervisor(
            mission, design, fingerprint(mission, design), self.name, boot, self._subsystems, self._orders
        )

    def handle(self, now: float, event: events.Event) -> list[Action]:
        """Take one event at time `now`, in seconds on any clock, and return what is to be done."""
        if now + self.shift < self._now - 1e-3:
            self.shift, self._rewound = self._now - now, self._now
            self._supervisor.halt(self._now, "clock", "time jumped back")
        elif _LEAP < now + self.shift - self._now < inf:
            self._subsystems.clocks.leap(now + self.shift - self._now)
        time = self._now = max(now + self.shift, self._now)
        match event:
            case events.Odometry():
                self._on_odometry(event, now)
            case events.Frame():
                self._subsystems.take_frame(event, now, self.shift)
                if self._awaiting_scan:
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
                self._subsystems.health.last_heartbeat = time
            case events.Shutdown():
                self._subsystems.health.fatal = "the agent has shut down"
                self._check_health()
                self._drive(force=True)
                self._out.append(self._supervisor.beacon(time))
        self._conclude()
        actions = self._out.copy()
        self._out.clear()
        return actions

    def status(self) -> Status:
        """What the robot is doing, and why."""
        controller = self._supervisor.controller
        scans = {f"{purpose}_frames": count for purpose, count in self._subsystems.scans.counts.items()}
        certified = controller is not None and controller.monitor.certified
        shape, counts = self._supervisor.agreement.shape, self._log.counts | scans
        verifier = self._supervisor.verifier
        verdict = (False, None) if verifier is None else (verifier.is_formed, verifier.error)
        state = self._supervisor.state(self._now)
        return Status(*state, shape, certified, self._wake, counts, self._refusal, *verdict)

    @property
    def odometry(self) -> DeadReckoning:
        """Its own pose, in the frame that its measurements are in."""
        return self._subsystems.odometry

    @property
    def has_scans(self) -> bool:
        """Whether the sensor is delivering."""
        return self._subsystems.scans.is_fresh(self._now)

    @property
    def is_untouched(self) -> bool:
        """Whether a new `Robot` could take this one's place unnoticed: no order given, no round under way."""
        return (
            self._supervisor.edges.at_start
            and not self._orders.serial
            and not self._supervisor.agreement.entered
            and not self._supervisor.localizer.searches
        )

    def _on_odometry(self, odometry: events.Odometry, outside: float) -> None:
        now, subsystems = self._now, self._subsystems
        if subsystems.take_odometry(odometry, outside, self.shift):
            self._jumped = now
        if min(self._jumped, self._rewound) > now - 2.0:
            # A simulated world was reset. Wait until the neighbours have noticed too.
            self._jumped, self._deaf_until = -inf, now + 1.0
            self._log.say("warning", "reset", "time and odometry were both reset: starting afresh")
            self._begin((self._boot + 1) % 2**32)
        elif self._supervisor.may_move and subsystems.health.alarm is None:
            self._check_health()
            if now - self._commanded >= _COMMAND_SPACING:
                self._drive()

    def _on_timer(self) -> None:
        controller, now = self._supervisor.controller, self._now
        if controller is None or now < controller.epoch.due - 1e-3:
            return
        self._awaiting_scan = not self.has_scans
        if self._awaiting_scan:
            self._power.need_by(now, now)
            return
        before = controller.epoch.velocity(now)
        controller.sample(now, self._supervisor.surveyed)
        if now > controller.epoch.start + _INTRODUCTION:
            self._supervisor.peers.note_own_index(now)
        self._supervisor.peers.echo(now, abs(controller.epoch.velocity(now) - before), controller.epoch.due)
        self._drive()

    def _on_tick(self) -> None:
        fence = self._mission.safety.fence
        if fence is not None and self._subsystems.odometry.distance - self._fence_origin > fence:
            self._orders.give(Mode.STOP, f"{self.name} has driven more than the fence of {fence:g} m")
            self._obey()
        self._supervisor.tick(self._now, self._check_health())
        self._drive(force=True)
        self._log.report(self._now, *self._supervisor.state(self._now))

    def _on_radio(self, event: events.IndexHeard | events.BeaconHeard) -> None:
        now, neighbour, supervisor = self._now, event.neighbour, self._supervisor
        if now < self._deaf_until:
            return
        try:
            if isinstance(event, events.IndexHeard):
                message = IndexMessage.unpack(event.data, self._mission.axes)
                if supervisor.controller is not None:
                    supervisor.controller.receive(neighbour, message, now)
                supervisor.peers.take_index(neighbour, message, now)
            elif supervisor.accepts(neighbour, beacon := Beacon.unpack(event.data, self._mission.axes), now):
                if self._orders.hear(*beacon.order, neighbour):
                    self._obey()
                supervisor.hear(neighbour, beacon, now)
        except OtherReleaseError as error:
            supervisor.peers.refuse(neighbour, error.release, now)
        except MalformedError as error:
            self._log.counts["dropped"] += 1
            count = self._log.counts["dropped"]
            self._log.mention(now, "dropped", f"dropped a message of {neighbour} ({count} so far): {error}")

    def _on_steer(self, steer: events.Steer) -> None:
        now, velocity = self._now, complex(steer.x, steer.y if self._mission.axes == 2 else 0.0)
        if not abs(velocity.real) + abs(velocity.imag) + abs(steer.turn) < 1e6:
            self._log.mention(now, "steering", "ignored a velocity on `/fleet/cmd_vel` that is not finite")
            return
        turn_rate = steer.turn if self._mission.can_turn else 0.0
        if steer.turn != turn_rate:
            self._log.mention(
                now,
                "steering",
                "the fleet does not turn without `motion: planned` in the plane: only the linear velocity is followed",
            )
        self._supervisor.steering = (now, velocity, turn_rate)
        if self._supervisor.controller is not None:
            self._supervisor.controller.steer(velocity, turn_rate, now)
            if velocity or turn_rate:
                self._supervisor.expect_motion(now)
                self._power.need_by(now, now)

    def _on_order(self, text: str) -> None:
        supervisor = self._supervisor
        verb, _, argument = text.strip().partition(" ")
        mode = {"start": Mode.RUN, "reset": Mode.IDLE, "stop": Mode.STOP}.get(verb.lower())
        if mode is not None:
            refusal = self._orders.give(mode, f"the operator's {verb.lower()}")
            self._obey()
        elif verb.lower() == "shape":
            refusal = supervisor.formations.request(
                argument.strip(), supervisor.agreement.shape, supervisor.progress(self._now)
            )
            if not refusal and argument.strip() != supervisor.agreement.shape:
                supervisor.expect_motion(self._now)
        else:
            refusal = "the orders are start, stop, reset and shape NAME"
        self._refusal = refusal
        self._log.counts["orders"] += 1
        if refusal:
            self._log.mention(self._now, "refused", f"refused {text[:60]!r}: {refusal}")

    def _obey(self) -> None:
        """Act on the operator's order, however it came."""
        self._supervisor.peers.speak_by(self._now)
        if self._orders.mode is Mode.IDLE:
            self._fence_origin = self._subsystems.odometry.distance
            self._subsystems.health.scene_check.restart()
            self._supervisor.localizer.forgive()
            self._supervisor.agreement.lessons = Lessons()
        if self._orders.mode is not Mode.RUN:
            self._supervisor.halt(self._now, "order", self._orders.reason)

    def _check_health(self) -> str:
        fault = self._subsystems.health.fault(self._now)
        if fault:
            self._supervisor.halt(self._now, "shutdown" if self._subsystems.health.fatal else "fault", fault)
        return fault

    def _conclude(self) -> None:
        """What follows from any event."""
        now, supervisor = self._now, self._supervisor
        if alarm := self._subsystems.take_alarm(now):
            supervisor.fail(now, *alarm)
        supervisor.settle(now)
        controller = supervisor.controller
        if controller is None:
            self._awaiting_scan = False
            if self._command is not STAND and not supervisor.may_move:
                self._drive()
        wake = None if controller is None or self._awaiting_scan else controller.epoch.due - self.shift
        if wake != self._wake:
            self._wake = wake
            self._out.append(WakeAt(wake))
        if now >= self._deaf_until and supervisor.peers.is_turn(now):
            self._out.append(supervisor.beacon(now))

    def _drive(self, force: bool = False) -> None:
        """Send the command if it has changed or needs repeating. A zero is only repeated by `force`."""
        now = self._now
        command = self._supervisor.command(now)
        if command == STAND:
            command, repeat = STAND, force
        else:
            repeat = now - self._commanded >= _REPEAT
        if repeat or command != self._command:
            self._command, self._commanded = command, now
            self._out.append(command)
            self._subsystems.health.odometry_check.note_command(command, now)
