"""The parts of a robot that concern itself alone: its pose, its sensor, and what is built on those."""

from ..mission.model import Mission, in_plane
from .actions import Action
from .eye import Eye
from .guard import Guard
from .health import Health
from .localizer import Localizer
from .lookout import Lookout
from .power import PowerSwitch
from .sensors import sensor_topics
from .status import Log


class Rig:
    """A new rig takes the robot to stand at its start. Its parts append their actions to `out`."""

    def __init__(self, mission: Mission, name: str, log: Log, power: PowerSwitch, out: list[Action]) -> None:
        entry = mission.robots[name]
        self.log = log
        self.power = power
        self.out = out
        self.localizer = Localizer(mission.platform, in_plane(entry.start), entry.heading)
        self.eye = Eye(mission.platform, len(sensor_topics(mission, name)), self.localizer, out)
        self.health = Health(mission, name, self.eye, self.localizer, power)
        self.guard = Guard(mission, self.eye, self.localizer)
        self.lookout = Lookout(mission, name, self.eye, self.localizer)
