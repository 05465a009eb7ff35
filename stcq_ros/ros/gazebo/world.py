"""The world file: the room of the built-in world, and all robots, put down as if by hand."""

from cmath import phase
from xml.etree.ElementTree import Element, indent, tostring

import numpy as np

from ...analysis.palette import colours_of
from ...mission.model import Mission
from ...sim.scenery import put_down, walls_of
from .lidar import lidar_noise
from .model import STEP, Heights, RobotModels
from .release import Release
from .sdf import add, box, column, pose
from .wiring import WORLD_NAME

_WALL_THICKNESS = 0.02
_FLOOR = (0.85, 0.85, 0.85)
_WALL = (0.55, 0.55, 0.6)


def world_text(mission: Mission, release: Release, seed: int) -> str:
    """The SDF of a mission that `for_gazebo` has adapted."""
    root = Element("sdf", version="1.8")
    world = add(root, "world", name=WORLD_NAME)
    add(world, "physics", {"max_step_size": STEP, "real_time_factor": 1}, name="default", type="ignored")
    # A world that names one system gets none by default.
    for system in ("Physics", "UserCommands", "SceneBroadcaster"):
        add(world, "plugin", **release.plugin(system))
    add(world, "plugin", {"render_engine": "ogre2"}, **release.plugin("Sensors"))
    add(world, "scene", {"ambient": (0.6, 0.6, 0.6, 1), "shadows": False})
    sun = {"pose": pose(0j, 10.0), "diffuse": (0.7, 0.7, 0.7, 1), "direction": (-0.4, 0.2, -0.9)}
    add(world, "light", sun, name="stcq-sun", type="directional")
    _add_room(world, mission)
    models, colours = RobotModels(mission.platform, release, lidar_noise(mission)), colours_of(mission.names)
    for name, (at, yaw) in put_down(mission, np.random.default_rng([seed, 0])).items():
        models.add(world, name, at, yaw, colours[name])
    indent(root)
    return f'<?xml version="1.0"?>\n{tostring(root, encoding="unicode")}\n'


def _add_room(world: Element, mission: Mission) -> None:
    # No robot's name has a hyphen.
    link = add(add(world, "model", {"static": True}, name="stcq-room"), "link", name="room")
    walls, height = walls_of(mission), Heights.of(mission.platform).top + 0.1
    corner, opposite = walls[0][0], walls[2][0]
    size = (abs((opposite - corner).real), abs((opposite - corner).imag), 0.1)
    floor = box("floor", pose((corner + opposite) / 2.0, -0.05), size)
    floor.show(link, _FLOOR)
    floor.harden(link)
    solids = [
        box(
            f"wall_{number}",
            pose((one + other) / 2.0, height / 2.0, phase(other - one)),
            (abs(other - one) + _WALL_THICKNESS, _WALL_THICKNESS, height),
        )
        for number, (one, other) in enumerate(walls)
    ]
    solids += [
        column(f"post_{number}", complex(x, y), radius, 0.0, height)
        for number, (x, y, radius) in enumerate(mission.world.posts)
    ]
    for solid in solids:
        solid.show(link, _WALL)
        solid.harden(link)
