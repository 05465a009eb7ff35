"""Finds the range with which a tuning never saturates. `docs/certificate.md` has the proof.

Every bound is a floor plus an amplitude times exp(-ωt), and the two parts are found one after the other. Each
part has two unknowns: the range E, and the scale V of the sums that robots apply at their samples, which
matters because late data and drift cause errors in proportion to the inputs.
"""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from .edgewise import edgewise_responses
from .graph import Array, Graph
from .problem import Problem, Tuning
from .response import Response, sum_response
from .rounding import up
from .seminorm import SeminormResponse, gamma_inf

_SLACK = 1.0 + 1e-12  # the paper takes ω̃ itself, where its inequality is an equation


@dataclass(frozen=True, eq=False)
class Proof:
    """A range, and the bounds on each robot's disturbance e that hold while it is not exceeded."""

    floor: float  # F, m
    amplitude: float  # A, m
    start: float  # bound on the state when the last robot starts, m
    steady: Array  # |e| ≤ steady + transient exp(-ωt), m
    transient: Array
    sums: Array | None  # the same two parts of the bound uV on a sample's q, as columns, if it was needed


def certify(problem: Problem, tuning: Tuning) -> Proof | None:
    """The least range that the problem's certificate allows with this tuning, or None if there is none."""
    graph, disturbance = problem.graph, problem.disturbance
    if not is_boundable(problem, tuning):
        return None
    edges = _responses(problem)[0]
    sums = sum_response(graph) if disturbance.grows_with_speed else None
    weights = graph.degrees if sums is None else _weights(graph)

    # Each row (constant, a, b) below stands for: constant + a E + b V ≤ E, or ≤ V.
    steady, fresh, measured = _steady_rows(problem, tuning, weights)
    input_rows = None if sums is None else (sums.steady(steady) + fresh) / weights[:, None]
    floor = _solve(edges.steady(steady) + measured, input_rows, problem.pins.range_floor, 3)
    if floor is None:
        return None

    transient, fresh, measured = _rows(problem, tuning, weights, tuning.decay)
    start = _start_row(problem, tuning, steady @ (1.0, *floor), transient)

    def rows(response: Response | SeminormResponse) -> Array:
        free, forced = response.transient(tuning.decay / tuning.gain, transient)
        return np.asarray(free[:, :, None] * start + forced)

    range_rows = (rows(edges) + measured) * math.exp(tuning.decay * problem.stagger)
    input_rows = None if sums is None else ((rows(sums) + fresh) / weights[:, None]).reshape(-1, 3)
    digits = 12 if problem.certificate == "seminorm" and problem.is_exact else 3
    amplitude = _solve(range_rows.reshape(-1, 3), input_rows, None, digits)
    if amplitude is None:
        return None
    return Proof(
        floor[0],
        amplitude[0],
        float(start @ (1.0, *amplitude)),
        steady @ (1.0, *floor),
        transient @ (1.0, *amplitude),
        None if sums is None else weights[:, None] * (floor[1], amplitude[1]),
    )


def until_saturation(problem: Problem, tuning: Tuning, floor: float, amplitude: float) -> Proof:
    """The bounds that hold with any range, up to the first sample that saturates it. See `is_boundable`.

    A robot adds up values that are within the range, so V is E, and the weights are the degrees.
    """
    weights = problem.graph.degrees
    steady = _steady_rows(problem, tuning, weights)[0] @ (1.0, floor, floor)
    transient = _rows(problem, tuning, weights, tuning.decay)[0]
    return Proof(
        floor,
        amplitude,
        float(_start_row(problem, tuning, steady, transient) @ (1.0, amplitude, amplitude)),
        steady,
        transient @ (1.0, amplitude, amplitude),
        weights[:, None] * (floor, amplitude),
    )


def is_boundable(problem: Problem, tuning: Tuning) -> bool:
    """Whether the range shrinks more slowly than the slowest mode, and the bounds stay within floating point."""
    memory = _memory(problem, tuning) + problem.stagger + problem.rest_interval
    return tuning.decay / tuning.gain < problem.graph.lambda2 and tuning.decay * memory <= 200.0


def error_bound(problem: Problem, tuning: Tuning, proof: Proof) -> tuple[float, float]:
    """The floor and the amplitude of the bound on the bodies' formation error."""
    robots, disturbance = _responses(problem)[1], problem.disturbance
    free, forced = robots.transient(tuning.decay / tuning.gain, proof.transient[:, None])
    amplitude = float((free * proof.start + forced[:, :, 0]).max())
    floor = float(robots.steady(proof.steady[:, None]).max())
    diagonal = math.sqrt(problem.axes)
    astray = disturbance.tracking + problem.skew * disturbance.travel  # each slot moves by its robot's clock
    return (
        diagonal * floor + (2.0 - 2.0 / problem.graph.size) * astray,
        diagonal * amplitude * math.exp(tuning.decay * problem.stagger),
    )


def _responses(problem: Problem) -> tuple[Response | SeminormResponse, Response | SeminormResponse]:
    """The bounds on edges and on robots, which are all that the two certificates differ in."""
    graph = problem.graph
    if problem.certificate == "edgewise":
        return edgewise_responses(graph)
    gamma = gamma_inf(graph)
    return SeminormResponse(2.0 * gamma, graph.lambda2), SeminormResponse(gamma, graph.lambda2)


@lru_cache(maxsize=64)
def _weights(graph: Graph) -> Array:
    """u, with |q| ≤ uV. Any positive values are sound; these are near the sums that errors can cause."""
    return sum_response(graph).steady(graph.degrees[:, None])[:, 0] + 0.6 * graph.degrees


def _longest_waits(problem: Problem, tuning: Tuning) -> Array:
    """How long each robot may go without a sample, if only while the fleet is at rest."""
    return np.maximum(tuning.max_interval, problem.rest_interval) + problem.disturbance.timer


def _memory(problem: Problem, tuning: Tuning) -> float:
    """How long before a sample an input may have been chosen that makes the sample err.

    An index for a robot whose clock is Δ behind may be under way for 2Δ, and still be in time.
    """
    disturbance = problem.disturbance
    outdated = disturbance.delay + max(disturbance.scan_age, disturbance.delay)
    return float(tuning.max_interval.max()) + disturbance.timer + outdated


def _start_row(problem: Problem, tuning: Tuning, steady: Array, transient: Array) -> Array:
    """The bound on the state when the last robot starts, given the floor of each robot's ε and the rows of the rest.

    Whichever robots have started, consensus moves none beyond the outermost ones. Only e does.
    """
    head_start = problem.stagger * tuning.gain
    row = head_start * transient.max(axis=0)
    row[0] = problem.initial_bound + head_start * steady.max()
    return np.asarray(row)


def _steady_rows(problem: Problem, tuning: Tuning, weights: Array) -> tuple[Array, Array, Array]:
    """As `_rows`, with the errors that never decay: of the sensor, the dead band and the motion of the slots."""
    disturbance, degrees = problem.disturbance, problem.graph.degrees
    drifting, held = disturbance.drift * disturbance.travel, tuning.max_interval + disturbance.timer
    misplaced = disturbance.delay * disturbance.travel + 2.0 * drifting * disturbance.scan_age
    always, fresh, measured = _rows(problem, tuning, weights, 0.0)
    measured[0] = disturbance.edge_noise + misplaced
    fresh[:, 0] = disturbance.sum_noise + degrees * misplaced
    always[:, 0] = fresh[:, 0] + problem.dead_band + drifting * (1.0 / tuning.gain + 2.0 * degrees * held)
    return always, fresh, measured


def _rows(problem: Problem, tuning: Tuning, weights: Array, decay: float) -> tuple[Array, Array, Array]:
    """Rows (0, κ, w) that bound an error by κE + wV: each robot's at any time, each robot's just as it samples,
    and that of one measurement.
    """
    graph, disturbance = problem.graph, problem.disturbance
    timer, drift, degrees = disturbance.timer, disturbance.drift, graph.degrees
    held = tuning.max_interval + timer
    aged = np.exp(decay * _longest_waits(problem, tuning))
    # A fleet at rest also puts off a sample that is due because the threshold has shrunk below a constant f.
    overdue = problem.rest_interval + timer
    always, fresh = np.zeros((2, graph.size, 3))
    always[:, 1] = tuning.threshold * math.exp(decay * overdue) + degrees * aged / tuning.levels
    fresh[:, 1] = degrees / tuning.levels
    if not disturbance.grows_with_speed:
        return always, fresh, np.zeros(3)
    speed = tuning.gain * math.exp(decay * _memory(problem, tuning))
    theirs = graph.adjacency @ weights
    both = degrees * weights + theirs
    misjudged = 4.0 * disturbance.delay  # seconds of a neighbour's motion, in each use of its indices
    unplanned = drift * disturbance.scan_age  # seconds of both robots' motion
    fresh[:, 2] = speed * (misjudged * theirs + unplanned * both)
    since = speed * (misjudged * theirs + (timer + drift * held) * both)
    always[:, 2] = aged * (fresh[:, 2] + since + drift * weights)
    return always, fresh, np.array([0.0, 0.0, speed * float(weights.max()) * (misjudged + 2.0 * unplanned)])


def _solve(
    range_rows: Array, input_rows: Array | None, pinned: float | None, digits: int
) -> tuple[float, float] | None:
    """The least E of so many digits, or the pinned one, and its V, that satisfy every row."""
    if input_rows is None:
        input_rows = np.zeros((1, 3))
    if not input_rows[:, 2].max() < 1.0:
        return None
    span = pinned if pinned is not None else _least_range(range_rows, input_rows)
    if span is None:
        return None
    if pinned is None:
        span = up(span, digits)
    inputs = float(((input_rows[:, 0] + input_rows[:, 1] * span) / (1.0 - input_rows[:, 2])).max())
    return (span, inputs) if (range_rows @ (1.0, span, inputs)).max() <= span * _SLACK else None


def _least_range(range_rows: Array, input_rows: Array) -> float | None:
    """Policy iteration: make the two most violated rows equations, until none is violated."""
    point = (1.0, 0.0, 0.0)
    for _ in range(100):
        spans, inputs = range_rows @ point, input_rows @ point
        one, other = spans.argmax(), inputs.argmax()
        if spans[one] <= point[1] * _SLACK and inputs[other] <= point[2] * _SLACK:
            return point[1]
        (c, a, b), (d, e, f) = range_rows[one].tolist(), input_rows[other].tolist()
        determinant = (1.0 - a) * (1.0 - f) - b * e
        if not determinant > 1e-9:
            return None
        point = (1.0, (c * (1.0 - f) + b * d) / determinant, (d * (1.0 - a) + c * e) / determinant)
    return None
