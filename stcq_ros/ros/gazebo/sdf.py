"""Writing SDF from nested plain values, and the solids of which everything is made."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any
from xml.etree.ElementTree import Element, SubElement

Colour = tuple[float, float, float]
Pose = tuple[float, float, float, float, float, float]  # x, y, z, roll, pitch, yaw

SLIPPERY = (0.0, 0.0)


def add(parent: Element, tag: str, content: Any = None, /, **attributes: str) -> Element:
    """Append an element. A mapping becomes its children, and anything else its text."""
    element = SubElement(parent, tag, attributes)
    if isinstance(content, Mapping):
        for name, value in content.items():
            add(element, name, value)
    elif content is not None:
        element.text = _text(content)
    return element


def put(parent: Element, tag: str, value: Any = None) -> Element:
    """The child with this tag, appended if there is none. A value replaces its text."""
    if (element := parent.find(tag)) is None:
        element = SubElement(parent, tag)
    if value is not None:
        element.text = _text(value)
    return element


def pose(at: complex, height: float, yaw: float = 0.0, roll: float = 0.0) -> Pose:
    """A pose above a point of the plane."""
    return (at.real, at.imag, height, roll, 0.0, yaw)


@dataclass(frozen=True)
class Solid:
    """A primitive at its place in a link."""

    name: str
    place: Pose
    geometry: Mapping[str, Any]

    def show(self, link: Element, colour: Colour) -> None:
        """Make it visible, to people and to lidars."""
        material = {"ambient": (*colour, 1), "diffuse": (*colour, 1)}
        content = {"pose": self.place, "geometry": self.geometry, "material": material}
        add(link, "visual", content, name=f"{self.name}_visual")

    def harden(self, link: Element, friction: tuple[float, float] | None = None) -> None:
        """Make it collide, with the default friction or these coefficients along its two directions."""
        content: dict[str, Any] = {"pose": self.place, "geometry": self.geometry}
        if friction is not None:
            content["surface"] = {"friction": {"ode": {"mu": friction[0], "mu2": friction[1]}}}
        add(link, "collision", content, name=f"{self.name}_collision")


def column(name: str, at: complex, radius: float, bottom: float, top: float) -> Solid:
    """An upright cylinder."""
    geometry = {"cylinder": {"radius": radius, "length": top - bottom}}
    return Solid(name, pose(at, (bottom + top) / 2.0), geometry)


def ball(name: str, at: complex, height: float, radius: float) -> Solid:
    """A sphere."""
    return Solid(name, pose(at, height), {"sphere": {"radius": radius}})


def box(name: str, place: Pose, size: tuple[float, float, float]) -> Solid:
    """A box, about its middle."""
    return Solid(name, place, {"box": {"size": size}})


def cylinder_inertial(mass: float, radius: float, length: float, place: Pose) -> dict[str, Any]:
    """The `<inertial>` of a uniform cylinder along z."""
    across = mass * (3.0 * radius**2 + length**2) / 12.0
    inertia = {"ixx": across, "iyy": across, "izz": mass * radius**2 / 2.0, "ixy": 0, "ixz": 0, "iyz": 0}
    return {"pose": place, "mass": mass, "inertia": inertia}


def _text(value: Any) -> str:
    if isinstance(value, tuple):
        return " ".join(map(_text, value))
    if isinstance(value, bool):
        return str(value).lower()
    return f"{value + 0.0:.9g}" if isinstance(value, float) else str(value)
