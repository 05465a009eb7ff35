"""`stcq_agent`: the node of one robot. It only wires `Robot` to topics and timers."""

import os
import sys
import time
from array import array
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from geometry_msgs.msg import TwistStamped
from nav_msgs.msg import Odometry
from std_msgs.msg import Empty, Int64MultiArray, String, UInt8MultiArray

from ...errors import InputError
from ...mission.designer import design_mission, fingerprint
from ...mission.load import load_mission
from ...robot import actions, events
from ...robot.formats import topics
from ...robot.perception.odometry import read_odometry
from ...robot.robot import Robot
from ..io.base_commands import BaseCommands
from ..io.clock_watch import ClockWatch
from ..io.diagnostics import Diagnostics
from ..io.messages import best_effort, reliable
from ..io.sensor_feed import SensorFeed
from ..io.trace_publisher import TracePublisher
from ..runtime.placement import identify
from ..runtime.spin import LeanNode, parameter, run_node


class AgentNode(LeanNode):
    """Each callback turns a message into an event, and each action becomes a message or moves the timer."""

    def __init__(self, **options: Any) -> None:
        super().__init__("stcq_agent", **options)
        path = parameter(self, "mission", "", "Path of the mission file.")
        name = parameter(
            self, "robot", "", "This robot's name in the mission; by default the last part of the namespace."
        )
        self._autostart = parameter(self, "autostart", False, "Start without waiting for `stcq fleet start`.")
        expect_watchdog = parameter(
            self, "expect_watchdog", True, "Warn if no watchdog guards a base that has no time-out."
        )
        if not path:
            raise InputError("no mission: pass `--ros-args -p mission:=FILE`")
        self._mission = mission = load_mission(Path(path))
        for warning in mission.warnings:
            self.get_logger().warning(warning)
        name, self._misplaced = identify(mission, name, self.get_namespace(), self.resolve_topic_name)
        self._name = name
        if self._misplaced:
            self.get_logger().warning(self._misplaced)
        self._design = design_mission(mission)
        self._fingerprint = f"{fingerprint(mission, self._design):08x}"
        base = mission.platform.base

        self._commands = BaseCommands(self, mission, name, expect_watchdog=expect_watchdog)
        self._indices = self.create_publisher(
            Int64MultiArray, topics.of(mission.namespace, name, topics.INDEX), reliable(50)
        )
        self._beacons = self.create_publisher(
            UInt8MultiArray, topics.of(mission.namespace, name, topics.BEACON), reliable()
        )
        self._diagnostics = Diagnostics(self, mission.namespace, name)
        self._trace = TracePublisher(self, mission, self._design, name, self._autostart)
        self._checked = time.monotonic()
        self._boot()

        self._feed = SensorFeed(self, mission, name, self._handle, self._trace.note_read)
        self._listen(
            Odometry, topics.of(mission.namespace, name, base.odometry_topic), read_odometry, depth=5
        )
        self._listen(TwistStamped, topics.of_fleet(mission.namespace, topics.STEER), _steer, depth=1)
        for neighbour in mission.peers[name]:
            self._listen_to(neighbour)
        if mission.safety.heartbeat is not None:
            self._listen(
                Empty,
                topics.of_fleet(mission.namespace, topics.HEARTBEAT),
                lambda _: events.Heartbeat(),
                depth=1,
            )
        self.create_subscription(
            String, topics.of_fleet(mission.namespace, topics.ORDER), self._obey, reliable()
        )
        self.create_timer(events.TICK_PERIOD, self._tick)
        self._clock_watch = ClockWatch(self, self._report)
        self.sample_timer = self.create_timer(1.0, self._timer_fired)
        self.sample_timer.cancel()

    def halt(self) -> None:
        """Send the base a zero command."""
        self._commands.publish(0.0, 0.0, 0.0)

    def close(self) -> None:
        """After `halt`, leave the sensor on and tell the neighbours. Both run after an exception too."""
        try:
            self._handle(events.Shutdown())
            self._trace.flush(force=True)
        finally:
            for _ in range(3):  # a base may listen without acknowledgements
                time.sleep(0.04)
                self.halt()

    def _boot(self) -> None:
        boot = int.from_bytes(os.urandom(4), "little")
        self.robot = Robot(self._mission, self._design, self._name, autostart=self._autostart, boot=boot)
        self._trace.begin(boot)

    def _listen(self, kind: Any, topic: str, convert: Callable[[Any], events.Event], depth: int = 20) -> None:
        self.create_subscription(
            kind, topic, lambda message: self._handle(convert(message)), best_effort(depth)
        )

    def _listen_to(self, neighbour: str) -> None:
        index, beacon = (
            topics.of(self._mission.namespace, neighbour, topic) for topic in (topics.INDEX, topics.BEACON)
        )
        self._listen(
            Int64MultiArray, index, lambda message: events.IndexHeard(neighbour, tuple(message.data))
        )
        self._listen(
            UInt8MultiArray, beacon, lambda message: events.BeaconHeard(neighbour, bytes(message.data))
        )

    def _now(self) -> float:
        return float(self.get_clock().now().nanoseconds * 1e-9)

    def _handle(self, event: events.Event) -> None:
        now = self._now()
        done = self.robot.handle(now, event)
        self._trace.note(now, event, done)
        due = False
        for action in done:
            match action:
                case actions.Drive():
                    self._commands.publish(action.x, action.y, action.turn)
                case actions.SendIndex():
                    self._indices.publish(Int64MultiArray(data=array("q", action.data)))
                case actions.SendBeacon():
                    self._beacons.publish(UInt8MultiArray(data=array("B", action.data)))
                case actions.WakeAt():
                    due = self._move_timer(action.time)
                case actions.SensorPower():
                    self._feed.switch(action.on)
                case actions.Note():
                    self._say(action)
        if due:
            self._timer_fired()

    def _move_timer(self, wake: float | None) -> bool:
        """Return True if the time has come already: on a simulated clock the timer would wait for its next step."""
        wait = 0.0 if wake is None else wake - self._now()
        if wait > 0.0:
            self.sample_timer.timer_period_ns = int(wait * 1e9) + 1
            self.sample_timer.reset()
        else:
            self.sample_timer.cancel()
        return wake is not None and wait <= 0.0

    def _timer_fired(self) -> None:
        self.sample_timer.cancel()
        self._handle(events.Timer())

    def _tick(self) -> None:
        self._commands.check()
        self._handle(events.Tick())
        self._trace.flush()
        now = time.monotonic()
        if now - self._checked >= 2.0:
            self._checked = now
            if self.robot.status().state != "running" and not self.robot.has_scans:
                self._feed.insist()
        if self._trace.is_missed and self.robot.is_untouched:
            self._boot()  # nothing has happened yet, so a new trace from here on is a whole one
        self._report()

    def _obey(self, order: Any) -> None:
        self._handle(events.Order(order.data))
        self._report()

    def _report(self) -> None:
        if not self._diagnostics.is_wanted:
            return
        status = self.robot.status()
        error = status.verified_error
        values: dict[str, object] = {
            "shape": status.shape,
            "formed": status.formed,
            "verified_error": error and _rounded_up(error),
            "orders": status.counts["orders"],
            "neighbours": " ".join(self._mission.peers[self._name]),
        }
        details: dict[str, object] = {
            "certified": status.certified,
            "next_sample": status.next_sample and round(status.next_sample, 3),
            "fingerprint": self._fingerprint,
            **status.counts,
        }
        # An operator takes these for empty or false if they are absent.
        for key, value in (("refusal", status.refusal), ("use_sim_time", self._clock_watch.is_simulated)):
            (values if value else details)[key] = value
        if warning := "; ".join(filter(None, (self._misplaced, self._commands.warning))):
            values["warning"] = warning
        certified = self._diagnostics.is_short or status.certified  # no news to those who are not sent it
        news = (status.shape, certified, status.formed, error is None, values["orders"], warning)
        reason = self._clock_watch.fault or status.reason
        self._diagnostics.publish(status.state, reason, values, news, details, is_formed=status.formed)

    def _say(self, note: actions.Note) -> None:
        # rclpy ties a severity to the line that logs it.
        if note.level == "info":
            self.get_logger().info(note.text)
        elif note.level == "warning":
            self.get_logger().warning(note.text)
        else:
            self.get_logger().error(note.text)


def _rounded_up(metres: float) -> float:
    """To a tenth of a millimetre, so that a bound stays one."""
    return float(np.ceil(metres * 1e4) / 1e4)


def _steer(message: Any) -> events.Steer:
    return events.Steer(message.twist.linear.x, message.twist.linear.y, message.twist.angular.z)


def main() -> int:
    """The entry point."""
    return run_node(AgentNode, AgentNode.halt)


if __name__ == "__main__":
    sys.exit(main())
