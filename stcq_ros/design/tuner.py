"""Picks the style with few samples and a tight guarantee, by rehearsing certified tunings on random starts.

The starts come from a fixed seed and the effort is counted in samples, never in seconds, so that every
machine makes the same choice.
"""

import math
import random
from dataclasses import dataclass, field
from itertools import islice, product

from ..protocol.quantizer import index_bits
from .certificate import Proof, certify, error_bound
from .choice import Style, choose, usual_style
from .fleet import PointFleet, affordable
from .problem import Problem, Tuning
from .response import Progress

_SAMPLES_FOR_EACH_ROBOT = 1500
_MOST_SAMPLES = 200_000
_TIME_WEIGHT = 0.3  # a tenth less time is worth 3% more samples
_FLOOR_WEIGHT = 0.25  # where only a dead band or a pinned floor keeps the paper's world from consensus
_BOUND_WEIGHT = 0.6  # on real platforms, for the guaranteed error at the end and at `_HORIZON`, each
_HORIZON = 5.0  # time constants of the slowest mode
_BIT_WEIGHT = 0.05  # a bit less is worth 5% more samples
_UNGUARANTEED = 0.5  # guaranteeing the tolerance is worth 65% more samples

# Pairs of haste and hold, the likeliest first. Either τmax paces the robots and the thresholds only cut an
# interval short, or the range shrinks fast and the thresholds do the work.
_EXACT = ((0.85, 2.2), (0.7, 1.3), (0.4, 1.0), (0.75, 1.7), (0.5, 0.85), (0.7, 2.4), (0.6, 1.15), (0.85, 3.5))
# Pairs of haste and boldness. Decay leaves the floor alone and thresholds raise it, so decay is served first.
_REAL = ((0.8, 0.8), (0.55, 0.5), (0.7, 0.8), (0.7, 0.45), (0.85, 0.6), (0.4, 0.3))


@dataclass
class _Entry:
    """One tuning in the race."""

    tuning: Tuning
    proof: Proof
    handicap: float
    costs: list[float] = field(default_factory=list)

    @property
    def score(self) -> float:
        return round(self.handicap + sum(self.costs) / len(self.costs), 6)


def tune(problem: Problem, progress: Progress) -> Tuning | None:
    """The best certified tuning that the budget finds, or None if there is none."""
    usual = _entry(problem, usual_style(problem))
    pins = problem.pins
    if usual is None or (pins.threshold and pins.max_interval):
        return usual.tuning if usual else None
    budget = min(
        affordable(problem.graph, _MOST_SAMPLES), _SAMPLES_FOR_EACH_ROBOT * max(problem.graph.size, 6)
    )
    length = _rehearse(problem, usual, usual, budget // 3)
    if usual.costs[0] == math.inf:
        return usual.tuning  # too large or too slow a fleet to rehearse
    runs = budget // length

    entries = {_identity(usual.tuning): usual}
    styles = _styles(problem)[: max(2, runs // 2)]
    for done, style in enumerate(styles):
        if entry := _entry(problem, style):
            entries.setdefault(_identity(entry.tuning), entry)
        progress(0.2 * done / len(styles))

    # Successive halving: each heat has a third of the budget, and the best third of the field goes on.
    field_, spent = list(entries.values()), 1
    for heat in range(3):
        starts = len(field_[0].costs) * bool(heat) + max(not heat, runs // (3 * len(field_)))
        for entry in field_:
            while len(entry.costs) < starts:
                _rehearse(problem, entry, usual, 3 * length + 20 * problem.graph.size)
                spent += 1
                progress(min(1.0, 0.2 + 0.8 * spent / runs))
        field_ = sorted(field_, key=lambda entry: entry.score)[: -(-len(field_) // 3)]
        if len(field_) == 1:
            break
    return field_[0].tuning


def _styles(problem: Problem) -> list[Style]:
    usual = usual_style(problem)
    if problem.is_exact:
        pairs = ((usual.haste, usual.hold), *_EXACT)
        return [
            Style(haste, usual.boldness, hold, tilt) for tilt, (haste, hold) in product((1.0, 0.0), pairs)
        ]
    # Rehearsals have no noise or lag, and would trade away the damping that `hold` gives.
    return [Style(haste, boldness, usual.hold) for haste, boldness in _REAL]


def _entry(problem: Problem, style: Style) -> _Entry | None:
    tuning = choose(problem, style)
    proof = None if tuning is None else certify(problem, tuning)
    if tuning is None or proof is None:
        return None
    return _Entry(tuning, proof, _handicap(problem, tuning, proof) if proof.floor else 0.0)


def _handicap(problem: Problem, tuning: Tuning, proof: Proof) -> float:
    """What a loose guarantee and long indices add to the logarithm of a tuning's samples."""
    floor, amplitude = error_bound(problem, tuning, proof)
    excess = floor / problem.tolerance
    if problem.is_exact:
        return 0.0 if excess < 1.0 else 1.0 + _FLOOR_WEIGHT * math.log(excess)
    later = floor + amplitude * math.exp(-_HORIZON * tuning.decay / (tuning.gain * problem.graph.lambda2))
    bits = index_bits(problem.graph.max_degree, tuning.levels)
    return _BOUND_WEIGHT * math.log(floor * later) + _BIT_WEIGHT * bits + _UNGUARANTEED * (excess >= 1.0)


def _identity(tuning: Tuning) -> tuple[float, ...]:
    return tuning.levels, tuning.gain, tuning.decay, *tuning.threshold, *tuning.max_interval


def _rehearse(problem: Problem, entry: _Entry, usual: _Entry, most_samples: int) -> int:
    """Add the cost of the entry's next start, the same for all entries. Return the samples that it took."""
    graph, proof = problem.graph, entry.proof
    rng, bound = random.Random(len(entry.costs)), problem.initial_bound
    starts = [[rng.uniform(-bound, bound) for _ in range(problem.axes)] for _ in range(graph.size)]
    fleet = PointFleet(
        graph, entry.tuning.parameters(proof.amplitude, proof.floor, problem.dead_band), starts
    )
    # A fleet comes no nearer than its dead band and its finest quantizer step allow.
    # Real entries differ in their steps, and share one goal so that a coarse one has no easier race.
    judge = entry if problem.is_exact else usual
    coarseness = problem.dead_band + graph.max_degree * judge.proof.floor / judge.tuning.levels
    goal = max(min(problem.tolerance, bound / 10.0), 1.5 * coarseness / graph.lambda2)
    times, settled = [], None
    for _, sample in islice(fleet.run(math.inf), most_samples):
        times.append(sample.time)
        if len(times) % graph.size == 0 and (fleet.error() < goal / 2.0 or fleet.is_still()):
            settled = fleet.paths().settling_time(goal)
            if settled is not None:
                break
    if settled is None:
        entry.costs.append(math.inf)
    else:
        samples = sum(time <= settled for time in times)
        entry.costs.append(math.log(samples) + _TIME_WEIGHT * math.log(settled + 0.1 / entry.tuning.gain))
    return len(times)
