"""Places the drivers' stamps on the robot's clock, and tells a delay from an offset between two clocks.

A message's *lag*, its arrival minus its stamp, is the offset plus its delay. An offset is constant, but for drift
and for steps that can be seen. So the least lag so far is the offset, and any more is lateness, however long it
lasts. A delay that is there from the first message looks like an offset: `safety/scene_check.py` finds that one.
"""

from math import inf

from ...mission.platform import Sensor

_SAME_CLOCK = (-0.05, 0.5)  # s: a driver on the robot's own clock delivers within this
_JITTER = 0.3  # s of lateness that an ordinary computer causes
_DRIFT = 5e-4  # s/s: five times what two poor crystals differ by
_LONGEST_BACKLOG = 30.0  # s: no queue between a driver and the agent holds more


class TimeSync:
    """One driver's clock. `latency` is how old its messages are by design, as when a sweep is stamped first."""

    def __init__(self, latency: float = 0.0) -> None:
        self.offset = inf  # the robot's clock minus the driver's
        self.lateness = 0.0  # of the last message
        self._latency = latency
        self._stamp = self._time = self._arrival = -inf
        self._age = 0.0  # s since the offset was first taken
        self._early_for, self._early_lag = 0.0, -inf
        self._step = 0.0  # by how much a clock may just have been set

    @property
    def is_shared(self) -> bool:
        """Whether the driver seems to be on the robot's own clock."""
        return _SAME_CLOCK[0] <= self.offset <= _SAME_CLOCK[1]

    @property
    def may_have_stepped(self) -> bool:
        """Whether it is late by just as much as its stamps went back, or the robot's clock leapt ahead."""
        return min(self.lateness, self._step) > _JITTER and abs(self.lateness - self._step) < 2.0 * _JITTER

    def place(self, stamp: float, now: float) -> float:
        """When, on the clock of `now`, the message with this stamp was made."""
        if stamp == 0.0:
            return now  # the driver does not stamp
        if stamp != self._stamp:
            self._learn(now - stamp, self._stamp - stamp, min(max(now - self._arrival, 0.0), 0.5))
            self._stamp, self._arrival = stamp, now
            self._time = stamp if self.is_shared else stamp + self.offset - self._latency
        self._time = min(self._time, now)
        self.lateness = max(self._arrival - self._time - self._latency, 0.0)
        return self._time

    def leap(self, seconds: float) -> None:
        """The robot's clock has leapt ahead, or its process has stalled. Quick deliveries will show which."""
        if self.is_shared:
            self._step = seconds
        else:
            self.offset += seconds

    def accept_step(self, seconds: float) -> None:
        """Take this much lateness for a change of the offset."""
        self.offset, self.lateness, self._step = self.offset + seconds, 0.0, 0.0

    def _learn(self, lag: float, setback: float, elapsed: float) -> None:
        excess = lag - self.offset
        self._age += elapsed
        if self.offset == inf or min(setback, excess) > (_LONGEST_BACKLOG if self._age > 1.0 else _JITTER):
            self.offset, self._age, excess = lag, 0.0, 0.0
        if excess < -0.1:
            # One stray stamp must not make all later messages look late, so a far smaller lag has to last.
            self._early_for, self._early_lag = self._early_for + elapsed, max(self._early_lag, lag)
            if self._early_for < 1.0:
                return
            self.offset = self._early_lag
        elif excess <= _JITTER:
            self.offset += min(excess, _DRIFT * elapsed)
            self._step = 0.0
        elif setback > 0.0:
            self._step = setback
        self._early_for, self._early_lag = 0.0, -inf


class DriverClocks:
    """The clocks of the odometry and of each of the sensor's topics."""

    def __init__(self, sensor: Sensor, parts: int) -> None:
        self.odometry = TimeSync()
        self.parts = [TimeSync((sensor.sweep == "after_stamp") / sensor.rate) for _ in range(parts)]

    @property
    def possible_delay(self) -> float:
        """The sensor's offset, if it could be a backlog that was there from the beginning; else zero."""
        for part in self.parts:
            against_odometry = part.offset - self.odometry.offset
            if not part.is_shared and abs(against_odometry) > _SAME_CLOCK[1]:
                for delay in (against_odometry, part.offset):
                    if _SAME_CLOCK[1] < delay < _LONGEST_BACKLOG:
                        return delay
        return 0.0

    def leap(self, seconds: float) -> None:
        """As `TimeSync.leap`."""
        for clock in (self.odometry, *self.parts):
            clock.leap(seconds)

    def place_odometry(self, stamp: float, now: float) -> float:
        """As `TimeSync.place`. A step that both drivers show is their clock's, where a backlog is one driver's."""
        time = self.odometry.place(stamp, now)
        if self.odometry.may_have_stepped and any(part.may_have_stepped for part in self.parts):
            step = self.odometry.lateness
            for clock in (self.odometry, *self.parts):
                clock.accept_step(step)
        return time
