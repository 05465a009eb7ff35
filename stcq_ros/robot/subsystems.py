"""The parts of a robot that concern itself alone: its pose, its sensor, and what is built on those."""

from math import inf

from ..mission.model import Mission, in_plane
from .actions import Action
from .events import Frame, Odometry
from .perception.odometry import DeadReckoning
from .perception.scan_buffer import ScanBuffer
from .perception.sensor_power import PowerSwitch
from .perception.sensors import sensor_topics
from .perception.time_sync import DriverClocks
from .safety.collision_guard import CollisionGuard
from .safety.health import Health
from .safety.odometry_check import nonsense_in
from .status import Log
from .tracking.tracker import Tracker


class Subsystems:
    """New ones take the robot to stand at its start position. They append their actions to `out`."""

    def __init__(self, mission: Mission, name: str, log: Log, power: PowerSwitch, out: list[Action]) -> None:
        entry = mission.robots[name]
        self.log = log
        self.power = power
        self.out = out
        self.odometry = DeadReckoning(mission.platform, in_plane(entry.start), entry.heading)
        self.clocks = DriverClocks(mission.platform.sensor, len(sensor_topics(mission, name)))
        self.scans = ScanBuffer(mission.platform, self.clocks, self.odometry, out)
        self.health = Health(mission, name, self.scans, self.odometry, self.clocks, power)
        self.guard = CollisionGuard(mission, self.scans, self.odometry)
        self.tracker = Tracker(mission, name, self.scans, self.odometry)

    def take_odometry(self, odometry: Odometry, now: float, shift: float) -> bool:
        """Check a message and follow it. Return whether it jumped. Times are as in `ScanBuffer.take`."""
        health = self.health
        if symptom := nonsense_in(odometry):
            health.blame_odometry(now + shift, "odometry", symptom)
            return False
        time = self.clocks.place_odometry(odometry.stamp, now) + shift
        if not self.odometry.update(odometry, time, parked=not health.odometry_check.is_driving(now + shift)):
            health.blame_odometry(
                now + shift, "odometry", "jumps: check that it has one publisher, and one only"
            )
            return True
        health.check_odometry(odometry, time, now + shift)
        return False

    def take_frame(self, frame: Frame, now: float, shift: float) -> None:
        """Keep a sensor's message, and note a silence that it ends. Times are as in `ScanBuffer.take`."""
        scans, time = self.scans, now + shift
        heard, was_silent = scans.heard, not scans.is_fresh(time) and not self.power.excuses_silence(time)
        scans.take(frame, now, shift)
        if was_silent and heard > -inf:
            self.health.scene_check.note_silence(scans.heard - heard)

    def take_alarm(self, now: float) -> tuple[str, str] | None:
        """Check the scan that was last read, and hand over the kind and text of any new symptom."""
        if self.scans.unchecked is not None:
            self.health.check_scan(self.scans.unchecked, now)
            self.guard.margin = self.health.scene_check.doubt
        alarm, self.health.alarm, self.scans.unchecked = self.health.alarm, None, None
        return alarm
