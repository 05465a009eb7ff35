"""From a problem to a finished design."""

from ..protocol.quantizer import index_bits
from .certificate import certify, error_bound
from .choice import Style, choose, min_levels, usual_style
from .problem import Problem
from .result import Design
from .seminorm import gamma_inf, shortest_intervals

MAX_ROBOTS = 1000
"""The designer's work grows with the cube of the fleet, and it refuses a larger one."""


def build(problem: Problem, style: Style | None = None) -> Design | None:
    """The design in this style or the usual one, or None if nothing can be certified."""
    tuning = choose(problem, style or usual_style(problem))
    proof = None if tuning is None else certify(problem, tuning)
    if tuning is None or proof is None:
        return None
    graph, names = problem.graph, problem.names
    error_floor, error_amplitude = error_bound(problem, tuning, proof)
    return Design(
        certificate=problem.certificate,
        lambda2=graph.lambda2,
        gamma_inf=gamma_inf(graph),
        initial_bound=problem.initial_bound,
        levels=tuning.levels,
        min_levels=min_levels(problem, tuning),
        index_bits=index_bits(graph.max_degree, tuning.levels),
        gain=tuning.gain,
        decay=tuning.decay,
        initial_range=proof.floor + proof.amplitude,
        range_floor=proof.floor,
        dead_band=problem.dead_band,
        threshold=dict(zip(names, tuning.threshold.tolist(), strict=True)),
        max_interval=dict(zip(names, tuning.max_interval.tolist(), strict=True)),
        min_interval=dict(zip(names, shortest_intervals(problem, tuning).tolist(), strict=True)),
        error_amplitude=error_amplitude,
        error_floor=error_floor,
    )
