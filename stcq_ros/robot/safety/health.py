"""Whether the robot's own drivers can be trusted, and whether its operator is still there."""

from math import inf

from ...mission.model import Mission
from ..events import Odometry
from ..perception.odometry import DeadReckoning
from ..perception.scan_buffer import ScanBuffer
from ..perception.sensor_power import PowerSwitch
from ..perception.sensors import sensor_topics
from ..perception.sensors.returns import Returns
from ..perception.time_sync import DriverClocks
from .odometry_check import OdometryCheck
from .scene_check import SceneCheck

_ODOMETRY_PATIENCE = 0.6  # s
_LATE = 0.3  # s from which lateness, and not silence, is named as the reason for stale data
_SYMPTOM_LASTS = 1.0  # s
_BACKLOG = "look for a backlog in the driver or the network; if its clock was set back, restart the agent"


class Health:
    """Says what, if anything, makes the robot unfit to move."""

    def __init__(
        self,
        mission: Mission,
        name: str,
        scans: ScanBuffer,
        odometry: DeadReckoning,
        clocks: DriverClocks,
        power: PowerSwitch,
    ) -> None:
        self._scans = scans
        self._odometry = odometry
        self._clocks = clocks
        self._power = power
        self._heartbeat = mission.safety.heartbeat
        self._odometry_topic = f"`{mission.platform.base.odometry_topic}`"
        topics = sensor_topics(mission, name)
        self._sensor_topic = (
            f"`{topics[0]}`" if len(topics) == 1 else f"one of `{topics[0]}` to `{topics[-1]}`"
        )
        self.odometry_check = OdometryCheck(mission.platform.base)
        self.scene_check = SceneCheck(mission.platform, odometry, self.odometry_check, clocks)
        self.last_heartbeat = -inf
        self.fatal = ""  # a fault that only a restart clears
        self.alarm: tuple[str, str] | None = None  # a symptom's kind and text, until the supervisor takes it
        self._symptom = (-inf, "")

    def fault(self, now: float) -> str:
        """The first rule that is broken; empty if none is."""
        if self.fatal:
            return self.fatal
        if now - self._symptom[0] < _SYMPTOM_LASTS:
            return self._symptom[1]
        if now - self._odometry.time > _ODOMETRY_PATIENCE:
            if (late := self._clocks.odometry.lateness) > _LATE:
                return f"the odometry on {self._odometry_topic} is {late:.1f} s late: {_BACKLOG}"
            return f"no fresh odometry on {self._odometry_topic}"
        if not self._scans.is_fresh(now) and not self._power.excuses_silence(now):
            if (late := max(part.lateness for part in self._clocks.parts)) > _LATE:
                return f"the scans on {self._sensor_topic} are {late:.1f} s late: {_BACKLOG}"
            return f"no fresh scan on {self._sensor_topic}"
        if self._heartbeat is not None and now - self.last_heartbeat > self._heartbeat:
            return "no heartbeat from the operator on `/fleet/heartbeat`"
        return ""

    def blame_odometry(self, now: float, kind: str, symptom: str) -> None:
        """Raise the alarm for something that the odometry does."""
        self._raise(now, kind, f"the odometry on {self._odometry_topic} {symptom}")

    def check_odometry(self, odometry: Odometry, time: float, now: float) -> None:
        """Check a message that was made at `time`."""
        if symptom := self.odometry_check.update(odometry, time):
            self.blame_odometry(now, "motion", symptom)

    def check_scan(self, returns: Returns, now: float) -> None:
        """Check a scan that was read."""
        if cause := self.scene_check.update(returns, self._scans.serial, now):
            topics = f"{self._sensor_topic} and {self._odometry_topic}"
            self._raise(now, "scene", f"{topics} disagree about the robot's motion: {cause}")

    def _raise(self, now: float, kind: str, text: str) -> None:
        self.alarm, self._symptom = (kind, text), (now, text)
