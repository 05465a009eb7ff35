"""A flat world with bodies, walls and ray-cast sensors. It knows nothing of the protocol."""

from cmath import rect
from collections.abc import Callable, Mapping
from math import inf, tan

import numpy as np

from ..mission.model import Mission
from . import drivers
from .bodies import SimulatedBase
from .raycast import Array, cast, distance_to_wall
from .scenery import put_down, walls_of


class World:
    """The robots' true poses, and what their sensors return. A body that touches something is stopped."""

    def __init__(self, mission: Mission, seed: int) -> None:
        self._mission = mission
        self._seed = seed
        rng = np.random.default_rng([seed, 0])
        poses = put_down(mission, rng)
        self.bases = {name: SimulatedBase(mission.platform, *poses[name], rng) for name in mission.names}
        self.sensors = dict.fromkeys(mission.names, mission.platform.sensor)  # as they really are
        tilt = mission.world.tilt
        self.tilts = dict(tilt) if isinstance(tilt, Mapping) else dict.fromkeys(mission.names, tilt)
        self.walls = walls_of(mission)
        self.posts = [(complex(x, y), radius) for x, y, radius in mission.world.posts]
        self.own_posts = dict.fromkeys(mission.names, mission.world.own_posts)
        self.time = 0.0
        self.contacts = 0
        self.closest = inf  # the smallest gap between a moving body and anything else, m
        self._touching: set[str] = set()
        self._free = dict.fromkeys(mission.names, -inf)  # until when a body cannot be near anything
        self._scans = 0

    def advance(self, time: float) -> None:
        """Move everything on to `time`."""
        step, self.time = time - self.time, time
        platform = self._mission.platform
        for name, base in self.bases.items():
            before = base.position, base.yaw
            if not base.advance(time, step) or not platform.body.radius or time < self._free[name]:
                continue
            gap = self.gap(name, base.centre)
            self.closest = min(self.closest, gap)
            self._free[name] = time + (gap - self.closest) / (3.0 * platform.base.max_speed)
            if gap < 0.0:
                self.contacts += name not in self._touching
                self._touching.add(name)
                base.position, base.yaw = before  # the wheels slip, and the odometry goes on counting
            elif gap > 0.01:
                self._touching.discard(name)

    def gap(self, name: str, centre: complex) -> float:
        """How far the body of `name` would be from the nearest thing, were it at `centre`."""
        radius = self._mission.platform.body.radius
        gaps = [abs(base.centre - centre) - radius for other, base in self.bases.items() if other != name]
        gaps += [abs(post - centre) - size for post, size in self.posts]
        gaps += [distance_to_wall(centre, *wall) for wall in self.walls]
        return min(gaps) - radius

    def put_up(self, centre: complex, radius: float) -> None:
        """Add a post."""
        self.posts.append((centre, radius))
        self._free = dict.fromkeys(self._free, -inf)

    def carry(self, name: str, by: complex, turn: float = 0.0) -> None:
        """Lift a robot and put it down elsewhere, without its odometry noticing."""
        base = self.bases[name]
        centre = base.centre + by
        base.yaw += turn
        base.position += centre - base.centre
        self._free = dict.fromkeys(self._free, -inf)

    def scans(self, name: str) -> tuple[float, dict[int, Callable[[], drivers.Fields]]]:
        """The stamp of a robot's scans at this moment, and for each part the means to make its fields.

        Casting rays is the costly part, and most scans are never read, so it waits until they are.
        """
        sensor = self.sensors[name]
        base = self.bases[name]
        self._scans += 1
        key = [self._seed, self._scans]
        position, yaw, turn = base.position, base.yaw, base.turn
        velocity = base.velocity * rect(1.0, yaw)
        others = {
            other: (b.centre, b.velocity * rect(1.0, b.yaw))
            for other, b in self.bases.items()
            if other != name
        }
        posts, own_posts = list(self.posts), self.own_posts[name]
        slope = tan(self.tilts[name]) if sensor.kind == "scan" else 0.0  # cones and clouds are tall

        def identified(part: int, at: complex) -> Callable[[], drivers.Fields]:
            return lambda: drivers.pose(sensor, at, np.random.default_rng([*key, part]))

        def ranged(part: int) -> Callable[[], drivers.Fields]:
            def caster(angles: Array, ages: Array) -> Array:
                mount, mount_yaw = sensor.unit_pose(part)
                ages = ages if ages.any() else ages[:1]
                rotation = np.exp(1j * (yaw - turn * ages))
                near = [disc for disc in others.values() if abs(disc[0] - position) < sensor.max_range + 0.5]
                discs = np.array(near + [(post, 0j) for post, _ in posts], complex).reshape(-1, 2)
                radii = [self._mission.platform.body.visible_radius] * len(near) + [size for _, size in posts]
                bearings = sensor.handedness * angles + mount_yaw
                reaches: Array | float = inf
                if slope:
                    tops = [self._mission.platform.body.highest_ray] * len(near) + [inf] * len(posts)
                    reaches = np.array(tops)[:, None] / np.maximum(slope * np.cos(bearings), 1e-12)
                directions = np.exp(1j * bearings)
                ranges = cast(
                    position - velocity * ages + mount * rotation,
                    directions * rotation,
                    discs[:, :1] - discs[:, 1:] * ages,
                    np.array(radii),
                    np.array(self.walls),
                    reaches,
                )
                if own_posts:
                    x, y, sizes = np.array(own_posts).T
                    own = cast(
                        np.array([mount]), directions, (x + 1j * y)[:, None], sizes, np.zeros((0, 2), complex)
                    )
                    ranges = np.minimum(ranges, own)
                return ranges

            return lambda: drivers.RANGING[sensor.kind](sensor, caster, np.random.default_rng([*key, part]))

        if sensor.kind != "poses":
            late = (sensor.sweep == "after_stamp") / sensor.rate
            return self.time - late, {part: ranged(part) for part in range(sensor.count)}
        mount, mount_yaw = sensor.unit_pose(0)
        seen = (
            ((others[other][0] - position) * rect(1.0, -yaw) - mount) * rect(1.0, -mount_yaw)
            for other in self._mission.peers[name]
        )
        return self.time, {
            part: identified(part, at)
            for part, at in enumerate(seen)
            if sensor.min_range <= abs(at) <= sensor.max_range
        }
