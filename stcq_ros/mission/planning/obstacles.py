"""The obstacles that the robots have seen, as points."""

from collections.abc import Iterable, Iterator

import numpy as np
from scipy.spatial import cKDTree

from ..geometry import Array, within
from .plan import PlanningError

_WALL_GAP = 0.35  # m; points that are closer than this belong to one wall
_GRAIN = 0.04  # m; one point of a wall is filled in for each square of this size

SOLID = 0.06
"""No line crosses a wall without coming this near to one of its points, m."""


def nearest_approach(offsets: Array, moves: Array) -> Array:
    """The least length of `offsets + share * moves` for a share from 0 to 1."""
    share = -(offsets * moves.conj()).real / np.maximum(moves.real**2 + moves.imag**2, 1e-30)
    return np.asarray(np.abs(offsets + np.clip(share, 0.0, 1.0) * moves))


class Obstacles:
    """The seen points, with the gaps in walls filled in so that nothing is planned through them."""

    def __init__(self, seen: Iterable[complex]) -> None:
        self.points = points = np.unique(np.array(list(seen), dtype=complex))
        if not np.isfinite(points).all():
            raise PlanningError("the position of an obstacle is not a finite number. Leave that point out.")
        if len(points):
            posts = _thinned(points)
            one, other = posts[cKDTree(_table(posts)).query_pairs(_WALL_GAP, output_type="ndarray").T]
            filling = _thinned(np.sort((one + np.array([[0.25], [0.5], [0.75]]) * (other - one)).ravel()))
            filling = filling[cKDTree(_table(points)).query(_table(filling))[0] > _GRAIN / 2.0]
            self.points = np.concatenate([points, filling])
            self._tree = cKDTree(_table(self.points))

    def __bool__(self) -> bool:
        return bool(len(self.points))

    def distances(self, positions: Array, reach: float) -> Array:
        """From each position to the nearest point, or infinite if none is within `reach`."""
        if not self:
            return np.full(positions.shape, np.inf)
        distances, _ = self._tree.query(_table(positions.ravel()), distance_upper_bound=reach)
        return np.asarray(distances).reshape(positions.shape)

    def near(self, starts: Array, ends: Array, reach: float) -> Iterator[tuple[Array, Array, Array]]:
        """Each line that comes within `reach` of a point, that point and their distance, in batches."""
        if not self:
            return
        middles, reaches = (starts + ends) / 2.0, np.abs(ends - starts) / 2.0 + reach
        lines = np.flatnonzero(self.distances(middles, reaches.max(initial=0.0)) <= reaches)
        if not len(lines):
            return
        for found, point in within(middles[lines], reaches[lines], self.points):
            line, points = lines[found], self.points[point]
            gaps = nearest_approach(starts[line] - points, ends[line] - starts[line])
            close = gaps < reach
            yield line[close], points[close], gaps[close]

    def gaps(self, starts: Array, ends: Array, reach: float) -> Array:
        """From each line to the nearest point, or `reach` if that is less."""
        starts, ends = np.broadcast_arrays(starts, ends)
        least = np.full(starts.size, reach)
        for line, _, gaps in self.near(starts.ravel(), ends.ravel(), reach):
            np.minimum.at(least, line, gaps)
        return least.reshape(starts.shape)


def _table(points: Array) -> Array:
    return np.column_stack([points.real, points.imag])


def _thinned(points: Array) -> Array:
    return np.asarray(points[np.unique(np.round(points / _GRAIN), return_index=True)[1]])
