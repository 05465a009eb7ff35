"""The real on-board code of every robot, run against the simulated world and a simulated radio."""

import heapq
import random
from collections.abc import Callable
from dataclasses import dataclass
from itertools import count
from math import inf
from types import SimpleNamespace
from typing import Any

from ..design.result import Design
from ..mission.model import Mission
from ..robot import actions, events
from ..robot.robot import Robot
from .world import World

Observer = Callable[[str, float, events.Event, list[actions.Action]], None]


@dataclass
class Radio:
    """What happens to a message between two robots. It may be changed during a run."""

    delay: float = 0.002
    jitter: float = 0.0  # more delay, drawn for each message; enough of it reorders them
    loss: float = 0.0
    repeats: float = 0.0  # share that arrives twice
    apart: frozenset[str] = frozenset()  # these robots and the others do not hear each other


@dataclass
class Host:
    """One robot's computer and drivers. It may be changed during a run."""

    robot: Robot | None = None
    clock_offset: float = 0.0
    sensor_works: bool = True
    odometry_works: bool = True
    sensor_ready: float = 0.0  # when a switched sensor gives scans again
    wake: float | None = None
    commanded: float = -inf


class Fleet:
    """A discrete-event simulation of a whole mission, to which faults and orders can be applied at any time."""

    def __init__(self, mission: Mission, design: Design, seed: int = 0, *, autostart: bool = True) -> None:
        self.mission = mission
        self.design = design
        self.world = World(mission, seed)
        self.radio = Radio(delay=min(0.002, mission.platform.delay))
        self.hosts = {name: Host() for name in mission.names}
        self.observers: list[Observer] = []
        self.time = 0.0
        self._autostart = autostart
        self._random = random.Random(seed)
        self._queue: list[tuple[float, int, Callable[[], None]]] = []
        self._order = count()
        self.every(1.0 / mission.platform.base.odometry_rate, self._publish_odometry, 0.0)
        for name in mission.names:
            self.boot(name)
            self._repeat_for(name)

    def at(self, time: float, task: Callable[[], None]) -> None:
        """Do something at a time."""
        heapq.heappush(self._queue, (max(time, self.time), next(self._order), task))

    def every(self, period: float, task: Callable[[], None], first: float, until: float = inf) -> None:
        """Do something periodically."""

        def again() -> None:
            task()
            if self.time + period < until:
                self.at(self.time + period, again)

        self.at(first, again)

    def run(self, until: float) -> None:
        """Run on to a time."""
        queue = self._queue
        while queue[0][0] <= until:
            self.time, _, task = heapq.heappop(queue)
            task()
        self.time = until

    def boot(self, name: str) -> None:
        """Start a robot's agent, with no memory of an earlier one."""
        boot = self._random.getrandbits(32)
        host = self.hosts[name]
        host.robot = Robot(self.mission, self.design, name, autostart=self._autostart, boot=boot)
        host.wake, host.sensor_ready = None, min(host.sensor_ready, self.time)

    def end(self, name: str, *, cleanly: bool) -> None:
        """End a robot's agent, as by SIGTERM or by SIGKILL."""
        if cleanly:
            self.deliver(name, events.Shutdown())
        self.hosts[name].robot = None

    def step_clock(self, name: str, by: float) -> None:
        """Set a robot's clock forwards or back. A timer that is running keeps its remaining time."""
        self.hosts[name].clock_offset += by

    def broadcast(self, event: events.Event) -> None:
        """Give every robot an event from the operator."""
        for name in self.hosts:
            self.deliver(name, event)

    def deliver(self, name: str, event: events.Event) -> None:
        """Give one robot an event, and carry out what it asks for."""
        host = self.hosts[name]
        if host.robot is None:
            return
        done = host.robot.handle(self.time + host.clock_offset, event)
        for action in done:
            match action:
                case actions.Drive():
                    self.catch_up()
                    self.world.bases[name].drive(action.x, action.y, action.turn, self.time)
                    host.commanded = self.time
                case actions.SendIndex():
                    self._transmit(name, events.IndexHeard(name, action.data))
                case actions.SendBeacon():
                    self._transmit(name, events.BeaconHeard(name, action.data))
                case actions.WakeAt():
                    self._set_timer(name, action.time)
                case actions.SensorPower():
                    host.sensor_ready = self.time + self.mission.platform.sensor.warm_up if action.on else inf
        for observer in self.observers:
            observer(name, self.time, event, done)

    def _repeat_for(self, name: str) -> None:
        period = 1.0 / self.mission.platform.sensor.rate
        self.every(period, lambda: self._publish_scans(name), period * self._random.random())
        tick, period = events.Tick(), events.TICK_PERIOD
        self.every(period, lambda: self.deliver(name, tick), period * self._random.random())

    def catch_up(self) -> None:
        """Bring the world to the present. It is only moved on when somebody looks."""
        if self.time > self.world.time:
            self.world.advance(self.time)

    def _publish_odometry(self) -> None:
        self.catch_up()
        for name, host in self.hosts.items():
            base = self.world.bases[name]
            if self.time - host.commanded > events.WATCHDOG_TIMEOUT:
                base.drive(0.0, 0.0, 0.0, self.time)
            if host.odometry_works:
                self.deliver(
                    name, events.Odometry(self.time + host.clock_offset, *base.odometry, *base.twist)
                )

    def _publish_scans(self, name: str) -> None:
        host = self.hosts[name]
        if host.sensor_works and self.time >= host.sensor_ready:
            self.catch_up()
            stamp, parts = self.world.scans(name)
            for part, fields in parts.items():
                self.deliver(name, events.Frame(part, stamp + host.clock_offset, _unpacker(fields)))

    def _set_timer(self, name: str, wake: float | None) -> None:
        host = self.hosts[name]
        host.wake = wake

        def fire() -> None:
            if host.wake == wake:
                host.wake = None
                self.deliver(name, events.Timer())

        if wake is not None:
            self.at(wake - host.clock_offset, fire)

    def _transmit(self, sender: str, event: events.Event) -> None:
        radio, chance = self.radio, self._random.random
        for name in self.mission.peers[sender]:
            if (name in radio.apart) == (sender in radio.apart) and chance() >= radio.loss:
                for _ in range(1 + (chance() < radio.repeats)):
                    self._deliver_at(self.time + radio.delay + radio.jitter * chance(), name, event)

    def _deliver_at(self, time: float, name: str, event: events.Event) -> None:
        self.at(time, lambda: self.deliver(name, event))


def as_message(fields: Any) -> Any:
    """Nested fields as an object with the attributes of the ROS message."""
    if isinstance(fields, dict):
        return SimpleNamespace(**{name: as_message(value) for name, value in fields.items()})
    return [as_message(item) for item in fields] if isinstance(fields, list) else fields


def _unpacker(fields: Callable[[], Any]) -> Callable[[], Any]:
    return lambda: as_message(fields())
