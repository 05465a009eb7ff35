"""How well each robot's announced trail explains each series of sightings.

If a blob is robot j, its sightings are z = o + R·s: j's trail s, turned by an unknown rotation R and laid at an
unknown origin o. With o eliminated, χ² = S − 2 Re(R·A) + (N + Re(R²·B))/2, whatever the weights along and across
the line of sight. Four sums therefore give χ² for every rotation.
"""

from math import pi

import numpy as np

from ...mission.geometry import Array
from .sightings import Series

_ROTATIONS = np.exp(1j * np.linspace(-pi, pi, 120, endpoint=False))
_AXES = np.array([1.0, -1j])[:, None, None]  # the real part then picks what is along, and what is across
_WORST_MISFIT = 3.0  # χ² for each degree of freedom
_BIAS = 0.1  # χ² for each sighting that errors which do not average out may add to the evidence
_WINDOW = 9.0  # χ² above the least, within which a rotation is not ruled out


class TrailFit:
    """Arrays have a row for each robot, and a column for each series."""

    def __init__(self, series: Series, trails: Array, own: Array) -> None:
        """`trails` holds each robot's position at the time of each sighting, and `own` the observer's."""
        self._bearings = series.bearings
        weights = series.weights
        totals = weights.sum(axis=-1, keepdims=True)
        seen = (series.positions * series.bearings.conjugate()[:, None] * _AXES).real
        moved = np.concatenate([trails, own[None]])[:, None] * _AXES
        self._mean_seen = (weights * seen).sum(axis=-1, keepdims=True) / totals
        self._mean_moved = (weights * moved).sum(axis=-1, keepdims=True) / totals
        seen, moved = seen - self._mean_seen, moved - self._mean_moved
        weighted = weights * moved
        self._standing = (weights * seen**2).sum(axis=(0, 2))
        self._sums = [(weighted * other).sum(axis=(1, 3)) for other in (seen, moved.conjugate(), moved)]
        self._sightings = np.count_nonzero(weights[0], axis=1)
        self.deviations = totals[0, :, 0] ** -0.5  # of each series' distance
        gains, motions = self._terms((slice(None), slice(None), None), _ROTATIONS)
        costs = self._standing[:, None] - 2.0 * gains[:-1] + motions[:-1]
        # An error of the observer's odometry or mount makes standing things move in its own rhythm, by any amount.
        ghosts = self._standing - (gains[-1] ** 2 / (motions[-1] + 1e-9)).max(axis=1)
        self._costs, least = costs, costs.min(axis=2)
        ranked = np.sort(np.vstack([least, ghosts]), axis=0)
        self._rivals = np.where(least == ranked[0], ranked[1], ranked[0])
        self.turns = _ROTATIONS[costs.argmin(axis=2)] * series.bearings
        self.evidence = self._evidence(least, self._rivals)

    def evidence_at(self, robot: int, turns: Array) -> Array:
        """For each series, the evidence that it is this robot, given the rotation of its frame."""
        gains, motions = self._terms((robot,), turns * self._bearings.conjugate())
        return self._evidence(self._standing - 2.0 * gains + motions, self._rivals[robot])

    def origins(self, robot: int, turns: Array) -> Array:
        """For each series, where this robot's trail would begin."""
        rotations = turns * self._bearings.conjugate()
        along, across = self._mean_seen[..., 0] - (rotations * self._mean_moved[robot, ..., 0]).real
        return np.asarray((along + 1j * across) * self._bearings)

    def spread(self, robot: int, series: int) -> float:
        """How far the rotation may be from the one in `turns`."""
        costs = self._costs[robot, series]
        scale = max(1.0, costs.min() / (2.0 * self._sightings[series]))
        possible = _ROTATIONS[costs <= costs.min() + _WINDOW * scale]
        return float(np.abs(np.angle(possible / _ROTATIONS[costs.argmin()])).max()) + pi / len(_ROTATIONS)

    def _terms(self, where: tuple[int | slice | None, ...], rotations: Array) -> tuple[Array, Array]:
        cross, size, shape = (one[where] for one in self._sums)
        return (rotations * cross).real, (size.real + (rotations**2 * shape).real) / 2.0

    def _evidence(self, costs: Array, rivals: Array) -> Array:
        """The lead over the best other explanation. A fit that is noisier than expected counts for less."""
        misfit = costs / (2.0 * self._sightings)
        lead = (rivals - costs) / np.maximum(misfit, 1.0)
        lead -= np.clip(lead, 0.0, _BIAS * self._sightings)
        return np.where(misfit <= _WORST_MISFIT, lead, -np.inf)
