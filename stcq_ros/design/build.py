"""From a problem to a finished design."""

from dataclasses import replace

from ..protocol.quantizer import index_bits
from .certificate import certify, error_bound
from .choice import Style, cautious_tuning, choose, min_levels, usual_style
from .edgewise import edgewise_responses
from .problem import Problem, Tuning
from .response import Progress
from .result import Design
from .rounding import down
from .seminorm import gamma_inf, shortest_intervals
from .tuner import tune

MAX_DESIGNED_ROBOTS = 1000
"""The designer's work grows with the cube of the fleet, and it refuses a larger one."""

_TABLES = 0.4  # of the progress

# Shares of the gain, and styles, in the order of their cost. The last halves the gain.
_SACRIFICES = ((1.0, Style(0.7, 0.65, 0.7)), (0.75, Style(0.6, 0.4, 0.7)), (0.5, Style(0.5, 0.25, 0.7)))
_GUARANTEED_SHARE = 0.95  # of the tolerance; a bound that ends any nearer takes too long to enter it


def quick_design(problem: Problem) -> Design | None:
    """The design in the usual style, found without rehearsals, or None if nothing can be certified."""
    return _guaranteeing(problem, design_of(problem, choose(problem, usual_style(problem))))


def tuned_design(problem: Problem, progress: Progress) -> Design | None:
    """The best design that the tuner finds, or None if nothing can be certified."""
    if problem.certificate == "edgewise":
        edgewise_responses(problem.graph, lambda share: progress(_TABLES * share))
    tuning = tune(problem, lambda share: progress(_TABLES + (1.0 - _TABLES) * share))
    return _guaranteeing(problem, design_of(problem, tuning))


def _guaranteeing(problem: Problem, design: Design | None) -> Design | None:
    """The design, or one with a narrower dead band and less gain if only that guarantees the tolerance."""
    if design is None or problem.is_exact or design.error_floor < problem.tolerance:
        return design
    narrow = replace(problem, dead_band=min(problem.dead_band, problem.narrow_band))
    goal = _GUARANTEED_SHARE * problem.tolerance

    def is_enough(tuning: Tuning | None) -> bool:
        proof = None if tuning is None else certify(narrow, tuning)
        return tuning is not None and proof is not None and error_bound(narrow, tuning, proof)[0] <= goal

    for share, style in _SACRIFICES:
        slower = replace(narrow, max_gain=down(share * design.gain))
        # The cautious tuning has the lowest floor of all and is quick to find, which spares hopeless searches.
        tuning = choose(slower, style) if is_enough(cautious_tuning(slower)) else None
        if tuning is not None and tuning.gain >= down(_SACRIFICES[-1][0] * design.gain) and is_enough(tuning):
            return design_of(narrow, tuning)
    return design


def design_of(problem: Problem, tuning: Tuning | None) -> Design | None:
    """The design with this tuning, or None unless it is certified."""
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
