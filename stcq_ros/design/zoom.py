"""A tight range: one for the errors that are expected, where a certified range must cover the worst ones.

A robot notices saturation exactly, so nothing is lost if the expectation fails: the fleet halts, and goes on with a
certified range.
"""

from dataclasses import replace

import numpy as np

from .choice import levels_filling_bits
from .problem import Problem, Tuning, Zoom
from .rounding import down, up

_HASTE = 0.7  # the decay as a share of the slowest mode's rate, which leaves time for bases to follow
_THRESHOLD = 0.15
_STEP_SHARE = 0.6  # of the tolerance, for the quantizer's last step summed along the graph
_FEWEST_LEVELS = 7.0


def tight_range(problem: Problem, zoom: Zoom, certified: Tuning) -> tuple[Tuning, float, float]:
    """A tuning with the certified gain and intervals, and the floor and amplitude of its range."""
    graph, pins = problem.graph, zoom.pins
    floor = up(zoom.floor) if pins.range_floor is None else pins.range_floor
    wanted = max(2.0 * floor * graph.reach / (_STEP_SHARE * problem.tolerance), _FEWEST_LEVELS)
    tuning = replace(
        certified,
        levels=pins.levels or levels_filling_bits(graph.max_degree, wanted),
        decay=pins.decay or down(_HASTE * certified.gain * graph.lambda2),
        threshold=np.array(pins.threshold or [_THRESHOLD] * graph.size),
    )
    return tuning, floor, up(zoom.amplitude)
