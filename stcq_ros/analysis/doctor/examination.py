"""The measurements of a fleet under one mission, each made when it is first needed."""

from contextlib import suppress
from functools import cached_property
from math import inf

import numpy as np

from ...mission.model import Mission
from ...robot.formats.radio import Beacon, MalformedError
from ...robot.perception.sensors import MESSAGE_TYPES, READERS
from ...robot.perception.sensors.returns import Array
from . import measures, wiring
from .finding import Finding
from .lidar import Lidar
from .observation import (
    ODOMETRY_TYPE,
    Observation,
    index_topic,
    odometry_topic,
    scan_topics,
    transform_topics,
)
from .odometry import check_odometry
from .transforms import Pose, mount_in

SENSOR_KEY, ODOMETRY_KEY = "platform.sensor.topic", "platform.base.odometry_topic"


class Examination:
    """A fleet's observation, read as its mission says."""

    def __init__(self, mission: Mission, observation: Observation) -> None:
        self.mission, self.observation = mission, observation
        self.robots = {name: Drivers(mission, observation, name) for name in observation.robots}
        self.standstills = measures.standstills(time for one in self.robots.values() for time in one.motions)

    @cached_property
    def beacons(self) -> dict[str, list[Beacon]]:
        """What each robot's agent told its neighbours."""
        beacons: dict[str, list[Beacon]] = {robot: [] for robot in self.robots}
        for robot, heard in beacons.items():
            for _, message in self.observation.beacons(self.mission, robot):
                with suppress(MalformedError):
                    heard.append(Beacon.unpack(bytes(message.data), self.mission.axes))
        return beacons

    @cached_property
    def at_start(self) -> measures.Span | None:
        """When the robots stood at their start positions, as far as anybody knows: before any of them moved."""
        if any(heard[0].decision or heard[0].round.moved for heard in self.beacons.values() if heard):
            return None
        # A quiet fleet may send no beacon in a short bag, but its indices show that it runs.
        if not any(self.beacons.values()) and any(
            index_topic(self.mission, robot) in self.observation.heard for robot in self.robots
        ):
            return None
        if len(self.robots) == 1 or not self.standstills or self.standstills[0][0] > -inf:
            return None
        span = self.standstills[0]
        heard = [measures.during(one.odometry, span) for one in self.robots.values()]
        return span if span[1] == inf or any(part and span[1] - part[0][0] > 1.5 for part in heard) else None

    def scatter(self, robot: str) -> tuple[Array, Array]:
        """The `measures.scatter` of a robot's sensor while the fleet stood."""
        drivers = self.robots[robot]
        parts = [
            measures.scatter(measures.during(heard, span), self.mission.platform.sensor, part)
            for part, heard in enumerate(drivers.scans if drivers.can_see else ())
            for span in self.standstills
        ]
        ranges, steps = (np.concatenate([part[at] for part in parts] or [np.zeros(0)]) for at in (0, 1))
        return ranges, steps


class Drivers:
    """One robot's messages, and the faults that make them useless for any measurement."""

    def __init__(self, mission: Mission, observation: Observation, name: str) -> None:
        self._mission, self._observation, self._name = mission, observation, name
        self.odometry, self.scans = observation.odometry(mission, name), observation.scans(mission, name)
        topic, sensor = odometry_topic(mission, name), mission.platform.sensor
        self.odometry_faults = self._check_source(topic, ODOMETRY_TYPE, ODOMETRY_KEY) or list(
            check_odometry(mission, name, self.odometry)
        )
        self.motions = [] if self.odometry_faults else measures.motions(self.odometry)
        self.sensor_faults = [
            finding
            for topic in scan_topics(mission, name)
            for finding in self._check_source(topic, MESSAGE_TYPES[sensor.kind], SENSOR_KEY)
            if not (finding.kind == "silent" and sensor.kind == "poses" and any(self.scans))  # out of sight
        ] or self._check_reading()
        self.lidar: Lidar | None = None
        if not self.sensor_faults and sensor.kind == "scan" and sensor.count == 1:
            lidar, topic = Lidar(self.scans[0], sensor), scan_topics(mission, name)[0]
            if len(lidar.frames) > 1:
                symptom = f"{topic} mixes the frames {' and '.join(lidar.frames)}"
                self.sensor_faults.append(wiring.two_sources(name, symptom, SENSOR_KEY))
            elif lidar.alternates:
                symptom = f"{topic} alternates between different scenes"
                self.sensor_faults.append(wiring.two_sources(name, symptom, SENSOR_KEY))
            else:
                self.lidar = lidar

    @property
    def can_see(self) -> bool:
        """Whether its scans are fit to be measured."""
        return not self.sensor_faults

    @cached_property
    def published_mount(self) -> Pose | None:
        """Its lidar's mount by its static transforms."""
        if self.lidar is None or self.odometry_faults:
            return None
        names = transform_topics(self._mission, self._name)
        messages = [message for name in names for _, message in self._observation.heard.get(name, ())]
        return mount_in(messages, self.odometry[0][1].child_frame_id, self.lidar.frames[0])

    def _check_source(self, topic: str, kind: str, key: str) -> list[Finding]:
        observation, name = self._observation, self._name
        found = list(wiring.check_source(self._mission, observation, name, topic, kind, key))
        if not found and len(observation.heard.get(topic, ())) < 2:
            cure = "check the device's power and cable and its driver's log, and that no firewall drops UDP"
            found.append(Finding(name, "silent", f"{topic} has a publisher, but is silent", cure))
        return found

    def _check_reading(self) -> list[Finding]:
        """Whether an agent could read every scan."""
        sensor = self._mission.platform.sensor
        for part, topic in enumerate(scan_topics(self._mission, self._name)):
            try:
                for _, message in self.scans[part]:
                    with np.errstate(invalid="ignore"):
                        returns = READERS[sensor.kind](message, sensor, part)
                    if not np.isfinite([*returns.bearings[:1], returns.resolution]).all():
                        raise ValueError("its angles are not finite")
            except (ValueError, TypeError) as error:
                cure = "make the driver fill in the message as its type defines"
                return [Finding(self._name, "type", f"{topic} cannot be read: {error}", cure)]
        return []
