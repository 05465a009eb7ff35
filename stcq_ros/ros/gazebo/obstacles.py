"""What a world has between two heights, seen from above."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ...sim.outcome import Array
from .shapes import Shape

_ENCLOSED = 0.9  # of a whole sphere, which a surface with small holes still fills


class Obstacles:
    """The parts of some shapes that lie between the heights `low` and `high`."""

    def __init__(self, shapes: Sequence[Shape], low: float, high: float) -> None:
        self._middle = (low + high) / 2.0
        self._outlines = [
            (shape, outline) for shape in shapes if len(outline := _outline(shape.triangles, low, high))
        ]

    def nearest(self, at: complex) -> tuple[float, str]:
        """The distance from a point to the nearest, which is zero inside it, and its name."""
        point = np.array([at.real, at.imag, self._middle])
        gaps = [
            (0.0 if _encloses(shape.triangles, point) else _distance(outline, at), shape.name)
            for shape, outline in self._outlines
        ]
        return min(gaps, default=(math.inf, ""))


def _outline(triangles: Array, low: float, high: float) -> NDArray[np.complex128]:
    """Triangles in the plane, by triangle and corner."""
    bottom, top = triangles[..., 2].min(axis=1), triangles[..., 2].max(axis=1)
    within = (bottom >= low) & (top <= high)
    pieces = list(triangles[within])
    for triangle in triangles[~within & (top > low) & (bottom < high)]:
        polygon = _clipped(_clipped(list(triangle), low, 1.0), high, -1.0)
        pieces += [np.array([polygon[0], *polygon[last - 1 : last + 1]]) for last in range(2, len(polygon))]
    corners = np.array(pieces).reshape(-1, 3, 3)
    return np.asarray(corners[..., 0] + 1j * corners[..., 1])


def _clipped(polygon: list[Array], height: float, side: float) -> list[Array]:
    """The part above a height, or with a negative `side` below it."""
    kept = []
    for one, other in zip(polygon, polygon[1:] + polygon[:1], strict=True):
        here, there = side * (one[2] - height), side * (other[2] - height)
        if here >= 0.0:
            kept.append(one)
        if here * there < 0.0:
            kept.append(one + (other - one) * here / (here - there))
    return kept


def _distance(outline: NDArray[np.complex128], at: complex) -> float:
    sides = np.roll(outline, -1, axis=1) - outline
    products = (at - outline) * sides.conj()
    if ((products.imag > 1e-12).all(axis=1) | (products.imag < -1e-12).all(axis=1)).any():
        return 0.0
    shares = np.clip(products.real / np.maximum(np.abs(sides) ** 2, 1e-18), 0.0, 1.0)
    return float(np.abs(outline + shares * sides - at).min())


def _encloses(triangles: Array, point: Array) -> bool:
    """By the solid angle of the surface. That of a room, whose faces look inwards, is negative."""
    rays = triangles - point
    if (rays.min(axis=(0, 1)) > 0.0).any() or (rays.max(axis=(0, 1)) < 0.0).any():
        return False
    rays /= np.maximum(np.linalg.norm(rays, axis=2, keepdims=True), 1e-12)
    cosines = (rays * np.roll(rays, 1, axis=1)).sum(axis=(1, 2))
    return bool(np.arctan2(np.linalg.det(rays), 1.0 + cosines).sum() / (2.0 * math.pi) > _ENCLOSED)
