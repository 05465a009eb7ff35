"""Turns what the listener heard into a report for each robot and a list of faults, each with its cure."""

from collections.abc import Iterator
from dataclasses import replace
from statistics import median

from ...design.result import Design
from ...mission.designer import fingerprint
from ...mission.model import Mission
from ...robot.formats import topics
from ...robot.perception.sensors import MESSAGE_TYPES, sensor_topics
from . import measures, wiring
from .finding import Finding, RobotReport
from .listener import Observation
from .sight import check_sight, find_sights

_SLOWEST = 0.7  # share of the platform's rate
_NOISIEST = 2.0  # times the platform's noise
_CLOCK_LIMIT = 1.0  # s: a sweep's stamp and the way here may take up some tenths
_WAKING = {
    "motor": "; call its `start_motor` service",
    "lifecycle": "; a lifecycle driver is silent until it is activated, which a running agent does",
}


def diagnose(
    mission: Mission, design: Design, observation: Observation
) -> tuple[dict[str, RobotReport], list[Finding]]:
    """Each robot's report, and the faults in the order of the robots."""
    odometry = (
        observation.heard[topics.of(mission.namespace, name, mission.platform.base.odometry_topic)]
        for name in mission.names
    )
    still = not any(map(measures.has_moved, odometry))
    expected = f"{fingerprint(mission, design):08x}"
    patients = {name: _Robot(mission, observation, name, expected, still) for name in mission.names}
    sights, at_start = find_sights(
        mission, design, observation, [name for name, one in patients.items() if one.can_look]
    )
    reports, findings = {}, []
    for name, patient in patients.items():
        reports[name] = replace(patient.report, sees=tuple(sights.get(name, ())))
        findings += [*patient.findings, *check_sight(mission, sights, name, at_start)]
    return reports, findings


class _Robot:
    """All the checks that concern one robot alone."""

    def __init__(
        self, mission: Mission, observation: Observation, name: str, fingerprint: str, still: bool
    ) -> None:
        self._mission, self._observation, self._name = mission, observation, name
        self._agent = agent = observation.agents.get(name)
        sensor, base = mission.platform.sensor, mission.platform.base
        self._parts = [topics.of(mission.namespace, name, part) for part in sensor_topics(mission, name)]
        odometry = topics.of(mission.namespace, name, base.odometry_topic)

        # A running agent switches such a sensor off, and would hold if it did not come back.
        resting = sensor.standby != "none" and agent is not None and agent.state == "running"
        sources = [] if resting else self._check_sensor()
        sources += self._check_topic(
            odometry, "nav_msgs/msg/Odometry", "platform.base.odometry_topic", "platform.base.odometry_rate"
        )
        noise, unreadable = self._noise()
        noise = noise if still else None
        self.can_look = not unreadable and all(finding.kind == "rate" for finding in sources)

        offsets = [measures.clock_offset(observation.heard[topic]) for topic in (odometry, *self._parts)]
        known = [offset for offset in (*offsets, observation.agent_offsets.get(name)) if offset is not None]
        rates = [measures.rate(observation.heard[topic]) for topic in self._parts]
        self.report = RobotReport(
            min((rate for rate in rates if rate is not None), default=None),
            measures.rate(observation.heard[odometry]),
            max(known, key=abs, default=None),
            noise,
            " and ".join(sorted(wiring.base_twists(mission, observation, name))),
            (),
            agent.message if agent else "",
        )
        self.findings = [
            *sources,
            *unreadable,
            *wiring.check_base(mission, observation, name),
            *wiring.check_agents(mission, observation, name),
            *self._check_report(fingerprint),
        ]

    def _check_sensor(self) -> list[Finding]:
        sensor = self._mission.platform.sensor
        keys = ("platform.sensor.topic", "platform.sensor.rate")
        found = [
            f for topic in self._parts for f in self._check_topic(topic, MESSAGE_TYPES[sensor.kind], *keys)
        ]
        if sensor.kind == "poses" and any(self._observation.heard[topic] for topic in self._parts):
            found = [finding for finding in found if finding.kind != "silent"]  # that one is out of sight
        first = {finding.kind: finding for finding in reversed(found)}
        for kind, finding in first.items():
            if more := sum(other.kind == kind for other in found) - 1:
                finding = replace(finding, problem=f"{finding.problem}; likewise {more} more of its topics")
            if kind in ("topic", "silent"):
                finding = replace(finding, cure=finding.cure + _WAKING.get(sensor.standby, ""))
            first[kind] = finding
        return list(first.values())

    def _check_topic(self, topic: str, kind: str, topic_key: str, rate_key: str) -> list[Finding]:
        platform, name, heard = self._mission.platform, self._name, self._observation.heard[topic]
        wanted = platform.sensor.rate if topic in self._parts else platform.base.odometry_rate
        rate = measures.rate(heard)
        if not heard and (
            found := list(wiring.check_source(self._mission, self._observation, name, topic, kind, topic_key))
        ):
            return found
        if rate is None:
            cure = "check the device's power and cable and its driver's log, and that no firewall drops UDP"
            return [Finding(name, "silent", f"{topic} has a publisher, but is silent", cure)]
        if rate < _SLOWEST * wanted:
            cure = f"set `{rate_key}` to {rate:.2g}, or make the driver faster"
            cure = cure if rate else "make the driver stamp each message anew"
            return [Finding(name, "rate", f"{topic} comes at {rate:.1f} Hz, not {wanted:g} Hz", cure)]
        return []

    def _noise(self) -> tuple[float | None, list[Finding]]:
        steps = []
        for part, topic in enumerate(self._parts):
            try:
                steps += measures.noise_steps(
                    self._observation.heard[topic], self._mission.platform.sensor, part
                )
            except (ValueError, TypeError) as error:
                cure = "make the driver fill in the message as its type defines"
                return None, [Finding(self._name, "type", f"{topic} cannot be read: {error}", cure)]
        return (median(steps) if len(steps) >= 10 else None), []

    def _check_report(self, fingerprint: str) -> Iterator[Finding]:
        name, sensor = self._name, self._mission.platform.sensor
        offset, noise = self.report.clock_offset, self.report.noise_ratio
        if offset is not None and abs(offset) > _CLOCK_LIMIT:
            yield Finding(
                name,
                "clock",
                f"its clock is {abs(offset):,.1f} s {'ahead of' if offset > 0 else 'behind'} this computer's. "
                "The agents work regardless, but its stamps in a bag will not line up with the others'",
                "synchronize every robot and this computer, with chrony for example, before the agents start",
            )
        if self._agent is not None and self._agent.values.get("fingerprint") != fingerprint:
            yield Finding(
                name,
                "mission",
                f"its agent has a different mission or design than {self._mission.source}",
                "copy this file to the robot, install the same release there, and restart its agent",
            )
        if noise is not None and noise > _NOISIEST:
            ratio = f" and `noise_ratio` to {noise * sensor.noise_ratio:.2g}" * bool(sensor.noise_ratio)
            yield Finding(
                name,
                "noise",
                f"its sensor is {noise:.1f} times as noisy as the mission says",
                f"clean it, or set `platform.sensor.noise` to {noise * max(sensor.noise, 0.001):.2g}{ratio}",
            )
