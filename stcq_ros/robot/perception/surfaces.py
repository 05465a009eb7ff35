"""The flat surfaces in a scan: walls and furniture. They stand still, which robots and people do not."""

from dataclasses import dataclass
from math import radians

import numpy as np

from ...mission.platform import TURN, Platform, Sensor
from .sensors.returns import Array, Points, Returns

_SECTOR = radians(7.5)  # the returns of one sector make one point, which averages a cheap lidar's noise
_STEEPEST = 2.3  # tangent of the angle of incidence beyond which a surface may be a gap between two things
_USUAL_SCATTER = 1.65  # the median size of a second difference of white noise, in standard deviations


@dataclass(frozen=True, slots=True)
class Surfaces:
    """Points on flat surfaces, each with its unit normal, which faces the sensor."""

    points: Points
    normals: Points
    deviations: Array  # of each point, m
    spacings: Array  # to the next point, m


def sector_means(returns: Returns, sensor: Sensor) -> tuple[Returns, Array]:
    """One return for each sector, from returns in order of bearing, and the standard deviation of its range."""
    ranges = returns.ranges
    noise = np.maximum(sensor.noise, sensor.noise_ratio * ranges * (ranges >= sensor.noise_ratio_from))
    if returns.resolution >= _SECTOR / 2.0 or len(ranges) < 20:
        return returns, noise
    # Data sheets give the worst case, and a sensor may be dirty: the scatter from ray to ray says which holds.
    scatter = np.abs(np.diff(ranges, 2)) / np.maximum(noise[1:-1], 1e-4)
    noise = noise * min(max(float(np.median(scatter)) / _USUAL_SCATTER, 0.4), 3.0)
    sectors = (returns.bearings / _SECTOR).astype(int)
    _, firsts, places, counts = np.unique(sectors, return_index=True, return_inverse=True, return_counts=True)
    picked = np.lexsort((ranges, sectors))[firsts + 7 * counts // 10]  # the background, behind a thin thing
    backs, noise = ranges[picked], noise[picked]
    near = np.abs(ranges - backs[places]) <= (3.5 * noise + _SECTOR * backs)[places]
    counts = np.bincount(places, near)
    bearings, ranges = (np.bincount(places, values * near) / counts for values in (returns.bearings, ranges))
    # Near the limit of the range only the rays that read short come back, which would draw a wall closer.
    whole = (ranges < sensor.max_range - 2.0 * noise) & (counts * returns.resolution > 0.45 * _SECTOR)
    means = Returns(
        bearings[whole], ranges[whole], returns.times[firsts + counts.astype(int) // 2][whole], _SECTOR
    )
    return means, (noise / np.sqrt(counts))[whole]


def flat_surfaces(sectors: Returns, points: Points, deviations: Array, platform: Platform) -> Surfaces:
    """Of the `points` of these sectors, those in straight runs that are too long to be robots."""
    count = len(points)
    before, after = np.roll(np.arange(count), 1), np.roll(np.arange(count), -1)
    chords = points[after] - points[before]
    lengths = np.maximum(np.abs(chords), 1e-9)
    normals = 1j * chords / lengths
    nearer = np.minimum(sectors.ranges, sectors.ranges[after])
    joined = (
        np.abs(sectors.ranges[after] - sectors.ranges)
        < _STEEPEST * sectors.resolution * nearer + 3.5 * deviations
    )
    flat = (
        ((sectors.bearings[after] - sectors.bearings[before]) % TURN < 3.2 * sectors.resolution)
        & (np.abs(((points - points[before]) * normals.conjugate()).real) < 0.02 * lengths + 3.5 * deviations)
        & joined
        & joined[before]
    )
    # A cone answers to whatever touches it, so that a few robots can look like a short wall.
    fewest = 3 if platform.sensor.kind == "scan" else 5
    kept = np.full(count, flat.all() and count >= fewest)
    corners = np.flatnonzero(~flat).tolist()
    shortest = max(0.3, 5.0 * platform.body.visible_radius)
    for first, last in zip(corners, [*corners[1:], *(corner + count for corner in corners[:1])], strict=True):
        if last - first + 1 >= fewest and abs(points[last % count] - points[first]) >= shortest:
            kept[np.arange(first + 1, last) % count] = True
    return Surfaces(points[kept], normals[kept], deviations[kept], lengths[kept] / 2.0)
