"""Fills in what is not pinned: from the most cautious values, each is raised as far as a `Style` asks."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from .certificate import certify
from .graph import Array
from .problem import MAX_LEVELS, Problem, Tuning
from .rounding import boundary, down, least_odd, nearest
from .seminorm import largest_decay

_TINY = 1e-6  # a threshold or a decay that is as good as none, as a share of λ2
_HEADROOM = 1.75  # a chosen gain could be this much higher; the floor has a pole at the highest gain
_ROUNDING_SHARE = 0.2  # of the tolerance, for the deviation of a sum's rounding as the fleet settles


@dataclass(frozen=True)
class Style:
    """How to spend what the certificate allows. Every style gives a certified tuning, if there is one."""

    haste: float  # ω as a share of the largest that can be certified
    boldness: float  # δ as a share of the largest that this ω leaves
    hold: float  # k d τmax: at 1, a robot that is left alone just reaches the middle of its neighbours
    tilt: float = 0.0  # δ goes with the degree to this power


def usual_style(problem: Problem) -> Style:
    """A style that does well on most graphs."""
    return Style(0.5, 0.98, 1.0, 1.0) if problem.is_exact else Style(0.7, 0.65, 0.7)


def cautious_tuning(problem: Problem) -> Tuning | None:
    """A certified tuning with every free parameter at its safest, or None if the pins allow none."""
    return next((tuning for tuning in cautious_tunings(problem) if certify(problem, tuning)), None)


def cautious_tunings(problem: Problem) -> Iterator[Tuning]:
    """The safest values of the free parameters, at each gain that may be chosen, from the highest down."""
    pins, graph = problem.pins, problem.graph
    gains = [pins.gain or problem.max_gain]
    if pins.gain is None and problem.disturbance.grows_with_speed:
        gains = [down(problem.max_gain * 0.9 ** (step + step**2 // 12)) for step in range(22)]
    for gain in gains:
        yield Tuning(
            pins.levels or MAX_LEVELS,
            gain,
            pins.decay or nearest(_TINY * gain * graph.lambda2),
            np.array(pins.threshold or [nearest(_TINY * graph.lambda2)] * graph.size),
            np.array(pins.max_interval) if pins.max_interval else _intervals(problem, gain, 0.01),
        )


def choose(problem: Problem, style: Style) -> Tuning | None:
    """The certified tuning in this style."""
    tuning = _with_gain(problem, style)
    if tuning is None:
        return None
    pins, graph = problem.pins, problem.graph
    if pins.max_interval is None:
        gain = tuning.gain
        tuning = _raise(problem, tuning, "max_interval", lambda hold: _intervals(problem, gain, hold / 2.0),
                        0.02, 4.0 * style.hold, 0.5)  # fmt: skip
    if pins.levels is None:
        tuning = _with_levels(problem, tuning, style)
    if pins.decay is None:
        share = style.haste if pins.threshold is None else style.boldness
        tuning = _raise(problem, tuning, "decay", down, tuning.decay, tuning.gain * graph.lambda2, share)
    if pins.threshold is None:
        profile = (graph.degrees / graph.max_degree) ** style.tilt
        tuning = _raise(problem, tuning, "threshold", lambda scale: _short(scale * profile),
                        float(tuning.threshold[0]), 2.0 * graph.lambda_max, style.boldness)  # fmt: skip
    if pins.decay is None and problem.certificate == "seminorm" and problem.is_exact:
        fastest = replace(tuning, decay=down(largest_decay(graph, tuning), 10))
        tuning = fastest if certify(problem, fastest) else tuning
    return tuning


def min_levels(problem: Problem, tuning: Tuning) -> int:
    """The smallest R for which these thresholds and this gain can be certified with some decay and floor."""
    slow = replace(tuning, decay=min(tuning.decay, 1e-9 * tuning.gain * problem.graph.lambda2))
    free = replace(problem, pins=replace(problem.pins, range_floor=None))
    return least_odd(lambda levels: certify(free, replace(slow, levels=levels)) is not None, tuning.levels)


def _raise(
    problem: Problem,
    tuning: Tuning,
    name: str,
    value: Callable[[float], float | Array],
    least: float,
    most: float,
    share: float,
) -> Tuning:
    """Set the parameter `name` to `value` of a share of the largest certified scale up to `most`."""

    def at(scale: float) -> Tuning:
        return replace(tuning, **{name: value(scale)})  # type: ignore[arg-type]

    def works(scale: float) -> bool:
        return certify(problem, at(scale)) is not None

    scale = share * (most if works(most) else boundary(works, least, most))
    return at(scale) if scale > least and works(scale) else tuning


def _with_gain(problem: Problem, style: Style) -> Tuning | None:
    """The cautious tuning at the highest gain that leaves headroom, or else that is certified at all."""
    if problem.pins.gain is None and problem.disturbance.grows_with_speed:
        for tuning in cautious_tunings(problem):
            trial = replace(tuning, gain=tuning.gain * _HEADROOM)
            if problem.pins.max_interval is None:
                trial = replace(trial, max_interval=_intervals(problem, tuning.gain, style.hold))
            if certify(problem, trial) and certify(problem, tuning):
                return tuning
    return cautious_tuning(problem)


def _with_levels(problem: Problem, tuning: Tuning, style: Style) -> Tuning:
    """Enough levels to take little from the thresholds and to resolve the tolerance, filling whole bits."""
    graph = problem.graph
    proof = certify(problem, tuning)
    assert proof is not None
    needed = least_odd(lambda levels: bool(certify(problem, replace(tuning, levels=levels))), MAX_LEVELS)
    pinned, resolution = problem.pins.range_floor, problem.tolerance * min(1.0, graph.lambda2)
    if problem.is_exact:
        floor = pinned or proof.floor / (1.0 - 0.9 * style.boldness)
        wanted = max(40.0 * needed, graph.max_degree * floor / (0.1 * resolution))
    else:
        # The fleet settles while the range still shrinks. Noise makes the roundings of a sum independent.
        span = (pinned or proof.floor / (1.0 - style.boldness * (1.0 - style.haste))) + proof.amplitude / 2.0
        wanted = max(10.0 * needed, math.sqrt(graph.max_degree / 3.0) * span / (_ROUNDING_SHARE * resolution))
    return replace(tuning, levels=levels_filling_bits(graph.max_degree, wanted))


def levels_filling_bits(degree: int, wanted: float) -> int:
    """The most levels that take no more bits than the number wanted."""
    bits = math.ceil(math.log2(degree * wanted))
    return min((2**bits - 1) // (2 * degree) * 2 + 1, MAX_LEVELS)


def _intervals(problem: Problem, gain: float, hold: float) -> Array:
    return _short(np.clip(hold / (gain * problem.graph.degrees), *problem.intervals))


def _short(values: Array) -> Array:
    distinct, places = np.unique(values, return_inverse=True)
    return np.array([nearest(value) for value in distinct.tolist()])[places]
