"""The parts of a robot that concern itself alone: its pose, its sensor, and what is built on those."""

from ..mission.model import Mission, in_plane
from .actions import Action
from .perception.odometry import DeadReckoning
from .perception.scan_buffer import ScanBuffer
from .perception.sensor_power import PowerSwitch
from .perception.sensors import sensor_topics
from .safety.collision_guard import CollisionGuard
from .safety.health import Health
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
        self.scans = ScanBuffer(mission.platform, len(sensor_topics(mission, name)), self.odometry, out)
        self.health = Health(mission, name, self.scans, self.odometry, power)
        self.guard = CollisionGuard(mission, self.scans, self.odometry)
        self.tracker = Tracker(mission, name, self.scans, self.odometry)
