"""The mission with its platform as measured. Each step reads the observation by what the steps before it found."""

from cmath import rect
from collections.abc import Iterable
from dataclasses import replace
from functools import reduce
from math import ceil, remainder
from statistics import median
from typing import Any

import numpy as np

from ...errors import InputError
from ...mission.fields import bounds, keys
from ...mission.model import Mission
from ...mission.platform import TURN
from ...mission.rewrite import with_keys
from . import measures
from .examination import Examination
from .layout import visible_radius
from .lidar import Lidar
from .location import located
from .mount import MountCheck, changed
from .observation import Observation, command_topic
from .sensor import FEWEST_STEADY, blind_sectors

_NEVER = {
    "base.kind": "say whether the base is `holonomic` or `differential`",
    "base.max_speed base.max_turn base.max_acceleration base.max_turn_acceleration base.lag base.timeout": (
        "take them from the base's manual"
    ),
    "base.odometry_drift base.tracking_error": "the presets give typical values",
    "body.radius body.centre": "measure the outline with a ruler",
    "sensor.spin sensor.standby": "take them from the sensor's manual",
}
_NOTE = "# `stcq doctor` measured this platform, but for these keys:"
_STANDING = "that takes returns while every robot stands"


class Calibration:
    """`mission` is the result. `measured` and `changes` hold values, and `unmeasured` reasons, each by key."""

    def __init__(self, mission: Mission, observation: Observation) -> None:
        self._observation = observation
        self.mission, found = located(mission, observation.graph, observation.robots)
        self.changes: dict[str, Any] = dict(found)
        self.measured: dict[str, Any] = dict(found)
        self.unmeasured: dict[str, str] = {}
        self._examination = Examination(self.mission, observation)
        for step in (
            self._base,
            self._sensor,
            self._published_mount,
            self._mount,
            self._posts,
            self._noise,
            self._radius,
        ):
            step()
        for names, why in _NEVER.items():
            self._miss(names, why)

    def left_to_check(self) -> list[str]:
        """`unmeasured` as lines, in which keys with the same reason stand together."""
        reasons: dict[str, list[str]] = {}
        for key, why in self.unmeasured.items():
            reasons.setdefault(why, []).append(key.removeprefix("platform."))
        return [f"{', '.join(names)}: {why}." for why, names in reasons.items()]

    def text(self) -> str:
        """The file, which ends with a comment on what is left to check."""
        old = self.mission.text.partition(_NOTE)
        kept = old[0] + "".join(line for line in old[2].splitlines(True) if not line.startswith("#   "))
        return "\n".join([kept.rstrip(), "", _NOTE, *(f"#   {line}" for line in self.left_to_check()), ""])

    @property
    def _lidars(self) -> list[Lidar]:
        return [drivers.lidar for drivers in self._examination.robots.values() if drivers.lidar is not None]

    def _base(self) -> None:
        robots, bases = self._examination.robots, self._observation.graph.bases
        self._set_rate(
            "base.odometry_rate", (one.odometry for one in robots.values() if not one.odometry_faults)
        )
        kinds = {kind for name in robots for kind in bases.get(command_topic(self.mission, name), ())}
        if kinds:
            self._set({"base.twist": min(kinds) if len(kinds) == 1 else "auto"})
        else:
            self._miss("base.command_topic base.twist", "no base, or no recorded command, was found")

    def _sensor(self) -> None:
        robots, sensor = self._examination.robots.values(), self.mission.platform.sensor
        self._set_rate("sensor.rate", (heard for one in robots if one.can_see for heard in one.scans))
        if not (lidars := self._lidars):
            names = "sensor.rays sensor.field_of_view sensor.min_range sensor.max_range sensor.sweep"
            self._miss(f"{names} sensor.blind_sectors", "that takes the scans of a single lidar")
            return
        coarsest = max(lidars, key=lambda lidar: lidar.resolution)
        whole = sensor.field_of_view if sensor.field_of_view > TURN - 1e-3 else 6.2832
        field = whole if coarsest.is_all_round else round(coarsest.field_of_view, 4)
        self._set({"sensor.rays": coarsest.rays, "sensor.field_of_view": field})
        limits = {}
        for key, worst in (("min_range", max), ("max_range", min)):
            if declared := [limit for lidar in lidars if (limit := getattr(lidar, key)) is not None]:
                limits[f"sensor.{key}"] = _rounded(worst(declared), 3)
            else:
                self._miss(
                    f"sensor.{key}", "the driver declares none that is true: take it from the data sheet"
                )
        self._set(limits)
        self._sweep(coarsest)

    def _sweep(self, lidar: Lidar) -> None:
        """A scan that is stamped when its sweep begins comes a period later than odometry with the same stamp."""
        sensor, lags = self.mission.platform.sensor, []
        for one in self._examination.robots.values():
            offsets = measures.clock_offset(one.odometry), measures.clock_offset(one.scans[0])
            if offsets[0] is not None and offsets[1] is not None:
                lags.append((offsets[0] - offsets[1]) * sensor.rate)
        if not (lidar.sweeps and lags and -0.5 < median(lags) < 1.7):
            self._miss("sensor.sweep", "the scans do not say when their rays are taken")
            return
        values: dict[str, Any] = {"sensor.sweep": "after_stamp" if median(lags) > 0.75 else "before_stamp"}
        if lidar.is_all_round and abs(remainder(lidar.first_angle - sensor.first_angle, TURN)) > 0.1:
            values["sensor.first_angle"] = round(lidar.first_angle, 2) + 0.0
        self._set(values)

    def _published_mount(self) -> None:
        poses = [pose for one in self._examination.robots.values() if (pose := one.published_mount)]
        if poses:
            mount, upside_down = max(poses, key=poses.count)
            self._set(
                {
                    "sensor.mount": [round(value, 4) + 0.0 for value in mount],
                    "sensor.upside_down": upside_down,
                }
            )

    def _mount(self) -> None:
        """The scans themselves have the last word on yaw and mirroring, since descriptions are often wrong."""
        check, is_published = MountCheck(self._examination), "platform.sensor.mount" in self.measured
        if len(check.common) == 1:
            sensor = self.mission.platform.sensor
            sensor = changed(sensor, min(check.common)) if any(map(check.is_wrong, check.fits)) else sensor
            self._set({"sensor.mount": list(sensor.mount), "sensor.upside_down": sensor.upside_down})
            if not is_published:
                self._miss(
                    "sensor.mount",
                    "with no static transform, x and y are unknown, and yaw is to a quarter turn",
                )
        elif not is_published or any(map(check.is_wrong, check.fits)):
            self._miss(
                "sensor.mount sensor.upside_down",
                "neither a static transform, the layout nor a drive settles them",
            )

    def _posts(self) -> None:
        """What only a few of the robots have beside them is not a part of the platform."""
        if not (lidars := self._lidars):
            return
        platform, spacing = self.mission.platform, max(lidar.resolution for lidar in lidars)
        seen = [lidar.posts(platform) for lidar in lidars]

        def votes(middle: float) -> int:
            return sum(
                any(abs(remainder(post.middle - middle, TURN)) < 0.1 for post in posts) for posts in seen
            )

        own = [post for posts in seen for post in posts if 2 * votes(post.middle) > len(seen)]
        if not lidars[0].unmasked(own, platform.sensor):
            self._set({"sensor.blind_sectors": [list(sector) for sector in platform.sensor.blind_sectors]})
            return
        # The user's own sectors stay, since a driver may already blank what they cover.
        kept = [
            list(sector)
            for sector in platform.sensor.blind_sectors
            if len(lidars[0].unmasked(own, replace(platform.sensor, blind_sectors=(sector,)))) == len(own)
        ]
        self._set({"sensor.blind_sectors": kept + blind_sectors(own, spacing)})
        mount, yaw = platform.sensor.unit_pose(0)
        reach = max(
            abs(
                mount
                + rect(post.distance, yaw + platform.sensor.handedness * post.middle)
                - platform.body.centre
            )
            for post in own
        )
        self._enclose(reach)

    def _noise(self) -> None:
        examination, sensor = self._examination, self.mission.platform.sensor
        ranges, steps = np.concatenate([examination.scatter(name) for name in examination.robots], axis=1)
        counts = np.sum(
            [(0, 0, 0), *(lidar.flicker(examination.standstills) for lidar in self._lidars)], axis=0
        )
        if (ratio := measures.noise_ratio(ranges, steps, sensor)) is None:
            self._miss("sensor.noise sensor.noise_ratio", _STANDING)
        elif ratio < 1.25 and (ratio > 0.8 or sensor.noise <= measures.NOISE_FLOOR):
            self._set({"sensor.noise": sensor.noise, "sensor.noise_ratio": sensor.noise_ratio})
        else:
            noise, share = (_rounded(value, 2) for value in measures.noise_model(ranges, steps))
            self._set({"sensor.noise": noise, "sensor.noise_ratio": share, "sensor.noise_ratio_from": 0.0})
        if counts[0] < FEWEST_STEADY:
            self._miss(
                "sensor.dropouts sensor.outliers",
                "that takes a lidar that sees walls while every robot stands",
            )
            return
        for key, share in zip(("dropouts", "outliers"), (counts[1:] / counts[0]).tolist(), strict=True):
            stated = getattr(sensor, key)
            self._set(
                {
                    f"sensor.{key}": stated
                    if abs(share - stated) < 0.001 + 0.5 * stated
                    else _rounded(share, 2)
                }
            )

    def _radius(self) -> None:
        if (found := visible_radius(self._examination)) is None:
            self._miss(
                "body.visible_radius",
                "that takes lidars that see each other's robots at their start positions",
            )
            return
        radius, stated = found[0], self.mission.platform.body.visible_radius
        radius = stated if abs(radius - stated) < 0.05 * stated + found[1] else round(radius, 3)
        self._enclose(radius)
        self._set({"body.visible_radius": radius})

    def _enclose(self, reach: float) -> None:
        """The body is at least as large as any part of it that was seen."""
        if reach > self.mission.platform.body.radius:
            self._set({"body.radius": ceil(200.0 * reach) / 200.0})

    def _set_rate(self, key: str, topics: Iterable[Any]) -> None:
        rates = [rate for heard in topics if (rate := measures.rate(heard))]
        if not rates:
            self._miss(key, "no usable messages came")
            return
        rate, stated = median(rates), self._stated(key)
        self._set({key: stated if abs(rate - stated) < 0.03 * stated else _rounded(rate, 3)})

    def _stated(self, key: str) -> Any:
        return reduce(getattr, key.split("."), self.mission.platform)

    def _set(self, values: dict[str, Any]) -> None:
        """Take these keys of the platform, each number within what a mission allows."""
        measured, changes = {}, {}
        for key, value in values.items():
            section, name = key.split(".")
            if type(value) in (int, float):
                _, least, most = bounds(keys(self._stated(section))[name].metadata)
                value = min(max(value, least), most)
            measured[f"platform.{key}"] = value
            if not np.array_equal(value, self._stated(key)):
                changes[f"platform.{key}"] = value
        try:
            self.mission = with_keys(self.mission, changes)
        except InputError as error:
            said = ", ".join(map(str, changes.values()))
            self._miss(
                " ".join(values),
                f"the mission cannot take the measured {said} ({str(error).split(': ', 1)[-1]})",
            )
            return
        self.measured |= measured
        self.changes |= changes
        if changes:
            self._examination = Examination(self.mission, self._observation)

    def _miss(self, names: str, why: str) -> None:
        for name in names.split():
            self.unmeasured.setdefault(f"platform.{name}", why)


def _rounded(value: float, digits: int) -> float:
    return float(f"{value:.{digits}g}")
