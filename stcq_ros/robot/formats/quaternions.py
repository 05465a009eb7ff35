"""Quaternions to yaw and back: `tf_transformations` where ROS has a working one, else the library it wraps."""

from math import hypot, nan
from typing import Any

try:
    from tf_transformations import euler_from_quaternion as _to_euler
    from tf_transformations import quaternion_from_euler as _from_euler
except (ImportError, AttributeError):  # older releases use names that newer NumPy has dropped
    from transforms3d.euler import euler2quat, quat2euler

    def _to_euler(xyzw: tuple[float, float, float, float]) -> Any:
        return quat2euler((xyzw[3], *xyzw[:3]))

    def _from_euler(roll: float, pitch: float, yaw: float) -> Any:
        w, x, y, z = euler2quat(roll, pitch, yaw)
        return x, y, z, w


def yaw_of(orientation: Any) -> float:
    """The yaw of a `geometry_msgs/Quaternion`, or of anything with its attributes; NaN if it is no rotation."""
    xyzw = (orientation.x, orientation.y, orientation.z, orientation.w)
    return float(_to_euler(xyzw)[2]) if 0.1 < hypot(*xyzw) < 10.0 else nan  # the libraries would say zero


def quaternion_of(yaw: float) -> dict[str, float]:
    """The fields of the `geometry_msgs/Quaternion` of a yaw."""
    return dict(zip("xyzw", map(float, _from_euler(0.0, 0.0, yaw)), strict=True))
