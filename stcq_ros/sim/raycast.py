"""Rays against discs and wall segments. Points are complex numbers, x + iy."""

import numpy as np
from numpy.typing import NDArray

Points = NDArray[np.complex128]
Array = NDArray[np.float64]


def cast(
    origins: Points,
    directions: Points,
    centres: Points,
    radii: Array,
    walls: Points,
    reaches: Array | float = np.inf,
) -> Array:
    """The distance along each ray to the first thing that it meets, or infinity.

    `directions` have unit length. `centres` has one row for each disc, and one column or one for each ray.
    `walls` has the two ends of a segment in each row. A ray passes over a disc that is beyond its `reaches`,
    which has a row for each disc and a column for each ray.
    """
    back = directions.conjugate()
    with np.errstate(invalid="ignore", divide="ignore"):
        discs = (centres - origins) * back  # as seen along each ray
        entries = discs.real - np.sqrt(radii[:, None] ** 2 - discs.imag**2)
        entries[entries > reaches] = np.inf
        one, other = (walls[:, :1] - origins) * back, (walls[:, 1:] - origins) * back
        crossings = one.real + (other.real - one.real) * one.imag / (one.imag - other.imag)
        crossings[one.imag * other.imag > 0.0] = np.inf
        hits = np.concatenate((entries, crossings))
        return np.asarray(np.where(hits > 0.0, hits, np.inf).min(axis=0, initial=np.inf))


def distance_to_wall(point: complex, one: complex, other: complex) -> float:
    """How far a point is from a segment."""
    along = ((point - one) / (other - one)).real if one != other else 0.0
    return abs(point - one - min(max(along, 0.0), 1.0) * (other - one))
