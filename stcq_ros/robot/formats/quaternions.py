"""Quaternions to yaw and back: by `tf_transformations` where ROS has a working one, else by the same formulas."""

from math import atan2, cos, hypot, nan, sin
from typing import Any

try:
    from tf_transformations import euler_from_quaternion as _to_euler
    from tf_transformations import quaternion_from_euler as _from_euler
except (
    ImportError,
    AttributeError,
):  # old releases of it and of transforms3d use names that NumPy has dropped
    _to_euler = _from_euler = None


def is_rotation(orientation: Any) -> bool:
    """Whether a `geometry_msgs/Quaternion`, or anything with its attributes, can be scaled to unit length."""
    return 0.1 < hypot(orientation.x, orientation.y, orientation.z, orientation.w) < 10.0


def yaw_of(orientation: Any) -> float:
    """Where a quaternion turns the x axis, seen from above; NaN if it is no rotation."""
    if not is_rotation(orientation):
        return nan
    x, y, z, w = orientation.x, orientation.y, orientation.z, orientation.w
    if _to_euler is not None:
        return float(_to_euler((x, y, z, w))[2])
    scale = 2.0 / (w * w + x * x + y * y + z * z)
    scaled_y, scaled_z = scale * y, scale * z
    return atan2(x * scaled_y + w * scaled_z, 1.0 - (y * scaled_y + z * scaled_z))


def quaternion_of(yaw: float) -> dict[str, float]:
    """The fields of the `geometry_msgs/Quaternion` of a yaw."""
    xyzw = (0.0, 0.0, sin(yaw / 2.0), cos(yaw / 2.0)) if _from_euler is None else _from_euler(0.0, 0.0, yaw)
    return dict(zip("xyzw", map(float, xyzw), strict=True))
