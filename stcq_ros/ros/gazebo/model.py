"""One robot of primitives: a low disc that collides, and on it a turret that the neighbours' lidars see."""

import math
from dataclasses import dataclass
from typing import Any
from xml.etree.ElementTree import Element

from ...mission.platform import Platform
from .lidar import add_lidars
from .release import Release
from .sdf import SLIPPERY, Colour, Solid, add, ball, box, column, cylinder_inertial, pose
from .wiring import model_topic

STEP = 0.02
"""The longest physics step, s. Gazebo sends `/clock` at each, and the design allows for a step this long."""

_DENSITY = 500.0  # kg/m³: about a kilogram for the size of a Burger
_TRUTH_RATE = 10.0
_DARK = (0.1, 0.1, 0.1)
_WHITE = (1.0, 1.0, 1.0)


@dataclass(frozen=True)
class Heights:
    """Above the floor, m."""

    deck: float
    beam: float
    top: float

    @classmethod
    def of(cls, platform: Platform) -> "Heights":
        """The turret reaches well above and below the beam, which pitches with the robot; more for a cloud's rows."""
        deck = 0.65 * platform.body.radius
        return cls(deck, deck + 0.05, deck + (0.25 if platform.sensor.kind == "cloud" else 0.1))


def add_ground_truth(model: Element, release: Release) -> None:
    """Have Gazebo publish the pose of a model."""
    truth = {
        "publish_model_pose": True,
        "publish_nested_model_pose": True,  # older releases publish no model's pose without it
        "publish_link_pose": False,
        "update_frequency": _TRUTH_RATE,
    }
    add(model, "plugin", truth, **release.plugin("PosePublisher"))


class RobotModels:
    """Makes the models of one fleet. A model's origin is its body's centre, and its link is the base frame."""

    def __init__(self, platform: Platform, release: Release, noise: float, step: float) -> None:
        self._step = step
        self._platform = platform
        self._release = release
        self._noise = noise
        self._heights = Heights.of(platform)
        self._radius = radius = platform.body.radius
        self._centre = complex(platform.body.centre)
        self._mass = _DENSITY * math.pi * radius**2 * self._heights.deck
        self.height = self._heights.top
        self.extras: dict[str, str] = {}
        self.systems: list[str] = []

    def add(self, world: Element, name: str, at: complex, yaw: float, colour: Colour, floor: float) -> None:
        """Put one robot into the world."""
        model = add(world, "model", {"pose": pose(at, floor, yaw)}, name=name)
        link = self._body(model, colour)
        add_lidars(link, self._platform.sensor, name, self._heights.beam, self._noise)
        if self._platform.base.kind == "differential":
            self._differential(model, link, name)
        else:
            self._holonomic(model, link, name)
        add_ground_truth(model, self._release)

    def _body(self, model: Element, colour: Colour) -> Element:
        radius, centre, heights = self._radius, self._centre, self._heights
        visible = self._platform.body.visible_radius
        link = add(model, "link", {"pose": pose(-centre, 0.0)}, name="base_link")
        # A little behind the axle, so that a differential base rests on its wheels and its rear caster.
        balance = -0.15 * radius if self._platform.base.kind == "differential" else centre
        place = pose(balance, heights.deck / 2.0)
        add(link, "inertial", cylinder_inertial(self._mass, radius, heights.deck, place))
        deck = column("deck", centre, radius, 0.15 * radius, heights.deck)
        deck.show(link, colour)
        deck.harden(link, SLIPPERY)
        column("turret", centre, visible, heights.deck, heights.top).show(link, colour)
        size = (0.8 * visible, 0.25 * visible, 0.004)
        box("nose", pose(centre + 0.5 * visible, heights.top), size).show(link, _WHITE)
        return link

    def _caster(self, link: Element, name: str, at: complex, lift: float = 0.0) -> None:
        size = 0.12 * self._radius
        caster = ball(name, at, size + lift, size)
        caster.show(link, _DARK)
        caster.harden(link, SLIPPERY)

    def _holonomic(self, model: Element, link: Element, name: str) -> None:
        for number, direction in enumerate((1.0, complex(-0.5, 0.866), complex(-0.5, -0.866))):
            self._caster(link, f"caster_{number}", self._centre + 0.8 * self._radius * direction)
        drive = {"topic": model_topic(name, "cmd_vel")}
        add(model, "plugin", drive, **self._release.plugin("VelocityControl"))
        odometry = {
            **self._odometry(name),
            "odom_frame": f"{name}/odom",
            "robot_base_frame": f"{name}/base_link",
            "xyz_offset": (-self._centre.real, 0.0, 0.0),
            "dimensions": 2,
        }
        add(model, "plugin", odometry, **self._release.plugin("OdometryPublisher"))

    def _differential(self, model: Element, link: Element, name: str) -> None:
        radius, centre, base = self._radius, self._centre, self._platform.base
        wheel = 0.3 * radius
        track = 2.0 * math.sqrt((radius - wheel) ** 2 - centre.real**2)  # the wheels stay within the disc
        self._caster(link, "rear_caster", centre - 0.85 * radius)
        self._caster(link, "front_caster", centre + 0.85 * radius, lift=0.005 * radius)
        for side, y in (("left", track / 2.0), ("right", -track / 2.0)):
            self._wheel(model, side, complex(-centre.real, y), wheel)
        limits = {
            "linear_velocity": base.max_speed,
            "angular_velocity": base.max_turn,
            "linear_acceleration": base.max_acceleration,
            "angular_acceleration": base.max_turn_acceleration,
        }
        drive = {
            "left_joint": "left_axle",
            "right_joint": "right_axle",
            "wheel_separation": track,
            "wheel_radius": wheel,
            "topic": model_topic(name, "cmd_vel"),
            **self._odometry(name),
            "frame_id": f"{name}/odom",
            "child_frame_id": f"{name}/base_link",
            **{f"max_{what}": limit for what, limit in limits.items()},
            **{f"min_{what}": -limit for what, limit in limits.items()},
        }
        add(model, "plugin", drive, **self._release.plugin("DiffDrive"))

    def _wheel(self, model: Element, side: str, at: complex, radius: float) -> None:
        width, middle = 0.6 * radius, pose(0j, 0.0)
        link = add(model, "link", {"pose": pose(at, radius, roll=-math.pi / 2.0)}, name=f"{side}_wheel")
        add(link, "inertial", cylinder_inertial(0.05 * self._mass, radius, width, middle))
        Solid("tyre", middle, {"cylinder": {"radius": radius, "length": width}}).show(link, _DARK)
        # A ball touches the floor in one point, so the track that the odometry assumes is the true one.
        ball("tyre", 0j, 0.0, radius).harden(link)
        joint = {"parent": "base_link", "child": f"{side}_wheel", "axis": {"xyz": (0, 0, 1)}}
        add(model, "joint", joint, name=f"{side}_axle", type="revolute")

    def _odometry(self, name: str) -> dict[str, Any]:
        # Gazebo waits for the first step after a period, which would make the odometry slower than the platform's.
        steps = max(math.floor(1.0 / self._platform.base.odometry_rate / self._step + 1e-9), 1)
        frequency = math.ceil(1e3 / (steps * self._step)) / 1e3
        return {"odom_topic": model_topic(name, "odometry"), "odom_publish_frequency": frequency}
