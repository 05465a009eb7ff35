"""The world file: the user's world or the built-in room, and in it all robots, put down as if by hand."""

from collections.abc import Iterable, Mapping
from xml.etree.ElementTree import Element, indent, tostring

import numpy as np

from ...analysis.palette import colours_of
from ...errors import InputError
from ...mission.model import Mission
from ...sim.scenery import put_down
from .lidar import lidar_noise
from .model import RobotModels
from .obstacles import Obstacles
from .release import Release, system_of
from .room import room_of
from .sdf import add, put
from .setting import Setting
from .shapes import Shapes
from .sources import Sources
from .user_model import UserModels
from .window import frame_fleet

_SYSTEMS = ("Physics", "UserCommands", "SceneBroadcaster", "Sensors")
_UNEVEN = 0.02  # m within which a surface is the floor
_DROP = 0.1  # m that a robot may fall to the floor
_SCATTERINGS = 200
_VIEW_MARGIN = 0.6  # m


class World:
    """The world of a mission that `for_gazebo` has adapted.

    `text` is its SDF, and `extras` as in `UserModels`. `obstacles` are those at a robot's height, and `unread` says
    what is missing among them.
    """

    def __init__(
        self, mission: Mission, release: Release, seed: int, setting: Setting, sources: Sources
    ) -> None:
        self._setting, self._radius, platform = setting, mission.platform.body.radius, mission.platform
        models = (
            RobotModels(platform, release, lidar_noise(mission), setting.step)
            if setting.model is None
            else UserModels(setting.model, platform, release, sources, marker=setting.marker)
        )
        root = (
            sources.read(setting.world, "world") if setting.world else room_of(mission, models.height + 0.1)
        )
        world, floor = root.findall("world")[0], setting.floor
        shapes = Shapes(world, "collision", sources)
        self.name, self.extras, self.unread = world.get("name", "default"), models.extras, shapes.unread
        self.obstacles = Obstacles(shapes.all, floor + _UNEVEN, floor + models.height)
        poses = self._put_down(mission, seed)
        centres = {name: setting.origin + at for name, (at, _) in poses.items()}
        if setting.world:
            _check_names(world, mission.names, setting)
            self._check_places(centres, shapes)
        _equip(world, release, setting.step, (*_SYSTEMS, *models.systems))
        frame_fleet(world, release, list(centres.values()), _VIEW_MARGIN + self._radius, floor)
        for name, colour in colours_of(mission.names).items():
            models.add(world, name, centres[name], poses[name][1], colour, floor)
        indent(root)
        self.text = f'<?xml version="1.0"?>\n{tostring(root, encoding="unicode")}\n'

    def _put_down(self, mission: Mission, seed: int) -> dict[str, tuple[complex, float]]:
        """Robots that may stand anywhere are scattered again while one is too near something of the user's."""
        rng, room = np.random.default_rng([seed, 0]), self._radius + 2.0 * mission.safety.clearance
        for _ in range(_SCATTERINGS if self._setting.world and not mission.true_starts else 1):
            poses = put_down(mission, rng)
            if all(self.obstacles.nearest(self._setting.origin + at)[0] >= room for at, _ in poses.values()):
                break
        return poses

    def _check_places(self, centres: Mapping[str, complex], shapes: Shapes) -> None:
        ground = Obstacles(shapes.all, self._setting.floor - _DROP, self._setting.floor + _UNEVEN)
        for name, at in centres.items():
            where = f"{self._setting.world}: at ({at.real:.2f}, {at.imag:.2f}), {name} would"
            gap, obstacle = self.obstacles.nearest(at)
            if gap < self._radius:
                raise InputError(
                    f"{where} stand inside {obstacle}. Choose another place for the fleet, with `place:=X,Y` or "
                    "`--place=X,Y`, or move the robot's start position."
                )
            if not shapes.unread and ground.nearest(at)[0] > self._radius:
                raise InputError(
                    f"{where} have no floor under it. Add one to the world, or give a place on a floor and its "
                    "height, with `place:=X,Y,Z` or `--place=X,Y,Z`."
                )


def _check_names(world: Element, names: Iterable[str], setting: Setting) -> None:
    taken = {child.get("name") or child.findtext("name") for child in world if child.tag != "plugin"}
    if both := [name for name in names if name in taken]:
        raise InputError(f"{setting.world} already has something called {both[0]}: rename that, or the robot")


def _equip(world: Element, release: Release, step: float, systems: Iterable[str]) -> None:
    """Set the step, and add the systems that are missing. A world that names one system gets none by default."""
    if world.find("physics") is None:
        add(world, "physics", {"real_time_factor": 1}, name="default", type="ignored")
    for physics in world.findall("physics"):
        put(physics, "max_step_size", step)
        for rate in physics.findall("real_time_update_rate"):  # which was meant for the step before
            physics.remove(rate)
    for system in systems:
        if system not in map(system_of, world.findall("plugin")):
            content = {"render_engine": "ogre2"} if system == "Sensors" else None
            add(world, "plugin", content, **release.plugin(system))
