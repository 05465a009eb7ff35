"""From returns to the centres of things that are shaped like a robot."""

from cmath import rect
from dataclasses import dataclass
from math import asin, hypot, sqrt
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...mission.platform import TURN, Platform
from .sensors.returns import Returns


@dataclass(frozen=True, slots=True)
class Blob:
    """The centre of something that could be a robot."""

    position: complex
    deviation: float  # standard deviation on each axis
    time: float
    along: float = 0.0  # the part of `deviation` that is along the line of sight

    @property
    def across(self) -> float:
        """The rest of `deviation`."""
        return sqrt(max(self.deviation**2 - self.along**2, 0.0))


def coherent(returns: Returns, platform: Platform) -> Returns:
    """The returns in order of bearing, without those that no nearby ray bears out."""
    bearings = returns.bearings % TURN
    keep = np.argsort(bearings, kind="stable")
    if platform.sensor.outliers and platform.sensor.kind == "scan":
        ordered = Returns(bearings[keep], returns.ranges[keep], returns.times[keep], returns.resolution)
        backed = np.zeros(len(keep), dtype=bool)
        for skip in range(1, min(3, len(keep))):
            linked = _linked(ordered, platform, skip)
            backed |= linked | _shifted(linked, -skip)
        keep = keep[backed]
    return Returns(bearings[keep], returns.ranges[keep], returns.times[keep], returns.resolution)


def find_blobs(returns: Returns, platform: Platform) -> list[Blob]:
    """The robots that may be among `coherent` returns, relative to the sensor's mount.

    A robot is a run of returns as wide as its visible disc, with room around it for its body. Walls are too
    wide, table legs too thin, and a patch of wall between two nearer things is not in front of anything.
    """
    count = len(returns.ranges)
    ends = np.flatnonzero(~_linked(returns, platform, 1)) if count > 1 else np.arange(count)
    points = returns.ranges * np.exp(1j * returns.bearings)
    blobs = []
    for before, last in zip(_shifted(ends, -1).tolist(), ends.tolist(), strict=True):
        rays = np.arange(before + 1, last + 1 + (count if last <= before else 0)) % count
        blob = _fit(returns, rays, platform)
        if blob is None:
            continue
        crowding = np.abs(points - blob.position) < platform.body.radius
        crowding[rays] = False
        if not crowding.any():
            blobs.append(blob)
    return blobs


def _shifted(values: NDArray[Any], places: int) -> NDArray[Any]:
    """For each entry of a circular list, the one `places` further on."""
    return np.concatenate((values[places:], values[:places]))


def _linked(returns: Returns, platform: Platform, skip: int) -> NDArray[np.bool_]:
    """Whether each return and the one `skip` further on can lie on one surface."""
    sensor, ranges = platform.sensor, returns.ranges
    others = _shifted(ranges, skip)
    gap = (_shifted(returns.bearings, skip) - returns.bearings) % TURN
    nearer = np.minimum(ranges, others)
    noise = np.maximum(sensor.noise, sensor.noise_ratio * nearer * (nearer >= 0.9 * sensor.noise_ratio_from))
    depth = 0.8 * platform.body.visible_radius + 4.5 * noise
    if sensor.kind == "scan":
        depth += 2.0 * nearer * gap  # a wall seen at a slant
    widest = (3.5 if sensor.kind == "scan" else 1.7) * returns.resolution  # a scan's rays drop out
    for middle, width in sensor.blind_bearings:  # a surface goes on behind the robot's own post
        widest = widest + width * ((middle - returns.bearings) % TURN < gap)
    return np.asarray((gap < widest + _wedge(platform, nearer)) & (np.abs(others - ranges) < depth))


def _wedge(platform: Platform, distance: Any) -> Any:
    """The angle, seen from the mount, of the blind wedge between two units that sit on a ring around it."""
    sensor = platform.sensor
    if sensor.kind == "ranges" or not sensor.ring_radius:
        return 0.0
    return TURN / sensor.count * sensor.ring_radius / distance


def _fit(returns: Returns, rays: NDArray[np.intp], platform: Platform) -> Blob | None:
    sensor, radius, resolution = platform.sensor, platform.body.visible_radius, returns.resolution
    first, last = int(rays[0]), int(rays[-1])
    bearings, ranges = returns.bearings, returns.ranges[rays]
    extent = float(bearings[last] - bearings[first]) % TURN
    surface = float(ranges.sum()) / len(rays)
    width = 2.0 * asin(min(1.0, radius / (surface + 0.8 * radius)))
    cones = sensor.kind != "scan"  # a cone answers to whatever touches it; a ray only to what it points at
    if extent > (1.3 if cones else 1.6) * width + (1.2 if cones else 0.5) * resolution:
        return None

    after = (last + 1) % len(bearings)
    hidden_sides = sum(
        (bearings[right] - bearings[left]) % TURN < 2.5 * resolution and returns.ranges[outer] < ranges.min()
        for left, right, outer in ((first - 1, first, first - 1), (last, after, after))
    )
    if not cones and (hidden_sides == 2 or extent < 0.6 * width - 2.0 * resolution):
        return None

    bearing = float(bearings[first]) + extent / 2.0
    if cones:
        distance = float(ranges.min()) + radius
        across, along = 0.25 * (resolution + _wedge(platform, surface)) * distance, sensor.deviation(surface)
    else:
        angles = bearings[rays] - bearing
        depths = np.sqrt(np.maximum(radius**2 - (ranges * np.sin(angles)) ** 2, 0.0))
        distance = float((ranges * np.cos(angles) + depths).sum()) / len(rays)
        across, along = 0.25 * resolution * distance, sensor.deviation(surface) / sqrt(len(rays))
        across += max(0.0, abs(width - extent - resolution) - resolution) * distance / 2.0
    time = float(returns.times[rays].sum()) / len(rays)
    return Blob(rect(distance, bearing), hypot(across, along), time, along)
