"""The triangles of STL, OBJ and COLLADA files, as Gazebo reads them: it heeds COLLADA's unit, and not its up axis."""

import re
from collections.abc import Iterator
from pathlib import Path
from xml.etree.ElementTree import Element, ParseError, parse

import numpy as np
from scipy.spatial.transform import Rotation

from ...sim.outcome import Array

_STL_HEADER = 84
_STL_FACET = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("attributes", "<u2")])


def read_mesh(path: Path) -> Array | None:
    """An array by triangle, corner and axis, or None if the file is of another format or cannot be read."""
    try:
        triangles = {".stl": _stl, ".obj": _obj, ".dae": _collada}[path.suffix.lower()](path)
    except (OSError, ParseError, ValueError, LookupError, RecursionError):
        return None
    return triangles if len(triangles) and np.isfinite(triangles).all() else None


def moved(points: Array, transform: Array) -> Array:
    """Points, or triangles, under a homogeneous transform."""
    return np.asarray(points @ transform[:3, :3].T + transform[:3, 3])


def _stl(path: Path) -> Array:
    data = path.read_bytes()
    if len(data) == _STL_HEADER + _STL_FACET.itemsize * int.from_bytes(data[80:_STL_HEADER], "little"):
        return np.frombuffer(data, _STL_FACET, offset=_STL_HEADER)["corners"].astype(float)
    corners = re.findall(r"vertex\s+(\S+)\s+(\S+)\s+(\S+)", data.decode("latin-1"))
    return np.array(corners, float).reshape(-1, 3, 3)


def _obj(path: Path) -> Array:
    points, faces = [], []
    for kind, *words in filter(None, map(str.split, path.read_text("latin-1").splitlines())):
        if kind == "v":
            points.append(words[:3])
        elif kind == "f":
            numbers = [int(word.partition("/")[0]) for word in words]
            faces.append([number - 1 if number > 0 else len(points) + number for number in numbers])
    return _fanned(np.array(points, float), faces)


def _fanned(points: Array, faces: list[list[int]]) -> Array:
    corners = [(face[0], *face[last - 1 : last + 1]) for face in faces for last in range(2, len(face))]
    return np.asarray(points[np.array(corners, int).reshape(-1, 3)])


def _collada(path: Path) -> Array:
    root = parse(path).getroot()
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    by_url = {f"#{element.get('id')}": element for element in root.iter()}
    unit = root.find("asset/unit")
    metres = 1.0 if unit is None else float(unit.get("meter", 1.0))
    parts = [part for scene in root.iter("visual_scene") for part in _node(scene, by_url)]
    return np.asarray(metres * np.concatenate(parts))


def _node(node: Element, by_url: dict[str, Element]) -> Iterator[Array]:
    transform, parts = np.eye(4), list[Array]()
    for child in node:
        step = np.eye(4)
        if child.tag == "matrix":
            step = _numbers(child).reshape(4, 4)
        elif child.tag == "translate":
            step[:3, 3] = _numbers(child)
        elif child.tag == "scale":
            step[:3, :3] = np.diag(_numbers(child))
        elif child.tag == "rotate":
            *axis, degrees = _numbers(child)
            step[:3, :3] = Rotation.from_rotvec(np.radians(degrees) * np.array(axis)).as_matrix()
        elif child.tag in ("node", "instance_node"):
            parts += _node(child if child.tag == "node" else by_url[child.attrib["url"]], by_url)
        elif child.tag == "instance_geometry":
            faces = by_url[child.attrib["url"]].findall("mesh/*")
            parts += [_faces(some, by_url) for some in faces if some.tag in ("triangles", "polylist")]
        transform = transform @ step
    return (moved(part, transform) for part in parts)


def _faces(faces: Element, by_url: dict[str, Element]) -> Array:
    vertex = faces.findall("input[@semantic='VERTEX']")[0]
    position = by_url[vertex.attrib["source"]].findall("input[@semantic='POSITION']")[0]
    points = _numbers(by_url[position.attrib["source"]].findall("float_array")[0]).reshape(-1, 3)
    stride = 1 + max(int(entry.get("offset", 0)) for entry in faces.findall("input"))
    corners = _numbers(faces.findall("p")[0]).astype(int)[int(vertex.get("offset", 0)) :: stride]
    if (counts := faces.find("vcount")) is None:
        return np.asarray(points[corners.reshape(-1, 3)])
    return _fanned(points, [list(face) for face in np.split(corners, np.cumsum(_numbers(counts), dtype=int))])


def _numbers(element: Element) -> Array:
    return np.array((element.text or "").split(), float)
