"""Bounds on the error of a formation at rest. `docs/verification.md` derives both.

Points are complex numbers. Each bound is taken along a fan of directions, and widened for the gaps between them.
"""

import math
from collections.abc import Sequence

import numpy as np

from ..design.graph import Edges, Graph
from .disturbance import sensor_errors
from .geometry import Array
from .model import Mission
from .platform import Platform

RISK = 0.001
"""The chance that noise alone makes one verified error smaller than the true one."""

VERIFIABLE_SHARE = 0.8
"""The share of the tolerance that the margin may take, if a fleet is to be verified as a rule."""

SURVEY_SCANS = 15
"""How many sightings of each neighbour a robot averages."""

_FAN = np.exp(1j * np.linspace(0.0, math.tau, 72, endpoint=False))
_WIDENING = 1.0 / math.cos(math.pi / len(_FAN))
_ROUNDING = 2.0**-10  # share of a measured error that is lost on the radio
_PLAN_ROUNDING = 0.0015  # m by which a plan's slots may be off the mission's, the mean removed
_IMPLAUSIBLE = 6.0  # standard deviations
_PASSES = 30
_MOST_ENTRIES = 3_000_000  # edges times robots; past this an edge errs by as much as its two robots together


def leeway(mission: Mission) -> float:
    """How far a robot may stir and still count as standing, m."""
    return 0.01 * mission.tolerance


class Verification:
    """Turns averaged measurements of one graph's edges into an upper bound on the true formation error."""

    def __init__(self, mission: Mission, count: int, edges: Edges, offsets: Sequence[complex]) -> None:
        """`offsets` holds, for each edge (i, j), slot i minus slot j."""
        self._mission = mission
        self._offsets = np.array(offsets, complex)
        self._directions, self._widening = _fan(mission)
        ones, others = np.array(edges).T
        incidence = np.zeros((len(edges), count))
        incidence[np.arange(len(edges)), ones], incidence[np.arange(len(edges)), others] = 1.0, -1.0
        weighted = incidence.T / np.maximum(np.abs(self._offsets), 0.1) ** 2  # errors grow with the distance
        self._solver = np.linalg.solve(
            weighted @ incidence + 1.0, weighted
        )  # W; the ones fix the mean at zero
        levers = (self._solver * self._offsets) @ np.abs(incidence) / 2.0  # h
        heading = mission.platform.heading_error
        swings = [np.abs((levers * direction.conjugate()).imag).sum(axis=1) for direction in self._directions]
        self._by_headings = heading * np.array(swings) + heading**2 / 2.0 * np.abs(levers).sum(axis=1)

    def estimate(self, errors: Array) -> Array:
        """Each robot's distance from its slot, the mean removed. `errors` is as in `bound`."""
        found = self._solver @ errors.mean(axis=1)
        return np.asarray(found if self._mission.axes == 2 else found.real + 0j)

    def bound(self, errors: Array, deviations: Array) -> float:
        """The verified error. It is infinite if the two ends of an edge contradict what it assumes.

        Both arrays have a row for each edge (i, j), and a column for each end. `errors` is the measured position of
        i minus that of j, less the offset, and `deviations` the standard deviation of that average.
        """
        mission, platform = self._mission, self._mission.platform
        lengths = np.abs(self._offsets[:, None] + errors).max(axis=1)
        along, across = np.array([sensor_errors(platform, length) for length in lengths.tolist()]).T
        biases = np.hypot(along / 4.0 + platform.sensor.bias, across) + leeway(mission)
        variances = (deviations**2).sum(axis=1) / 4.0
        explained = platform.heading_error * lengths + biases + _IMPLAUSIBLE * np.sqrt(variances)
        if (np.abs(errors[:, 0] - errors[:, 1]) / 2.0 > explained + _ROUNDING * lengths).any():
            return math.inf
        turned = (platform.heading_error + _ROUNDING) * np.abs(errors).mean(axis=1)
        margins = np.abs(self._solver) @ (biases + turned)
        margins += np.sqrt(2.0 * math.log(len(margins) / RISK) * (self._solver**2 @ variances))
        reaches = (self._directions.conjugate()[:, None] * self.estimate(errors)).real + self._by_headings
        largest = float((self._widening * reaches.max(axis=0) + margins).max())
        return largest + 2.0 * leeway(mission) + _PLAN_ROUNDING * mission.is_planned

    def least_bound(self) -> float:
        """The verified error of a fleet that measures no error at all."""
        along = [sensor_errors(self._mission.platform, abs(offset))[0] for offset in self._offsets.tolist()]
        deviations = np.array([along, along]).T / math.sqrt(SURVEY_SCANS)
        return self.bound(np.zeros(deviations.shape, complex), deviations)


def bound_at_rest(
    mission: Mission, graph: Graph, slots: Sequence[complex], dead_band: float, step: float
) -> float:
    """The largest formation error with which all robots can stand and send zero, at this step of the quantizer.

    The sensor's errors depend on the true edges, of which at first it is only known that they are in range. Each
    pass bounds their errors anew from the last pass's bounds, so that the result of every pass holds.
    """
    platform, (directions, widening) = mission.platform, _fan(mission)
    if mission.axes == 1:  # a robot that is turned measures only the cosine of its sum
        widening /= math.cos(platform.heading_error)
    points, (ones, others) = np.array(slots, complex), np.array(graph.edges).T
    offsets, totals = points[ones] - points[others], graph.degrees * points - graph.adjacency @ points
    # An index is also zero if the rounded values cancel.
    measured = np.maximum(dead_band, graph.degrees * math.sqrt(mission.axes) * step / 2.0)
    steady = (measured + platform.heading_error**2 / 2.0 * np.abs(totals))[:, None]
    steady = steady + platform.heading_error * np.abs((totals[:, None] * directions.conjugate()).imag)

    def sums_with(strays: Array) -> Array:
        """Bounds on each robot's true sum along each direction, if no edge errs by more than its `strays`."""
        sums, sightings = steady.copy(), _sighting_errors(platform, offsets, strays, directions)
        np.add.at(sums, ones, sightings)
        np.add.at(sums, others, sightings)
        return np.asarray(sums)

    inverse, typical = graph.pseudoinverse, sums_with(np.zeros(len(offsets))).mean(axis=1)
    of_robots = _least_gains(inverse, typical)
    is_small = len(offsets) * graph.size <= _MOST_ENTRIES
    of_edges = _least_gains(inverse[ones] - inverse[others], typical) if is_small else None
    strays = np.abs(offsets) + platform.sensor.max_range
    for _ in range(_PASSES):
        sums = sums_with(strays)
        errors = widening * (of_robots @ sums).max(axis=1)
        found = (
            errors[ones] + errors[others] if of_edges is None else widening * (of_edges @ sums).max(axis=1)
        )
        if (found >= 0.999 * strays).all():
            break
        strays = np.minimum(strays, found)
    return float(errors.max())


def _sighting_errors(platform: Platform, offsets: Array, strays: Array, directions: Array) -> Array:
    """The largest error of a sighting, as (edge, direction), if the true edges are within `strays` of `offsets`."""
    lengths = np.abs(offsets)
    longest = np.minimum(lengths + strays, platform.sensor.max_range)
    noise, across = np.array([sensor_errors(platform, length) for length in longest.tolist()]).T
    along = 3.0 * noise + platform.sensor.bias
    # The errors fill a rectangle that turns with the line of sight. Those of poses are alike in all directions.
    turns = np.full(len(offsets), math.pi)
    is_aimed = (strays < lengths) & (platform.sensor.kind != "poses")
    turns[is_aimed] = np.arcsin(strays[is_aimed] / lengths[is_aimed])
    sights = offsets[:, None] * directions.conjugate()
    off_corner = np.abs(
        np.arctan2(np.abs(sights.imag), np.abs(sights.real)) - np.arctan2(across, along)[:, None]
    )
    return np.asarray(np.hypot(along, across)[:, None] * np.cos(np.maximum(off_corner - turns[:, None], 0.0)))


def _least_gains(rows: Array, sums: Array) -> Array:
    """The sums add up to zero, so any constant may be taken off a row. Its weighted median leaves the least."""
    order = np.argsort(rows, axis=1)
    weights = np.cumsum(sums[order], axis=1)
    middles = np.take_along_axis(order, (weights >= weights[:, -1:] / 2.0).argmax(axis=1)[:, None], axis=1)
    return np.asarray(np.abs(rows - np.take_along_axis(rows, middles, axis=1)))


def _fan(mission: Mission) -> tuple[Array, float]:
    return (_FAN, _WIDENING) if mission.axes == 2 else (np.array([1.0, -1.0], complex), 1.0)
