"""Switches the sensor off between samples, where the platform allows it."""

from math import inf

from ...mission.platform import Sensor
from ..actions import Action, SensorPower
from ..events import TICK_PERIOD

_WORTHWHILE = 0.5  # s: a shorter rest is not worth the switching


class PowerSwitch:
    """Wakes the sensor early enough that it has a scan when one is needed."""

    def __init__(self, sensor: Sensor, out: list[Action]) -> None:
        self._switchable = sensor.standby != "none"
        self._notice = sensor.warm_up + 1.0 / sensor.rate + TICK_PERIOD
        self._out = out
        self._on = True
        self._woken = -inf

    def need_by(self, time: float, now: float) -> None:
        """Say when a scan is next needed."""
        rest = time - now - self._notice
        on = rest <= (_WORTHWHILE if self._on else 0.0) or not self._switchable
        if on != self._on:
            self._on, self._woken = on, now
            self._out.append(SensorPower(on))

    @property
    def waking_time(self) -> float:
        """How long a sensor that may be resting needs until it has a scan."""
        return self._notice if self._switchable else 0.0

    def excuses_silence(self, now: float) -> bool:
        """Whether the sensor is off or still warming up."""
        return not self._on or now - self._woken < self._notice + 1.0
