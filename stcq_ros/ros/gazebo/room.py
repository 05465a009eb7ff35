"""The room of the built-in world, with the mission's walls and posts, as an SDF world."""

from cmath import phase
from xml.etree.ElementTree import Element

from ...mission.model import Mission
from ...sim.scenery import walls_of
from .sdf import add, box, column, pose

_WALL_THICKNESS = 0.02
_FLOOR = (0.85, 0.85, 0.85)
_WALL = (0.55, 0.55, 0.6)
_GRIP = (100.0, 50.0)  # of Gazebo's stock ground. On less, the wheels of stock robots slip in turns.


def room_of(mission: Mission, height: float) -> Element:
    """The `<sdf>`, with obstacles of this height and no robots."""
    root = Element("sdf", version="1.8")
    world = add(root, "world", name="stcq")
    add(world, "scene", {"ambient": (0.6, 0.6, 0.6, 1), "shadows": False})
    sun = {"pose": pose(0j, 10.0), "diffuse": (0.7, 0.7, 0.7, 1), "direction": (-0.4, 0.2, -0.9)}
    add(world, "light", sun, name="stcq-sun", type="directional")
    # No robot's name has a hyphen.
    link = add(add(world, "model", {"static": True}, name="stcq-room"), "link", name="room")
    walls = walls_of(mission)
    corner, opposite = walls[0][0], walls[2][0]
    size = (abs((opposite - corner).real), abs((opposite - corner).imag), 0.1)
    floor = box("floor", pose((corner + opposite) / 2.0, -0.05), size)
    floor.show(link, _FLOOR)
    floor.harden(link, _GRIP)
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
    return root
