"""The user's robot model, once for each robot."""

import math
import re
from collections.abc import Iterator
from copy import deepcopy
from pathlib import Path
from xml.etree.ElementTree import Element

import numpy as np
from scipy.spatial.transform import Rotation

from ...errors import InputError
from ...mission.platform import TURN, Platform
from ...sim.outcome import Array
from .model import add_ground_truth
from .obstacles import Obstacles
from .release import Release, system_of
from .sdf import Colour, Solid, add, column, pose, put
from .shapes import Shapes, numbers, own_pose, pose_in, reference_of
from .sources import Sources
from .wiring import EXTRAS, model_topic

_DRIVES = {"DiffDrive": "differential", "MecanumDrive": "holonomic", "VelocityControl": "holonomic"}
_LIDARS = ("gpu_lidar", "gpu_ray")
_SENSOR_SYSTEMS = {"imu": "Imu", "contact": "Contact", "navsat": "NavSat", "magnetometer": "Magnetometer"}
_FRAME_NAMES = ("frame_id", "gz_frame_id", "ignition_frame_id")
_MOUNT_SLACK = 0.015  # m
_ANGLE_SLACK = math.radians(2.0)
_RATE_SHARE = 0.7  # of the platform's rate, which the doctor accepts too
_MARKER_REACH = 0.05  # m above and below the beam


class UserModels:
    """Makes a fleet of one model, whose origin is its base frame. A copy's origin is its body's centre.

    `extras` has the kind of each further topic that can be bridged, `systems` those that the world needs for the
    model, and `height` its top above the floor, m.
    """

    def __init__(
        self, path: Path, platform: Platform, release: Release, sources: Sources, *, marker: bool
    ) -> None:
        self._path, self._platform, self._release, self._marker = path, platform, release, marker
        self._model = model = sources.read(path, "model").findall("model")[0]
        self._check_drive()
        self._lidars = [
            (link, sensor)
            for link in model.findall("link")
            for sensor in link.findall("sensor")
            if sensor.get("type") in _LIDARS
        ]
        try:
            mounts = [pose_in(model, sensor, link) for link, sensor in self._lidars]
        except LookupError as error:
            raise InputError(f"{path}: {error}: give the lidar's pose in its link") from error
        self._check_lidars(mounts)
        self._beam = float(mounts[0][2, 3])
        if marker:
            self._hide_own_marker()
        else:
            self._check_visibility(Shapes(model, "visual", sources))
        heights = [shape.triangles[..., 2] for shape in Shapes(model, "collision", sources).all]
        self._lift = -min((float(some.min()) for some in heights), default=0.0)
        self.height = self._lift + max([self._beam, *(float(some.max()) for some in heights)])
        kinds = [sensor.get("type", "") for sensor in model.iter("sensor")]
        self.systems = [_SENSOR_SYSTEMS[kind] for kind in kinds if kind in _SENSOR_SYSTEMS]
        self.extras = dict(self._name_topics())
        self._centre()
        self._modernize()
        self._unname_frames()

    def add(self, world: Element, name: str, at: complex, yaw: float, colour: Colour, floor: float) -> None:
        """Put one robot into the world."""
        model, body = deepcopy(self._model), self._platform.body
        model.attrib.pop("placement_frame", None)
        model.set("name", name)
        put(model, "pose", pose(at, floor + self._lift, yaw)).attrib.clear()
        for topic in _topics(model):
            topic.text = model_topic(name, _leaf(topic))
        # A disc on the floor, where no beam meets it, gives the robot its colour.
        solids = [column("stcq_disc", 0j, 1.3 * body.radius, 0.003 - self._lift, 0.005 - self._lift)]
        if self._marker:
            ends = self._beam - _MARKER_REACH, self._beam + _MARKER_REACH
            solids.append(column("stcq_marker", 0j, body.visible_radius, *ends))
        link = model[list(self._model).index(self._lidars[0][0])]
        for solid in solids:
            _seen_from(pose_in(model, link), solid).show(link, colour)
        add_ground_truth(model, self._release)
        world.append(model)

    def _plugins(self, *systems: str) -> list[Element]:
        return [plugin for plugin in self._model.findall("plugin") if system_of(plugin) in systems]

    def _check_drive(self) -> None:
        drives, kind = self._plugins(*_DRIVES), self._platform.base.kind
        if len(drives) != 1:
            raise InputError(
                f"{self._path}: the model needs one of the systems {', '.join(_DRIVES)}, and has {len(drives)}. "
                "Plugins of Gazebo Classic and of ros2_control do not serve. Add one, or start your own simulation "
                "and use fleet.launch.py."
            )
        if kind == "holonomic" and system_of(drives[0]) == "DiffDrive":
            raise self._mismatch("has a differential base", "base: {kind: differential}")
        if not self._plugins("DiffDrive", "OdometryPublisher"):
            add(self._model, "plugin", {"dimensions": 2}, **self._release.plugin("OdometryPublisher"))

    def _check_lidars(self, mounts: list[Array]) -> None:
        sensor = self._platform.sensor
        if not mounts:
            raise InputError(
                f"{self._path}: no link of the model has a sensor of the type `gpu_lidar`, the only lidar that Gazebo "
                "simulates. Add one. If it is in an included model, copy that model's links into this file."
            )
        if len(mounts) != sensor.count:
            raise self._mismatch(f"has {len(mounts)} lidar(s)", f"sensor: {{count: {len(mounts)}}}")
        for unit, (mount, (_, lidar)) in enumerate(zip(mounts, self._lidars, strict=True)):
            name, (rate,) = lidar.get("name"), numbers(lidar, "update_rate", (0.0,))
            if mount[2, 2] < math.cos(_ANGLE_SLACK):
                raise InputError(f"{self._path}: the lidar {name} is tilted or upside down: set it upright")
            at, yaw = sensor.unit_pose(unit)
            x, y, turn = mount[0, 3], mount[1, 3], math.atan2(mount[1, 0], mount[0, 0])
            if abs(complex(x, y) - at) > _MOUNT_SLACK or abs(math.remainder(turn - yaw, TURN)) > _ANGLE_SLACK:
                figures = ", ".join(f"{round(figure, 3) + 0.0:g}" for figure in (x, y, turn))
                raise self._mismatch(f"has its lidar {name} elsewhere", f"sensor: {{mount: [{figures}]}}")
            if 0.0 < rate < _RATE_SHARE * sensor.rate:
                raise self._mismatch(f"scans at {rate:g} Hz", f"sensor: {{rate: {rate:g}}}")

    def _mismatch(self, what: str, keys: str) -> InputError:
        return InputError(
            f"{self._path}: unlike the mission's platform ({self._platform.preset}), the model {what}. "
            f"Choose the preset of this robot, or write `{keys}` under `platform`."
        )

    def _check_visibility(self, visuals: Shapes) -> None:
        cut = Obstacles(visuals.all, self._beam - 1e-4, self._beam + 1e-4)
        if not visuals.unread and math.isinf(cut.nearest(0j)[0]):
            raise InputError(
                f"{self._path}: no visual of the model reaches its beam, {self._beam:.3f} m above its origin, so these "
                "robots cannot see each other. Add a marker with `marker:=true` or `--marker`."
            )

    def _hide_own_marker(self) -> None:
        """`for_gazebo` has given the platform a minimum range that does so."""
        for _, lidar in self._lidars:
            for reach in lidar.findall("*/range"):
                put(reach, "min", max(*numbers(reach, "min", (0.0,)), self._platform.sensor.min_range))

    def _name_topics(self) -> Iterator[tuple[str, str]]:
        """Give the topics that the agent needs the names that the bridge expects, and list the others."""
        for unit, (_, lidar) in enumerate(self._lidars):
            put(lidar, "topic", f"lidar_{unit}")
        put(self._plugins(*_DRIVES)[0], "topic", "cmd_vel")
        wheels = self._plugins("DiffDrive")
        for number, plugin in enumerate(wheels + self._plugins("MecanumDrive", "OdometryPublisher")[::-1]):
            put(plugin, "odom_topic", f"odometry_{number}" if number else "odometry")
        for owner in (*self._model.iter("sensor"), *self._model.findall("plugin")):
            kind = owner.get("type") or system_of(owner)
            if kind in EXTRAS and (topic := owner.find("topic")) is not None:
                yield _leaf(topic), kind
            if (topic := owner.find("camera/camera_info_topic")) is not None:
                yield _leaf(topic), "camera_info"

    def _centre(self) -> None:
        """Move the origin to the body's centre, since Gazebo's pose of the model is the ground truth."""
        model, centre = self._model, self._platform.body.centre
        placed = [part for part in model if part.tag in ("link", "frame", "model", "include")]
        inner = [*model.findall("joint"), *model.findall("link/*")]
        moving = [part for part in placed if reference_of(part) in ("", "__model__")]
        for part in moving + [part for part in inner if reference_of(part) == "__model__"]:
            words = (part.findtext("pose") or "").split() or ["0"] * 6
            put(part, "pose", (float(own_pose(part)[0, 3]) - centre, *words[1:]))
        for plugin in self._plugins("OdometryPublisher"):
            x, y, z = numbers(plugin, "xyz_offset", (0.0, 0.0, 0.0))
            put(plugin, "xyz_offset", (x - centre, y, z))
        for plugin in self._plugins("PosePublisher"):  # it would share the ground truth's topic
            model.remove(plugin)

    def _modernize(self) -> None:
        """The model takes on the world's version of SDF, which from 1.7 on says this in another way."""
        for axis in self._model.findall("joint/*[use_parent_model_frame][xyz]"):
            flag = axis.findall("use_parent_model_frame")[0]
            axis.remove(flag)
            if (flag.text or "").strip() in ("1", "true"):
                axis.findall("xyz")[0].set("expressed_in", "__model__")

    def _unname_frames(self) -> None:
        """The copies would share these names, and Gazebo warns of each. Its own begin with the robot's name."""
        for sensor in self._model.iter("sensor"):
            for name in [part for part in sensor if part.tag in _FRAME_NAMES]:
                sensor.remove(name)


def _topics(model: Element) -> list[Element]:
    return [part for part in model.iter() if re.fullmatch(r"(\w+_)?topic(_name)?", part.tag) and _leaf(part)]


def _leaf(topic: Element) -> str:
    return (topic.text or "").strip().strip("/")


def _seen_from(link: Array, solid: Solid) -> Solid:
    """An upright solid of the model, in a link's frame."""
    x, y, z = link[:3, :3].T @ (np.array(solid.place[:3]) - link[:3, 3])
    roll, pitch, yaw = Rotation.from_matrix(link[:3, :3].T).as_euler("xyz")
    return Solid(solid.name, (x, y, z, roll, pitch, yaw), solid.geometry)
