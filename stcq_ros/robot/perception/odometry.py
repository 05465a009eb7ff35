"""The robot's own pose over the last moments, in its local frame.

The local frame has the shared heading, and an origin of no meaning to anyone else.
"""

from cmath import rect
from collections import deque
from math import inf, remainder
from typing import Any

from ...mission.platform import TURN, Platform
from ..events import Odometry
from ..formats.quaternions import yaw_of

_GYRO_CREEP = 0.002  # rad between two messages; on a parked robot that is drift, not motion


def read_odometry(message: Any) -> Odometry:
    """The event for a `nav_msgs/Odometry`, or for anything with its attributes."""
    stamp, pose, twist = message.header.stamp, message.pose.pose, message.twist.twist
    return Odometry(
        stamp.sec + stamp.nanosec * 1e-9,
        pose.position.x,
        pose.position.y,
        yaw_of(pose.orientation),
        twist.linear.x,
        twist.linear.y,
        twist.angular.z,
    )


class DeadReckoning:
    """Follows odometry that may start anywhere, and may be reset."""

    def __init__(self, platform: Platform, position: complex, heading: float) -> None:
        self._base = platform.base
        self._offset = platform.body.centre
        self.position = position - rect(self._offset, heading)  # of the base frame
        self.yaw = heading  # not wrapped
        self.time = -inf
        self.distance = 0.0  # driven so far
        self.turned = 0.0
        self._shift, self.alignment = (
            0j,
            0.0,
        )  # the shift and turn that all corrections of the heading add up to
        self._last: Odometry | None = None
        self._history: deque[tuple[float, complex, float]] = deque(
            maxlen=int(platform.base.odometry_rate) + 60
        )

    @property
    def centre(self) -> complex:
        """Where the body's centre is."""
        return self.position + rect(self._offset, self.yaw)

    def update(self, odometry: Odometry, time: float, parked: bool) -> bool:
        """Take in a message made at `time`. Return False if it jumped; a jump is taken for no motion."""
        last, self._last = self._last, odometry
        smooth = True
        if last is not None:
            step = complex(odometry.x - last.x, odometry.y - last.y)
            turn = remainder(odometry.yaw - last.yaw, TURN)
            allowance = 1.5 * max(time - self.time, 0.0)
            smooth = (
                abs(step) <= 0.1 + allowance * self._base.max_speed
                and abs(turn) <= 0.5 + allowance * self._base.max_turn
            )
            if smooth:
                self.position += step * rect(1.0, self.yaw - last.yaw)
                self.distance += abs(step)
                if not parked or abs(turn) > _GYRO_CREEP:
                    self.yaw += turn
                    self.turned += abs(turn)
        self.time = max(time, self.time)
        self._history.append((self.time, self.position, self.yaw))
        return smooth

    def turn_frame(self, angle: float) -> None:
        """Correct the heading by `angle`, about the body's centre."""
        centre, rotation = self.centre, rect(1.0, angle)
        self.position = centre + (self.position - centre) * rotation
        self.yaw += angle
        self._shift, self.alignment = centre + (self._shift - centre) * rotation, self.alignment + angle
        turned = [(time, centre + (at - centre) * rotation, yaw + angle) for time, at, yaw in self._history]
        self._history.clear()
        self._history.extend(turned)

    def unaligned(self, point: complex) -> complex:
        """A point of the local frame in the odometry frame, which no correction of the heading turns."""
        return (point - self._shift) * rect(1.0, -self.alignment)

    def unaligned_pose_at(self, time: float) -> tuple[complex, float]:
        """As `pose_at`, in the odometry frame."""
        at, yaw = self.pose_at(time)
        return self.unaligned(at), yaw - self.alignment

    def pose_at(self, time: float) -> tuple[complex, float]:
        """Position and yaw of the base frame at a recent time."""
        later = None
        for entry in reversed(self._history):
            if entry[0] <= time:
                if later is None:
                    return entry[1], entry[2]
                share = (time - entry[0]) / (later[0] - entry[0])
                return entry[1] + share * (later[1] - entry[1]), entry[2] + share * (later[2] - entry[2])
            later = entry
        return (self.position, self.yaw) if later is None else (later[1], later[2])
