"""What the scans of one lidar show of it, and of what stands around it. Angles are the scan's own."""

from cmath import rect
from dataclasses import dataclass, replace
from functools import cached_property
from math import remainder, sin
from statistics import median, median_low

import numpy as np
from numpy.typing import NDArray

from ...mission.platform import TURN, Platform, Sensor
from ...robot.perception.sensors import scan
from ...robot.perception.sensors.returns import Array
from .measures import Span
from .observation import Heard

_FARTHEST_DECLARED = 50.0  # m: a driver that declares more does not know its sensor's range
_FEWEST = 5  # scans from which anything is concluded
_POST_REACH = 0.12  # m beyond the body within which a thin thing is taken for a post
_POST_WIDTH = 0.045  # m


@dataclass(frozen=True)
class Post:
    """Something that is always right beside the sensor."""

    first: float
    last: float
    distance: float

    @property
    def middle(self) -> float:
        """Its angle, within half a turn of zero."""
        return remainder((self.first + self.last) / 2.0, TURN)


@dataclass(frozen=True)
class Disc:
    """Something narrow that stands in front of its background, taken to be round."""

    centre: complex
    radius: float
    is_whole: bool  # nothing hides a side of it


class Lidar:
    """The scans of one topic, laid on one grid of angles, which some drivers shift from scan to scan."""

    def __init__(self, heard: Heard, sensor: Sensor) -> None:
        """The mission's `sensor` gives the range limits only."""
        messages = [message for _, message in heard]
        bare = Sensor(min_range=sensor.min_range, max_range=sensor.max_range, rays=sensor.rays)
        scans = [scan.read(message, bare, 0) for message in messages]
        self._sensor, self._times = sensor, np.array([time for time, _ in heard])
        self.frames = sorted({message.header.frame_id for message in messages})
        self.resolution = step = median(returns.resolution for returns in scans)
        self.rays = max(min(median_low(len(message.ranges) for message in messages), round(TURN / step)), 1)
        self.is_all_round = (self.rays + 3) * step >= TURN
        self.field_of_view = TURN if self.is_all_round else self.rays * step
        self.first_angle = median(min(message.angle_min, message.angle_max) for message in messages)
        self.sweeps = median(abs(message.time_increment) for message in messages) > 0.0
        nearest, farthest = (median(getattr(m, key) for m in messages) for key in ("range_min", "range_max"))
        self.min_range = nearest if nearest > 0.0 else None
        self.max_range = farthest if 0.0 < farthest <= _FARTHEST_DECLARED else None
        self._angles = self.first_angle + step * np.arange(self.rays)
        self._ranges = np.full((len(scans), self.rays), np.inf)  # infinite where nothing returned
        for row, returns in zip(self._ranges, scans, strict=True):
            if len(returns.ranges):
                turns = np.concatenate([returns.bearings + turn for turn in (-TURN, 0.0, TURN)])
                order = np.argsort(turns)
                places = np.searchsorted(turns[order], self._angles - 0.5 * returns.resolution)
                found = order[np.minimum(places, len(order) - 1)]
                hits = np.abs(turns[found] - self._angles) <= 0.51 * returns.resolution
                row[hits] = returns.ranges[found[hits] % len(returns.ranges)]

    @property
    def is_empty(self) -> bool:
        """Whether no ray ever returned."""
        return not np.isfinite(self._ranges).any()

    @cached_property
    def alternates(self) -> bool:
        """Whether scans are often much more like an earlier one than like the last, as two sensors' are."""
        ranges = np.minimum(self._ranges, self._sensor.max_range)
        if len(ranges) < 3 * _FEWEST:
            return False
        changes = [np.median(np.abs(ranges[4:] - ranges[4 - lag : -lag]), axis=1) for lag in (1, 2, 3, 4)]
        return bool(np.mean(changes[0] > 4.0 * np.min(changes[1:], axis=0) + 0.03) > 0.25)

    def posts(self, platform: Platform) -> list[Post]:
        """What stays within the body, or is thin and just outside it, in most scans."""
        if len(self._ranges) < _FEWEST:
            return []
        sensor, body = platform.sensor, platform.body
        usual = np.quantile(self._ranges, 0.6, axis=0, method="lower")
        gaps = np.abs(self.in_base(np.minimum(usual, 1e3), self._angles, sensor) - body.centre) - body.radius
        posts = []
        near = gaps < _POST_REACH
        for rays in self._runs(near, near & np.roll(near, -1)):
            distance = float(np.median(usual[rays]))
            width = len(rays) * self.resolution * distance
            if np.median(gaps[rays]) < 0.01 or width < min(_POST_WIDTH, 1.3 * body.visible_radius):
                first = float(self._angles[rays[0]])
                posts.append(Post(first, first + (len(rays) - 1) * self.resolution, distance))
        return posts

    @staticmethod
    def in_base(ranges: Array, angles: Array, sensor: Sensor) -> NDArray[np.complex128]:
        """Returns as points in the base frame."""
        mount, yaw = sensor.unit_pose(0)
        return np.asarray(mount + ranges * np.exp(1j * (yaw + sensor.handedness * angles)))

    def discs(self, span: Span) -> list[Disc]:
        """What could be a robot of any size, while nothing moves."""
        rows = self._during(span)
        if len(rows) < _FEWEST:
            return []
        usual = np.minimum(np.quantile(rows, 0.5, axis=0, method="lower"), 1e3)
        seen = usual < 1e3
        depth = (
            0.06 + 2.5 * np.array([self._sensor.deviation(distance) for distance in usual.tolist()]) * seen
        )
        joined = seen & (np.abs(np.roll(usual, -1) - usual) < depth + 2.0 * usual * self.resolution)
        discs = []
        for rays in self._runs(seen, joined):
            half = len(rays) * self.resolution / 2.0
            clear = [
                usual[(ray + side) % self.rays] > usual[ray] for ray, side in ((rays[0], -1), (rays[-1], 1))
            ]
            if half < 1.0 and any(clear):
                # The median ray meets a disc at 0.87 of its radius in front of its centre.
                distance = float(np.median(usual[rays])) / (1.0 - 0.87 * sin(half))
                bearing = float(self._angles[rays[0]]) + half - self.resolution / 2.0
                if (radius := distance * sin(half)) < 0.4:
                    discs.append(Disc(rect(distance, bearing), radius, all(clear) and len(rays) > 1))
        return discs

    def flicker(self, spans: list[Span]) -> tuple[int, int, int]:
        """Of the rays that meet a steady surface: how many there were, gave nothing, and gave a wild range."""
        counts = np.zeros(3, int)
        for rows in map(self._during, spans):
            if len(rows) >= _FEWEST:
                usual = np.minimum(np.quantile(rows, 0.5, axis=0, method="lower"), 1e3)
                allowed = 0.1 + 0.15 * usual
                steady = usual < 0.8 * min(self._sensor.max_range, self.max_range or np.inf)
                good = np.abs(rows - usual) < allowed
                lone = np.tile(steady, (len(rows), 1))
                for side in (-1, 1):  # an edge flickers, and a passer-by covers several rays
                    lone &= np.roll(good, side, axis=1) & (np.abs(np.roll(usual, side) - usual) < allowed)
                empty = np.isinf(rows)
                counts += [lone.sum(), (lone & empty).sum(), (lone & ~empty & ~good).sum()]
        return int(counts[0]), int(counts[1]), int(counts[2])

    def unmasked(self, posts: list[Post], sensor: Sensor) -> list[Post]:
        """The posts that are not within the sensor's blind sectors."""
        sectors = replace(sensor, mount=(0.0, 0.0, 0.0), upside_down=False, count=1).blind_bearings

        def is_masked(angle: float) -> bool:
            return any(abs(remainder(angle - middle, TURN)) <= width / 2.0 for middle, width in sectors)

        return [post for post in posts if not all(map(is_masked, (post.first, post.middle, post.last)))]

    def _during(self, span: Span) -> Array:
        return np.asarray(self._ranges[(self._times >= span[0]) & (self._times <= span[1])])

    def _runs(self, member: NDArray[np.bool_], joined: NDArray[np.bool_]) -> list[NDArray[np.intp]]:
        """The rays of each run of members, in which each is `joined` to the next."""
        ends = np.flatnonzero(~joined).tolist()
        if not (self.is_all_round and ends):
            ends = sorted({*ends, self.rays - 1})
        firsts = [ends[-1] + 1 - self.rays, *(end + 1 for end in ends[:-1])]
        runs = (np.arange(first, last + 1) % self.rays for first, last in zip(firsts, ends, strict=True))
        return [rays for rays in runs if member[rays].all()]
