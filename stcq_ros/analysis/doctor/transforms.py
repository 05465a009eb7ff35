"""A sensor's pose in the base frame, from static transforms."""

from collections.abc import Iterable
from math import atan2, nan
from typing import Any

import numpy as np
from scipy.spatial.transform import Rotation

from ...robot.formats.quaternions import is_rotation
from ...robot.perception.sensors.returns import Array

_LEVEL = 0.98  # cosine of the tilt up to which a sensor counts as level

Pose = tuple[tuple[float, float, float], bool]
"""The values of `sensor.mount` and `sensor.upside_down`."""


def mount_in(messages: Iterable[Any], base: str, sensor: str) -> Pose | None:
    """The pose of the frame `sensor` in the frame `base`. None if they are not joined, or it is not level."""
    links = {link.child_frame_id.lstrip("/"): link for message in messages for link in message.transforms}
    (root, to_base), (other_root, to_sensor) = (
        _from_root(links, frame.lstrip("/")) for frame in (base, sensor)
    )
    if root != other_root or not links or not sensor or not np.isfinite(to_base + to_sensor).all():
        return None
    pose = np.linalg.solve(to_base, to_sensor)
    if abs(pose[2, 2]) < _LEVEL:
        return None
    return (float(pose[0, 3]), float(pose[1, 3]), atan2(pose[1, 0], pose[0, 0])), bool(pose[2, 2] < 0.0)


def _from_root(links: dict[str, Any], frame: str) -> tuple[str, Array]:
    pose, unused = np.eye(4), dict(links)
    while (link := unused.pop(frame, None)) is not None:  # each link once, in case they form a loop
        shift, turn, step = link.transform.translation, link.transform.rotation, np.eye(4)
        xyzw = [turn.x, turn.y, turn.z, turn.w]
        step[:3, :3] = Rotation.from_quat(xyzw).as_matrix() if is_rotation(turn) else nan
        step[:3, 3] = shift.x, shift.y, shift.z
        frame, pose = link.header.frame_id.lstrip("/"), step @ pose
    return frame, pose
