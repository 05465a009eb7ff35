"""Rates, clock offsets and noise, from the messages of one topic."""

from itertools import pairwise
from statistics import median

from ...mission.platform import Sensor
from ...robot.perception.sensors import READERS
from ..io.messages import seconds
from .listener import Heard

_MEDIAN_STEP = 0.954  # the median of |x - y| for two draws of a unit normal
_NOISE_FLOOR = 0.001  # m: less than this is no news, even of an ideal sensor


def rate(heard: Heard) -> float | None:
    """Messages a second as they were made. The median gap is blind to those lost on the way here."""
    times = [seconds(message.header.stamp) or arrival for arrival, message in heard]
    gaps = [later - earlier for earlier, later in pairwise(times)]
    return None if not gaps else 1.0 / median(gaps) if median(gaps) > 0.0 else 0.0


def clock_offset(heard: Heard) -> float | None:
    """How far the stamps are ahead of their arrival, by the quickest delivery. None if there are no stamps."""
    stamped = ((seconds(message.header.stamp), arrival) for arrival, message in heard)
    return max((stamp - arrival for stamp, arrival in stamped if stamp), default=None)


def has_moved(odometry: Heard) -> bool:
    """Whether the base drove or turned."""
    poses = [message.pose.pose for _, message in odometry]
    coordinates = zip(
        *((pose.position.x, pose.position.y, pose.orientation.z) for pose in poses), strict=True
    )
    return any(max(values) - min(values) > 0.01 for values in coordinates)


def noise_steps(heard: Heard, sensor: Sensor, part: int) -> list[float]:
    """How each ray's range changes from scan to scan, scaled so that the platform's noise has a median of 1.

    Raises ValueError or TypeError for a scan that an agent could not read either.
    """
    scans = []
    for _, message in heard:
        returns = READERS[sensor.kind](message, sensor, part)
        rays = returns.bearings / returns.resolution + 0.25 if returns.resolution else 0.0 * returns.bearings
        scans.append(dict(zip((rays // 1).tolist(), returns.ranges.tolist(), strict=True)))
    return [
        abs(later[ray] - earlier[ray]) / max(sensor.deviation(later[ray]), _NOISE_FLOOR) / _MEDIAN_STEP
        for earlier, later in pairwise(scans)
        for ray in earlier.keys() & later.keys()
    ]
