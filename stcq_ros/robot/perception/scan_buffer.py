"""The latest scan, read only when somebody asks, and placed in the local frame."""

import zlib
from cmath import rect
from math import hypot, inf
from typing import Literal

import numpy as np

from ...mission.platform import Platform
from ..actions import Action, Looked
from ..events import Frame
from .blob_detection import Blob, coherent, find_blobs
from .odometry import DeadReckoning
from .sensors import READERS
from .sensors.returns import Points, Returns
from .time_sync import DriverClocks

Purpose = Literal["sample", "search", "guard", "survey"]

_STAMP_DOUBT = 0.04  # s: how well a driver's stamp is trusted to date a ray
_MAX_TURN_RATE = 0.6  # rad/s: beyond this a small error in the stamp could swap two robots


class ScanBuffer:
    """Holds one message for each of the sensor's topics."""

    def __init__(
        self, platform: Platform, clocks: DriverClocks, odometry: DeadReckoning, out: list[Action]
    ) -> None:
        self._platform = platform
        self._sensor = platform.sensor
        self._odometry = odometry
        self._out = out
        self._mount = complex(*platform.sensor.mount[:2])
        self._clocks = clocks.parts
        parts = len(clocks.parts)
        self._messages: list[Frame | None] = [None] * parts
        self._returns: list[Returns | None] = [None] * parts
        self._merged: Returns | None = None
        self._times = [-inf] * parts
        self._arrivals = [-inf] * parts
        self._uncounted = 0
        self._checksum = 0
        self._patience = max(0.7, 2.5 / self._sensor.rate)
        self.serial = 0  # whole scans so far; a ring's scan is one message from each of its units
        self.heard = -inf  # when the least recent topic last spoke; with `poses`, the most recent
        self.unreadable = ""  # what was wrong with the last scan that was read, if anything
        self.unchecked: Returns | None = None  # the last scan that was read, until `Health` takes it
        self.counts = {"sample": 0, "search": 0, "guard": 0, "survey": 0}

    def take(self, frame: Frame, now: float, shift: float) -> None:
        """Keep a message. `now` is on the driver's kind of clock, and `now + shift` on the robot's."""
        part = frame.part
        time = self._clocks[part].place(frame.stamp, now) + shift
        if time <= self._times[part]:
            return  # repeated or overtaken
        self._messages[part], self._returns[part], self._merged = frame, None, None
        self._times[part] = time
        # A sweep that is stamped at its beginning is a period old when it arrives.
        self._arrivals[part] = min(now + shift, time + 1.0 / self._sensor.rate)
        identified = self._sensor.kind == "poses"
        self.heard = max(self._arrivals) if identified else min(self._arrivals)
        self._uncounted += 1
        if identified or self._uncounted >= len(self._messages):
            self.serial, self._uncounted = self.serial + 1, 0

    def is_fresh(self, now: float) -> bool:
        """Whether the scan is recent enough to act on."""
        return now - self.heard <= self._patience

    def is_steady(self) -> bool:
        """Whether the robot turned slowly enough during the last scan for its bearings to be trusted."""
        return self._turn_rate() <= _MAX_TURN_RATE

    def blobs(self, purpose: Purpose) -> list[Blob]:
        """What could be a robot, of a sensor whose returns carry no identity."""
        blur = self._turn_rate() * _STAMP_DOUBT
        return [self._place(blob, blur) for blob in find_blobs(self._read(purpose), self._platform)]

    def identified(self, purpose: Purpose, now: float) -> dict[int, Blob]:
        """The neighbours that a `poses` sensor reports, by part."""
        self._read(purpose)
        found = {}
        for part, returns in enumerate(self._returns):
            if returns is not None and len(returns.ranges) and now - self._times[part] <= self._patience:
                distance = float(returns.ranges[0])
                at = rect(distance, float(returns.bearings[0]))
                found[part] = self._place(Blob(at, self._sensor.deviation(distance), self._times[part]), 0.0)
        return found

    def obstacles(self, reach: float, now: float, purpose: Purpose = "guard") -> Points | None:
        """The returns within `reach` that are not of the robot's own body. None if it sees nothing at all."""
        body = self._platform.body
        if self._sensor.kind == "poses":
            centres = np.array([blob.position for blob in self.identified(purpose, now).values()], complex)
            towards = centres - self._odometry.centre
            return np.asarray(centres - body.visible_radius * towards / np.maximum(np.abs(towards), 1e-9))
        returns = self._read(purpose)
        if not len(returns.ranges):
            return None
        near = returns.ranges < reach
        points = self._mount + returns.ranges[near] * np.exp(1j * returns.bearings[near])
        outside = np.abs(points - body.centre) > body.radius
        points, times = points[outside], returns.times[near][outside]
        if not len(points):
            return np.asarray(points)
        begin, end = float(times.min()), float(times.max())
        (at, yaw), (end_at, end_yaw) = self._odometry.pose_at(begin), self._odometry.pose_at(end)
        share = (times - begin) / max(end - begin, 1e-9)
        return np.asarray(at + share * (end_at - at) + points * np.exp(1j * (yaw + share * (end_yaw - yaw))))

    def _turn_rate(self) -> float:
        period = 1.0 / self._sensor.rate
        begin = self._odometry.pose_at(self.heard - period - _STAMP_DOUBT)[1]
        return abs(self._odometry.pose_at(self.heard + _STAMP_DOUBT)[1] - begin) / (period + _STAMP_DOUBT)

    def _place(self, blob: Blob, blur: float) -> Blob:
        at, yaw = self._odometry.pose_at(blob.time)
        deviation = hypot(blob.deviation, blur * abs(blob.position))
        return Blob(at + (self._mount + blob.position) * rect(1.0, yaw), deviation, blob.time, blob.along)

    def _read(self, purpose: Purpose) -> Returns:
        if self._merged is None:
            self.unreadable = ""
            for part, frame in enumerate(self._messages):
                if frame is not None and self._returns[part] is None:
                    self._returns[part] = self._unpack(frame, part)
            parts = [(self._times[part], r) for part, r in enumerate(self._returns) if r is not None]
            nothing = [np.zeros(0)]
            merged = Returns(
                np.concatenate([returns.bearings for _, returns in parts] or nothing),
                np.concatenate([returns.ranges for _, returns in parts] or nothing),
                np.concatenate([returns.times + time for time, returns in parts] or nothing),
                parts[0][1].resolution if parts else self._sensor.resolution,
            )
            self._checksum = zlib.crc32(np.rint(merged.ranges * 1e5).astype("<i8").tobytes())
            self._merged = self.unchecked = coherent(merged, self._platform)
        self.counts[purpose] += 1
        self._out.append(Looked(purpose, self._checksum))
        return self._merged

    def _unpack(self, frame: Frame, part: int) -> Returns | None:
        try:
            with np.errstate(invalid="ignore"):
                returns = READERS[self._sensor.kind](frame.message(), self._sensor, part)
            if not np.isfinite(returns.bearings).all():
                raise ValueError("its angles are not finite")
        except (ValueError, TypeError) as error:
            self.unreadable = str(error)
            return None
        return returns
