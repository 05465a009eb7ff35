"""The paper's constants: Γ∞, ω̃ and τ̃min, with γ = λ2."""

import heapq
import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.special import wrightomega

from .graph import Array, Graph
from .problem import Problem, Tuning
from .rounding import up


@lru_cache(maxsize=64)
def gamma_inf(graph: Graph) -> float:
    """An upper bound of Γ∞, the supremum over all t ≥ 0 of the norm of M(t) = exp(λ2 t) (exp(-Lt) - 11ᵀ/N).

    Branch and bound: between two times the norm exceeds its ends by at most h²/8 times that of M'', and after
    the last time it exceeds its limit by at most the modes that are left. The answer is a bound whenever the
    search stops, and is tight to ten digits unless the graph is so large that the budget ends first.
    """
    values, vectors = graph.modes
    rates = values - values[0]
    rates[rates < 1e-12 * values[-1]] = 0.0  # a repeated λ2, which rounding has split
    fading = rates > 0.0
    squares = vectors**2

    def norm(weights: Array) -> float:
        return float(np.abs((vectors * weights) @ vectors.T).sum(axis=1).max())

    def loose_norm(weights: Array) -> float:
        """A bound on `norm` that cannot grow when the weights shrink."""
        return math.sqrt(graph.size * float((squares @ weights**2).max()))

    def piece(start: float, end: float, first: float, last: float) -> tuple[float, ...]:
        weights = np.exp(-rates * start)
        if end == math.inf:
            bound = last + loose_norm(weights * fading)
        else:
            bound = max(first, last) + (end - start) ** 2 / 8.0 * loose_norm(weights * rates**2)
        return -min(bound, loose_norm(weights)), start, end, first, last

    at_start, limit = 2.0 - 2.0 / graph.size, norm(1.0 - fading)
    reached = max(at_start, limit)
    pieces = [piece(0.0, math.inf, at_start, limit)]
    for _ in range(min(2000, max(80, 4_000_000_000 // graph.size**3))):
        if -pieces[0][0] <= reached * (1.0 + 1e-12):
            break
        _, start, end, first, last = heapq.heappop(pieces)
        time = (start + end) / 2.0 if end < math.inf else 2.0 * start + 1.0 / graph.lambda_max
        value = norm(np.exp(-rates * time))
        reached = max(reached, value)
        heapq.heappush(pieces, piece(start, time, first, value))
        heapq.heappush(pieces, piece(time, end, value, last))
    return up(max(reached, -pieces[0][0]) * (1.0 + 1e-12), 11)


@dataclass(frozen=True)
class SeminormResponse:
    """The paper's bound on a response, `scale` exp(-λ2 t) times the largest input. See `Response`."""

    scale: float  # 2Γ∞ for an edge, Γ∞ for a robot
    lambda2: float

    def steady(self, inputs: Array) -> Array:
        """One row for each robot, since any of them may have the largest input."""
        return self.scale / self.lambda2 * inputs

    def transient(self, rate: float, inputs: Array) -> tuple[Array, Array]:
        """The bound moves monotonically from its start to its limit, so those two times are enough."""
        free = np.zeros((2, len(inputs)))
        free[0] = self.scale
        return free, np.stack([np.zeros_like(inputs), self.scale / (self.lambda2 - rate) * inputs])


def largest_decay(graph: Graph, tuning: Tuning) -> float:
    """ω̃, in 1/s. It is not positive if the thresholds and levels leave no room."""
    twice = 2.0 * gamma_inf(graph)
    xi = twice * graph.degrees / tuning.levels
    eta = graph.lambda2 - twice * tuning.threshold
    longest = tuning.gain * tuning.max_interval
    w = wrightomega(np.log(xi * longest) + eta * longest)
    # η - W/τ cancels when τ is long; it equals ln(W/ξτ)/τ.
    rates = np.where(w > 1.0, np.log(np.maximum(w, 1.0) / (xi * longest)) / longest, eta - w / longest)
    return tuning.gain * float(rates.min())


def shortest_intervals(problem: Problem, tuning: Tuning) -> Array:
    """τ̃min of each robot, in seconds, or its τmax if that is shorter."""
    graph, disturbance = problem.graph, problem.disturbance
    held = tuning.max_interval + disturbance.timer + 2.0 * disturbance.delay
    slope = graph.degrees**2 + graph.adjacency @ (graph.degrees * np.exp(tuning.decay * held))
    w = wrightomega(np.log(tuning.decay * tuning.threshold / (tuning.gain * slope)))
    return np.asarray(np.minimum(w / tuning.decay, tuning.max_interval))
