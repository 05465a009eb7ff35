"""Turns an observation into a report for each robot, the faults with their cures, and what went unchecked."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from ...design.result import Design
from ...mission.model import Mission
from . import clocks, measures, sensor, wiring
from .drive import was_commanded
from .examination import Examination
from .finding import FLEET, Finding, RobotReport, Unchecked
from .layout import visible_radius
from .mount import MountCheck
from .observation import Observation, command_topic, odometry_topic, scan_topics
from .sight import check_reach, check_sight, find_sights

_SLOWEST = 0.7  # share of the platform's rate
_WAKING = {
    "motor": "; call its `start_motor` service",
    "lifecycle": "; a lifecycle driver is silent until it is activated, which a running agent does",
}


@dataclass
class Diagnosis:
    """The findings are in the order of the robots, after those of the whole fleet."""

    reports: dict[str, RobotReport] = field(default_factory=dict)
    findings: list[Finding] = field(default_factory=list)
    unchecked: list[Unchecked] = field(default_factory=list)


def diagnose(
    mission: Mission, design: Design | None, observation: Observation, fingerprint: str
) -> Diagnosis:
    """Running agents must have this `fingerprint`, if one is given. With no design, sight is not judged."""
    examination = Examination(mission, observation)
    mounts = MountCheck(examination)
    working = [name for name, one in examination.robots.items() if one.can_see and not one.odometry_faults]
    sights = find_sights(examination, design, working) if design else {}
    diagnosis = Diagnosis(findings=list(_check_fleet(examination)), unchecked=list(_gaps(examination)))
    out_of_reach = list(check_reach(examination, working))
    for name in observation.robots:
        robot = _Robot(examination, name)
        diagnosis.reports[name] = replace(robot.report, sees=tuple(sights.get(name, ())))
        diagnosis.findings += [*robot.findings(fingerprint), *mounts.findings(name)]
        if not any(map(mounts.is_wrong, (name, *mission.peers[name]))):  # which explains what they see
            diagnosis.findings += check_sight(mission, sights, name, examination.at_start is not None)
        diagnosis.findings += [finding for finding in out_of_reach if finding.robot == name]
        diagnosis.unchecked += robot.unchecked(has_looked=name in sights)
        if examination.robots[name].can_see:
            diagnosis.unchecked += mounts.unchecked(name)
    return diagnosis


def _check_fleet(examination: Examination) -> Iterator[Finding]:
    for warning in examination.mission.warnings:
        problem, _, cure = warning.rstrip(".").rpartition(". ")
        yield Finding(FLEET, "file", problem, cure[0].lower() + cure[1:])
    if examination.observation.clock == "paused":
        yield Finding(FLEET, "clock", "/clock has a publisher, but stands still", "let the simulation run")
    if radius := visible_radius(examination):
        yield from sensor.check_radius(FLEET, *radius, examination.mission.platform)


def _gaps(examination: Examination) -> Iterator[Unchecked]:
    observation = examination.observation
    yield from (Unchecked(FLEET, *gap) for gap in observation.gaps)
    if not observation.live:
        yield Unchecked(
            FLEET, "who else publishes, what the bases hear, and the agents", "a bag does not say"
        )
    for name in examination.mission.names:
        if name not in observation.robots:
            yield Unchecked(name, "anything", "the bag has no topics of it")


class _Robot:
    """All the checks that concern one robot alone."""

    def __init__(self, examination: Examination, name: str) -> None:
        self._examination, self._name = examination, name
        self._mission, self._observation = mission, observation = examination.mission, examination.observation
        self._drivers = drivers = examination.robots[name]
        self._agent = agent = observation.agents.get(name)
        # A running agent switches such a sensor off, and would hold if it did not come back.
        self._resting = (
            mission.platform.sensor.standby != "none" and agent is not None and agent.state == "running"
        )
        offsets = [measures.clock_offset(heard) for heard in (drivers.odometry, *drivers.scans)]
        rates = [measures.rate(heard) for heard in drivers.scans]
        self.report = RobotReport(
            min((rate for rate in rates if rate is not None), default=None),
            measures.rate(drivers.odometry),
            clocks.clock_offset(observation, name, [offset for offset in offsets if offset is not None]),
            measures.noise_ratio(*examination.scatter(name), mission.platform.sensor),
            " and ".join(sorted(observation.graph.bases.get(command_topic(mission, name), ()))),
            (),
            agent.message if agent else "",
            drivers.lidar.rays if drivers.lidar else None,
        )

    def findings(self, fingerprint: str) -> Iterator[Finding]:
        mission, observation, name, drivers = self._mission, self._observation, self._name, self._drivers
        sources = [*self._check_sensor(), *(drivers.odometry_faults or self._check_odometry())]
        # A paused simulation silences every driver.
        yield from (found for found in sources if found.kind != "silent" or observation.clock != "paused")
        yield from wiring.check_base(mission, observation, name)
        yield from wiring.check_agents(mission, observation, name)
        now = max((heard[-1][0] for heard in (drivers.odometry, *drivers.scans) if heard), default=0.0)
        yield from clocks.check_clocks(observation, name, self.report.clock_offset, now)
        if self._agent is not None and fingerprint and self._agent.values.get("fingerprint") != fingerprint:
            yield Finding(
                name,
                "mission",
                f"its agent has a different mission or design than {mission.source}",
                "copy this file to the robot, install the same release there, and restart its agent",
            )
        if drivers.lidar is not None:
            yield from sensor.check_lidar(
                name, drivers.lidar, mission.platform, self._examination.standstills
            )
        yield from sensor.check_noise(name, self.report.noise_ratio, mission.platform.sensor)

    def unchecked(self, has_looked: bool) -> Iterator[Unchecked]:
        name, drivers, stated = self._name, self._drivers, self._mission.platform.sensor
        if not drivers.can_see:
            why = "its agent rests it" if self._resting else "its scans are missing or unusable"
            yield Unchecked(name, "its sensor", why)
            return
        if self.report.noise_ratio is None:
            yield Unchecked(name, "its sensor's noise", "that takes returns while every robot stands")
        if not has_looked:
            why = "that takes sound drivers and a design, and the fleet at its start positions or its agents running"
            if not self._mission.has_starts:
                why = "the robots find out who is who when they are started"
            yield Unchecked(name, "which neighbours it sees", why)
        if drivers.lidar is None and stated.kind != "poses":
            yield Unchecked(name, "rays, range limits and posts", "they are measured of a single lidar only")

    def _check_sensor(self) -> list[Finding]:
        stated, drivers = self._mission.platform.sensor, self._drivers
        found = [
            fault
            for fault in drivers.sensor_faults
            if not self._resting or fault.kind not in ("topic", "silent")
        ]
        if drivers.can_see and not self._resting:
            for topic in scan_topics(self._mission, self._name):
                found += self._check_rate(topic, stated.rate, "platform.sensor.rate")
        first = {finding.kind: finding for finding in reversed(found)}
        for kind, finding in first.items():
            if more := sum(other.kind == kind for other in found) - 1:
                finding = replace(finding, problem=f"{finding.problem}; likewise {more} more of its topics")
            if kind in ("topic", "silent"):
                finding = replace(finding, cure=finding.cure + _WAKING.get(stated.standby, ""))
            first[kind] = finding
        return list(first.values())

    def _check_odometry(self) -> Iterator[Finding]:
        mission, name = self._mission, self._name
        topic = odometry_topic(mission, name)
        yield from self._check_rate(topic, mission.platform.base.odometry_rate, "platform.base.odometry_rate")
        if not self._drivers.motions and was_commanded(
            self._observation.heard.get(command_topic(mission, name), [])
        ):
            cure = "check that the motors are on, that the base takes this type of twist, and its encoders"
            yield Finding(name, "motion", f"the base was told to move, but {topic} stands still", cure)

    def _check_rate(self, topic: str, wanted: float, key: str) -> Iterator[Finding]:
        rate = measures.rate(self._observation.heard.get(topic, []))
        if rate is not None and rate < _SLOWEST * wanted:
            cure = f"set `{key}` to {rate:.2g}, or make the driver faster"
            cure = cure if rate else "make the driver stamp each message anew"
            yield Finding(self._name, "rate", f"{topic} comes at {rate:.1f} Hz, not {wanted:g} Hz", cure)
