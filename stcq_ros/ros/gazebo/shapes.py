"""Where the parts of an SDF world or model are, and their surfaces as triangles."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from itertools import product
from xml.etree.ElementTree import Element

import numpy as np
from scipy.spatial import ConvexHull
from scipy.spatial.transform import Rotation

from ...errors import InputError
from ...sim.outcome import Array
from .meshes import moved, read_mesh
from .sources import Sources

_NESTING = 20  # of frames or models, beyond which they are taken to refer to each other
_SIDES = 48  # of a round thing, whose radius is then right to 0.2%
_PLANE = 1e3  # m to each side: to the physics a plane has no end


def numbers(element: Element, path: str, default: tuple[float, ...]) -> tuple[float, ...]:
    """The numbers in a descendant, which must be as many as the default has."""
    words = (element.findtext(path) or "").split()
    try:
        values = tuple(map(float, words)) or default
    except ValueError:
        values = ()
    if len(values) != len(default) or not all(map(math.isfinite, values)):
        raise InputError(
            f"<{path}>{' '.join(words)}</{path}> in the {element.tag} {element.get('name', '')!r} is not "
            f"{len(default)} finite number(s): correct the SDF file."
        )
    return values


def own_pose(element: Element) -> Array:
    """The homogeneous transform that an element's `<pose>` spells."""
    pose, transform = element.find("pose"), np.eye(4)
    options = {} if pose is None else pose.attrib
    if options.get("rotation_format") == "quat_xyzw":
        values = numbers(element, "pose", (0.0,) * 6 + (1.0,))
        turn = Rotation.from_quat(values[3:] if any(values[3:]) else (0.0, 0.0, 0.0, 1.0))
    else:
        values = numbers(element, "pose", (0.0,) * 6)
        turn = Rotation.from_euler("xyz", values[3:], degrees=options.get("degrees") in ("true", "1"))
    transform[:3, :3], transform[:3, 3] = turn.as_matrix(), values[:3]
    return transform


def reference_of(element: Element) -> str:
    """The name of the frame in which an element's pose is given; empty for its parent's."""
    pose = element.find("pose")
    named = "" if pose is None else pose.get("relative_to", "")
    attached = element.findtext("child", "") if element.tag == "joint" else element.get("attached_to", "")
    return named or attached.strip()


def pose_in(scope: Element, element: Element, link: Element | None = None, depth: int = 0) -> Array:
    """The pose in a world or model of one of its children, or of a child of its `link`."""
    name = reference_of(element)
    if not name and link is not None:
        return np.asarray(pose_in(scope, link) @ own_pose(element))
    if name in ("", "__model__", "world"):
        return own_pose(element)
    transform = np.eye(4)
    for part in name.removesuffix("::__model__").split("::"):
        found = [child for child in scope if part in (child.get("name"), child.findtext("name"))]
        if not found or depth > _NESTING:
            raise LookupError(f"the frame {name!r} cannot be placed")
        transform, scope = transform @ pose_in(scope, found[0], depth=depth + 1), found[0]
    return np.asarray(transform @ own_pose(element))


@dataclass(frozen=True)
class Shape:
    """The surface of one collision or visual: an array by triangle, corner and axis."""

    name: str
    triangles: Array


class Shapes:
    """All collisions, or all visuals, in a world or model. `unread` says which could not be read, and why."""

    def __init__(self, scope: Element, tag: str, sources: Sources) -> None:
        self._tag, self._sources, self._read_mesh = tag, sources, cache(read_mesh)
        self.unread: list[str] = []
        self.all = list(self._within(scope, ()))

    def _within(self, scope: Element, path: tuple[str, ...]) -> Iterator[Shape]:
        for child in scope:
            try:
                if child.tag == "link":
                    yield from self._of_link(scope, child, path)
                elif child.tag in ("model", "include"):
                    yield from self._of_model(scope, child, path)
                elif child.tag == "population":
                    raise LookupError(f"the population {child.get('name')!r} is placed by Gazebo")
            except LookupError as error:
                self._skip(str(error))

    def _of_model(self, scope: Element, child: Element, path: tuple[str, ...]) -> Iterator[Shape]:
        model: Element | None = child
        if child.tag == "include":
            uri = child.findtext("uri", "").strip()
            if (source := self._sources.find(uri)) is None:
                raise LookupError(f"{uri} is not on this computer")
            if len(path) > _NESTING or child.find("placement_frame") is not None:
                raise LookupError(f"{uri} cannot be placed")
            try:
                model = self._sources.read(source, "*").find("model")
            except InputError as error:
                raise LookupError(str(error)) from error
        if model is not None:  # and not a light or an actor
            transform = own_pose(model) if child.find("pose") is None else pose_in(scope, child)
            for shape in self._within(model, (*path, child.findtext("name") or model.get("name", ""))):
                yield Shape(shape.name, moved(shape.triangles, transform))

    def _of_link(self, scope: Element, link: Element, path: tuple[str, ...]) -> Iterator[Shape]:
        for part in link.findall(self._tag):
            name = "::".join((*path, link.get("name", ""), part.get("name", "")))
            for geometry in part.findall("geometry/*"):
                triangles = self._mesh(geometry) if geometry.tag == "mesh" else _primitive(geometry)
                if triangles is not None:
                    yield Shape(name, moved(triangles, pose_in(scope, part, link)))
                elif geometry.tag != "empty":
                    self._skip(f"the {geometry.tag} {geometry.findtext('uri') or name} cannot be read")

    def _mesh(self, mesh: Element) -> Array | None:
        source = self._sources.find(mesh.findtext("uri", ""))
        triangles = None if source is None or mesh.find("submesh") is not None else self._read_mesh(source)
        return None if triangles is None else triangles * np.array(numbers(mesh, "scale", (1.0, 1.0, 1.0)))

    def _skip(self, why: str) -> None:
        if why not in self.unread:
            self.unread.append(why)


def _primitive(geometry: Element) -> Array | None:
    (radius,), (length,) = (numbers(geometry, tag, (1.0,)) for tag in ("radius", "length"))
    if geometry.tag == "box":
        return np.asarray(_unit("box") * numbers(geometry, "size", (1.0, 1.0, 1.0)) / 2.0)
    if geometry.tag in ("cylinder", "cone"):
        return np.asarray(_unit(geometry.tag) * (radius, radius, length / 2.0))
    if geometry.tag in ("sphere", "ellipsoid"):
        return np.asarray(_unit("sphere") * numbers(geometry, "radii", (radius,) * 3))
    if geometry.tag == "capsule":
        ball = _unit("sphere")
        return np.asarray(radius * ball + np.sign(ball) * (0.0, 0.0, length / 2.0))
    if geometry.tag == "plane":
        across = np.linalg.svd([numbers(geometry, "normal", (0.0, 0.0, 1.0))])[2][1:]
        return np.asarray(_PLANE * np.array([[(-2.0, -1.0), (2.0, -1.0), (0.0, 3.0)]]) @ across)
    return None


@cache
def _unit(kind: str) -> Array:
    """The solid of this kind that reaches 1 along each axis. Its triangles run counterclockwise from outside."""
    rings = {
        "cylinder": [(1.0, -1.0), (1.0, 1.0)],
        "cone": [(1.0, -1.0), (0.0, 1.0)],
        "sphere": [(math.cos(angle), math.sin(angle)) for angle in np.linspace(-0.5, 0.5, 16) * math.pi],
    }
    if kind == "box":
        points = np.array(list(product((-1.0, 1.0), repeat=3)))
    else:
        around = np.exp(2j * math.pi * np.arange(_SIDES) / _SIDES)
        points = np.array([(r * at.real, r * at.imag, z) for r, z in rings[kind] for at in around])
    triangles = points[ConvexHull(points).simplices]
    clockwise = np.linalg.det(triangles) < 0.0
    triangles[clockwise] = triangles[clockwise, ::-1]
    return np.asarray(triangles)
