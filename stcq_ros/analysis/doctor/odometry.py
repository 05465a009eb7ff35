"""Faults that one robot's odometry shows by itself."""

from collections.abc import Iterator
from math import hypot, isfinite
from typing import Any

from ...mission.model import Mission
from ...robot.perception.odometry import DeadReckoning, read_odometry
from ...robot.safety.odometry_check import nonsense_in
from .finding import Finding
from .observation import Heard, odometry_topic, stamp_of
from .wiring import two_sources

_KEY = "platform.base.odometry_topic"


def check_odometry(mission: Mission, robot: str, heard: Heard) -> Iterator[Finding]:
    """Whether its values make sense, and come from one source."""
    topic = odometry_topic(mission, robot)
    if wrong := [symptom for _, message in heard if (symptom := _nonsense(message))]:
        yield Finding(
            robot,
            "odometry",
            f"{topic} has {wrong[0]}, in {len(wrong)} of {len(heard)} messages",
            "restart the base's driver; if that does not help, check its wheel parameters and its IMU",
        )
        return
    if len(frames := {message.header.frame_id for _, message in heard}) > 1:
        yield two_sources(robot, f"{topic} mixes the frames {' and '.join(sorted(frames))}", _KEY)
        return
    reckoning = DeadReckoning(mission.platform, 0j, 0.0)
    jumps = sum(
        not reckoning.update(read_odometry(message), stamp_of(message) or time, parked=False)
        for time, message in heard
    )
    if jumps > 4:
        yield two_sources(robot, f"{topic} jumps to and fro between poses", _KEY)
    elif jumps:
        cure = "see whether its driver restarts, or a localizer corrects it: an agent needs smooth odometry"
        yield Finding(robot, "odometry", f"the pose on {topic} jumps farther than the base can drive", cure)


def _nonsense(message: Any) -> str:
    turn = message.pose.pose.orientation
    if not abs((length := hypot(turn.x, turn.y, turn.z, turn.w)) - 1.0) < 0.1:
        return f"an orientation of length {length:.2g}, not 1".replace("nan", "NaN")
    odometry = read_odometry(message)
    if nonsense_in(odometry):
        return f"the position ({odometry.x:.3g}, {odometry.y:.3g})".replace("nan", "NaN")
    if not isfinite(odometry.forward + odometry.leftward + odometry.turn):
        return "NaN or infinity in its twist"
    return ""
