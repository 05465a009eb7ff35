"""Rates, clock offsets and noise, from the messages of one topic."""

from collections.abc import Iterable
from itertools import pairwise
from math import inf, remainder
from statistics import fmean, median

import numpy as np

from ...mission.platform import TURN, Sensor
from ...robot.perception.odometry import read_odometry
from ...robot.perception.sensors import READERS
from ...robot.perception.sensors.returns import Array
from .observation import Heard, stamp_of

Span = tuple[float, float]

NOISE_FLOOR = 0.001  # m: less than this is no news, even of an ideal sensor
_MEDIAN_STEP = 0.954  # the median of |x - y| for two draws of a unit normal
_MOVED, _TURNED = 0.005, 0.01  # m and rad
_SETTLING = 0.6  # s before and after a motion that do not count as standing


def rate(heard: Heard) -> float | None:
    """Messages a second as they were made. Long gaps do not count: those were lost on the way here."""
    times = [stamp_of(message) or arrival for arrival, message in heard]
    gaps = [later - earlier for earlier, later in pairwise(times)]
    if not gaps:
        return None
    usual = median(gaps)
    mean = fmean(gap for gap in gaps if 0.0 <= gap <= 1.7 * usual) if usual > 0.0 else 0.0
    return 1.0 / mean if mean else 0.0


def clock_offset(heard: Heard) -> float | None:
    """How far the stamps are ahead of their arrival, by the quickest delivery. None if there are no stamps."""
    stamped = ((stamp_of(message), arrival) for arrival, message in heard)
    return max((stamp - arrival for stamp, arrival in stamped if stamp), default=None)


def motions(odometry: Heard) -> list[float]:
    """The times at which the base had driven or turned a little further."""
    times, last = [], None
    for time, message in odometry:
        pose = read_odometry(message)
        last = last or pose
        shift, turn = (
            abs(complex(pose.x - last.x, pose.y - last.y)),
            abs(remainder(pose.yaw - last.yaw, TURN)),
        )
        if shift > _MOVED or turn > _TURNED:
            times.append(time)
            last = pose
    return times


def standstills(times: Iterable[float]) -> list[Span]:
    """The spans between the `motions` of any robots. The first is that before anything moved."""
    spans = [(begin + _SETTLING, end - _SETTLING) for begin, end in pairwise([-inf, *sorted(times), inf])]
    return [(begin, end) for begin, end in spans if end - begin > 1.0]


def during(heard: Heard, span: Span) -> Heard:
    """The messages that came in a span."""
    return [entry for entry in heard if span[0] <= entry[0] <= span[1]]


def scatter(heard: Heard, sensor: Sensor, part: int) -> tuple[Array, Array]:
    """Ranges, and how each differs from that ray's in the scan before, scaled so that the median is the noise."""
    scans = []
    for _, message in heard:
        returns = READERS[sensor.kind](message, sensor, part)
        rays = returns.bearings / returns.resolution + 0.25 if returns.resolution else 0.0 * returns.bearings
        scans.append(dict(zip((rays // 1).tolist(), returns.ranges.tolist(), strict=True)))
    pairs = [
        (later[ray], abs(later[ray] - earlier[ray]) / _MEDIAN_STEP)
        for earlier, later in pairwise(scans)
        for ray in earlier.keys() & later.keys()
    ]
    ranges, steps = np.array(pairs).reshape(-1, 2).T
    return ranges, steps


def noise_ratio(ranges: Array, steps: Array, sensor: Sensor) -> float | None:
    """The noise of a `scatter` over the platform's."""
    if len(steps) < 10:
        return None
    stated = [max(sensor.deviation(distance), NOISE_FLOOR) for distance in ranges.tolist()]
    return float(np.median(steps / stated))


def noise_model(ranges: Array, steps: Array) -> tuple[float, float]:
    """The `noise` and `noise_ratio` that fit a `scatter`: the nearest returns give one, and the others the other."""
    groups = np.array_split(np.argsort(ranges), min(max(len(ranges) // 200, 1), 8))
    points = [(float(np.median(ranges[group])), float(np.median(steps[group]))) for group in groups]
    noise = max(points[0][1], NOISE_FLOOR)
    ratios = [deviation / distance for distance, deviation in points if deviation > 1.4 * noise]
    return noise, median(ratios) if ratios else 0.0
