"""Whether the sensor is turned or mirrored against the mission.

Eight mounts are tried: the mission's, turned by quarter turns, and each of those mirrored. The start positions
rule some of them out, and so does a drive.
"""

from collections.abc import Iterator
from dataclasses import replace
from math import degrees, pi, remainder

from ...mission.model import Mission
from ...mission.platform import TURN, Sensor
from .drive import first_symptom
from .examination import Examination
from .finding import Finding, Unchecked
from .layout import discs_around, expected_in_sight, neighbours_among

Change = tuple[bool, int]
"""Whether the mount is mirrored against the mission's, and by how many quarter turns its yaw is larger."""

STATED: Change = (False, 0)
_CHANGES = frozenset((mirrored, turns) for mirrored in (False, True) for turns in range(4))
_SHIFT, _YAW = 0.02, 0.05  # m and rad by which the static transforms may differ from the mission
_DRIVEN = 20  # steps of `measures.motions`, which is at least 10 cm or 0.2 rad


def changed(sensor: Sensor, change: Change) -> Sensor:
    """The sensor with another mount."""
    x, y, yaw = sensor.mount
    yaw = round(-remainder(-yaw - change[1] * pi / 2.0, TURN), 4) + 0.0
    return replace(sensor, mount=(x, y, yaw), upside_down=sensor.upside_down != change[0])


class MountCheck:
    """`fits` has the mounts that each robot's data allow, and `common` those that suit the whole fleet."""

    def __init__(self, examination: Examination) -> None:
        self._examination, self._mission = examination, examination.mission
        self._symptoms: dict[str, str] = {}  # of the robots whose scans show their drive
        self._unexplained: set[str] = set()
        self.fits: dict[str, frozenset[Change]] = {}
        for robot in examination.robots:
            standing, driving = self._by_layout(robot), self._by_drive(robot)
            if (fits := (standing & driving) or driving) != _CHANGES:
                self.fits[robot] = fits
        self.common = _CHANGES.intersection(*self.fits.values())

    def is_wrong(self, robot: str) -> bool:
        """Whether a robot's data rule out the mission's mount, and fit another."""
        return STATED not in self.fits.get(robot, _CHANGES)

    def findings(self, robot: str) -> Iterator[Finding]:
        """The faults of one robot's mount, and of its drive."""
        sensor, published = self._mission.platform.sensor, self._examination.robots[robot].published_mount
        if robot in self._unexplained:
            problem, _, cure = self._symptoms[robot].rpartition(": ")
            yield Finding(robot, "mount" if "`platform.sensor." in cure else "motion", problem, cure)
        elif self.is_wrong(robot):
            options = sorted(self.common or self.fits[robot], key=lambda one: (one[0] + bool(one[1]), one))
            drove = bool(self._symptoms.get(robot))
            problem = (
                f"its scans fit {'its drive' if drove else 'the start positions'} only if the sensor is "
            )
            problem += ", or ".join(map(_in_words, options))
            cure = "set " + ", or ".join(_keys(sensor, option) for option in options)
            if len(options) > 1:
                cure += f"; this {'drive' if drove else 'layout'} cannot show which, but {_BETTER}"
            if not self.common:
                cure = f"mount it like the other robots', whose scans do not fit that; or, for all, {cure}"
            if not drove:
                cure += ". A robot that does not face its `heading` looks the same, so check that first"
            yield Finding(robot, "mount", problem, cure)
        if published is not None and self._contradicts(
            robot, replace(sensor, mount=published[0], upside_down=published[1])
        ):
            x, y, yaw = (round(value, 3) + 0.0 for value in published[0])
            yield Finding(
                robot,
                "mount",
                f"its static transforms put the sensor at [{x:g}, {y:g}, {yaw:g}]"
                f"{', upside down' * published[1]}, which is not the mission's mount",
                f"set `platform.sensor.mount` to that and `upside_down` to {str(published[1]).lower()}, "
                "or correct the robot's description",
            )

    def unchecked(self, robot: str) -> Iterator[Unchecked]:
        """The wrong mounts and odometry that would have gone unnoticed."""
        if robot not in self._symptoms:
            why = "that takes a drive within sight of walls"
            yield Unchecked(robot, "whether its odometry follows its motion", why)
        if (
            self.is_wrong(robot)
            or robot in self._unexplained
            or self._examination.robots[robot].published_mount
        ):
            return
        others = self.fits.get(robot, _CHANGES) - {STATED}
        if robot in self.fits and STATED in self.common:
            others &= self.common  # the robots are alike
        if others:
            doubts = {"mirrored" if mirrored else "turned" for mirrored, _ in others}
            source = "this layout" if robot in self.fits and robot not in self._symptoms else "what was heard"
            yield Unchecked(
                robot,
                f"whether the sensor is {' or '.join(sorted(doubts))}",
                f"{source} cannot show it, but {_BETTER}",
            )

    def _contradicts(self, robot: str, published: Sensor) -> bool:
        """Transforms that the scans themselves refute are no fault of the mission, and no agent reads them."""
        sensor = self._mission.platform.sensor
        turn = remainder(published.mount[2] - sensor.mount[2], TURN)
        change = (published.upside_down != sensor.upside_down, round(turn / (pi / 2.0)) % 4)
        if abs(complex(*published.mount[:2]) - complex(*sensor.mount[:2])) > _SHIFT:
            return True
        return (change[0] or abs(turn) > _YAW) and change in (self.common or self.fits.get(robot, _CHANGES))

    def _by_layout(self, robot: str) -> frozenset[Change]:
        mission, discs = self._mission, discs_around(self._examination, robot)
        if mission.warnings or not mission.has_starts:  # its headings may be in degrees, or it has none
            return _CHANGES
        fits = frozenset(
            change
            for change in _CHANGES
            if len(neighbours_among(discs, mission, robot, changed(mission.platform.sensor, change)))
            == len(expected_in_sight(mission, robot))
        )
        return fits or _CHANGES  # a neighbour is missing, which says nothing of the mount

    def _by_drive(self, robot: str) -> frozenset[Change]:
        drivers, observation = self._examination.robots[robot], self._examination.observation
        if not drivers.can_see or len(drivers.motions) < _DRIVEN:
            return _CHANGES
        symptoms = {change: first_symptom(self._remounted(change), observation, robot) for change in _CHANGES}
        if any(symptoms.values()):  # if every mount passes, the scans showed nothing of the drive
            self._symptoms[robot] = symptoms[STATED]
        if all(symptoms.values()):
            self._unexplained.add(robot)
        return frozenset(change for change in _CHANGES if not symptoms[change]) or _CHANGES

    def _remounted(self, change: Change) -> Mission:
        platform = self._mission.platform
        return replace(self._mission, platform=replace(platform, sensor=changed(platform.sensor, change)))


_BETTER = "three robots in a triangle can, and so can `--bag` with a drive that goes straight and then turns"


def _in_words(change: Change) -> str:
    turned = f"turned by {degrees(-remainder(-change[1] * pi / 2.0, TURN)):.0f}°".replace("-180", "180")
    return " and ".join(["mirrored"] * change[0] + [turned] * bool(change[1]))


def _keys(sensor: Sensor, change: Change) -> str:
    other = changed(sensor, change)
    keys = [f"`platform.sensor.upside_down` to {str(other.upside_down).lower()}"] * change[0]
    return " and ".join(
        keys + [f"the yaw in `platform.sensor.mount` to {other.mount[2]:g}"] * bool(change[1])
    )
