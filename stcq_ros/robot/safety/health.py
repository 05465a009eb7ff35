"""The dead-man rules that concern the robot itself."""

from math import inf

from ...mission.model import Mission
from ..perception.odometry import DeadReckoning
from ..perception.scan_buffer import ScanBuffer
from ..perception.sensor_power import PowerSwitch
from ..perception.sensors import sensor_topics

_ODOMETRY_PATIENCE = 0.6  # s


class Health:
    """Says what, if anything, makes the robot unfit to move."""

    def __init__(
        self, mission: Mission, name: str, scans: ScanBuffer, odometry: DeadReckoning, power: PowerSwitch
    ) -> None:
        self._scans = scans
        self._odometry = odometry
        self._power = power
        self._heartbeat = mission.safety.heartbeat
        self._odometry_topic = mission.platform.base.odometry_topic
        topics = sensor_topics(mission, name)
        self._sensor_topic = (
            f"`{topics[0]}`" if len(topics) == 1 else f"one of `{topics[0]}` to `{topics[-1]}`"
        )
        self.last_heartbeat = -inf
        self.fatal = ""  # a fault that only a restart clears

    def fault(self, now: float) -> str:
        """The first rule that is broken; empty if none is."""
        if self.fatal:
            return self.fatal
        if now - self._odometry.time > _ODOMETRY_PATIENCE:
            return f"no fresh odometry on `{self._odometry_topic}`"
        if not self._scans.is_fresh(now) and not self._power.excuses_silence(now):
            return f"no fresh scan on {self._sensor_topic}"
        if self._heartbeat is not None and now - self.last_heartbeat > self._heartbeat:
            return "no heartbeat from the operator on `/fleet/heartbeat`"
        return ""
