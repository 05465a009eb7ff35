"""From a problem to a finished design."""

from dataclasses import replace

import numpy as np

from ..protocol.quantizer import index_bits
from .certificate import Proof, certify, error_bound, is_boundable, until_saturation
from .choice import Style, cautious_tuning, choose, min_levels, usual_style
from .edgewise import edgewise_responses
from .problem import Problem, Tuning
from .response import Progress
from .result import Design
from .rounding import down
from .seminorm import gamma_inf, shortest_intervals
from .tuner import tune
from .zoom import tight_range

MAX_DESIGNED_ROBOTS = 1000
"""The designer's work grows with the cube of the fleet, and it refuses a larger one."""

_TABLES = 0.4  # of the progress

# Shares of the gain, and styles, in the order of their cost. The last halves the gain.
_SACRIFICES = ((1.0, Style(0.7, 0.65, 0.7)), (0.75, Style(0.6, 0.4, 0.7)), (0.5, Style(0.5, 0.25, 0.7)))
_BOUNDED_SHARE = 0.95  # of the tolerance; a bound that ends any nearer takes too long to enter it


def quick_design(problem: Problem) -> Design | None:
    """The design in the usual style, found without rehearsals, or None if nothing can be certified."""
    design = _within_tolerance(problem, design_of(problem, choose(problem, usual_style(problem))))
    return design and _zoomed(problem, design)


def tuned_design(problem: Problem, progress: Progress) -> Design | None:
    """The best design that the tuner finds, or None if nothing can be certified."""
    if problem.certificate == "edgewise":
        edgewise_responses(problem.graph, lambda share: progress(_TABLES * share))
    if problem.zoom is not None and ((design := quick_design(problem)) is None or design.zoom):
        return design  # the tuner would choose nothing that a tight range keeps
    tuning = tune(problem, lambda share: progress(_TABLES + (1.0 - _TABLES) * share))
    return _within_tolerance(problem, design_of(problem, tuning))


def with_initial_bound(problem: Problem, design: Design) -> Design:
    """The same parameters, with an error bound that starts from the problem's E0 even if theirs was smaller."""
    if problem.initial_bound <= design.initial_bound:
        return design
    problem, tuning = (
        replace(problem, dead_band=design.dead_band, disturbance=design.disturbance),
        _tuning_of(design),
    )
    schedule = design.schedule
    floor, amplitude = error_bound(
        problem, tuning, until_saturation(problem, tuning, schedule.floor, schedule.amplitude)
    )
    return replace(design, initial_bound=problem.initial_bound, error_floor=floor, error_amplitude=amplitude)


def _tuning_of(design: Design) -> Tuning:
    thresholds, intervals = (
        np.array(list(each.values())) for each in (design.threshold, design.max_interval)
    )
    return Tuning(design.levels, design.gain, design.decay, thresholds, intervals)


def _zoomed(problem: Problem, certified: Design) -> Design | None:
    """The design with a tight range in place of the certified one, if the problem asks for that and it gains."""
    if problem.zoom is None:
        return certified
    tuning, floor, amplitude = tight_range(problem, problem.zoom, _tuning_of(certified))
    if not problem.zoom.is_required and (
        certified.range_floor <= floor or certified.error_floor < problem.tolerance
    ):
        return certified
    if not is_boundable(problem, tuning):
        return None
    bounds, coasting = problem.disturbance, problem.zoom.coasting
    sums = tuple((bounds.sum_noise + coasting * problem.graph.degrees).tolist())
    bounds = replace(bounds, edge_noise=bounds.edge_noise + coasting, sum_noise=sums)
    problem = replace(problem, dead_band=certified.dead_band, disturbance=bounds)
    proof = until_saturation(problem, tuning, floor, amplitude)
    return replace(_finished(problem, tuning, proof, certified.min_levels), zoom=True)


def _within_tolerance(problem: Problem, design: Design | None) -> Design | None:
    """The design, or one with a narrower dead band and less gain if only that bounds the error within the tolerance."""
    if design is None or problem.is_exact or design.error_floor < problem.tolerance:
        return design
    narrow = replace(problem, dead_band=min(problem.dead_band, problem.narrow_band))
    goal = _BOUNDED_SHARE * problem.tolerance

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
    return _finished(problem, tuning, proof, min_levels(problem, tuning))


def _finished(problem: Problem, tuning: Tuning, proof: Proof, fewest_levels: int) -> Design:
    graph, names = problem.graph, problem.names
    error_floor, error_amplitude = error_bound(problem, tuning, proof)
    return Design(
        certificate=problem.certificate,
        lambda2=graph.lambda2,
        gamma_inf=gamma_inf(graph),
        initial_bound=problem.initial_bound,
        levels=tuning.levels,
        min_levels=fewest_levels,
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
        rest_interval=problem.rest_interval,
        disturbance=problem.disturbance,
    )
