"""Finds the parameters of an epoch that release 0.1.0 designed on board, of which it recorded only the range.

No designer is asked, since it changes between releases. The parameters are those that explain the records best, and
the replay then shows whether they explain them all. The gain and the threshold act on sampling times by their ratio
alone, so the gain is taken as 1.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from ...design.rounding import boundary
from ...protocol.agent import Agent, Parameters
from ...robot.actions import Sampled
from .epoch_log import TIME_TOLERANCE, EpochLog, neighbours_in, schedule_of

_FEWEST_LEVELS, _MOST_LEVELS = 29, 1_000_001  # that the designer of release 0.1.0 chose
_TINY, _HUGE = 1e-12, 1e12
_PRECISION = 1e-10

Indices = Iterator[tuple[tuple[int, ...], tuple[int, ...]]]


def infer_parameters(
    logs: Sequence[EpochLog], first_design: Mapping[str, Any], tolerance: float
) -> list[Parameters]:
    """The parameters of each of one epoch's logs. All share the levels and the dead band."""
    record = logs[0].record
    # That release took the mission's own number of levels, or as many as fill whole bits.
    degree = max(len(neighbours_in(record, robot)) for robot in record.members)
    filling = (min((2**bits - 1) // (2 * degree) * 2 + 1, _MOST_LEVELS) for bits in range(32, 1, -1))
    candidates = [
        Parameters(schedule_of(record), levels, _HUGE, 1.0)
        for levels in dict.fromkeys((first_design["levels"], *(n for n in filling if n >= _FEWEST_LEVELS)))
    ]
    # An index that is not zero owes nothing to the dead band.
    misfits = [sum(any(sent) and sent != again for sent, again in _indices(logs, one)) for one in candidates]
    best = (one for one, count in zip(candidates, misfits, strict=True) if count == min(misfits))
    widest = max(first_design["dead_band"], tolerance)  # no dead band of that release was wider
    tried = []
    for candidate in best:
        shared = _with_dead_band(logs, candidate, widest)
        tried.append((sum(sent != again for sent, again in _indices(logs, shared)), shared))
        if not tried[-1][0]:
            break
    shared = min(tried, key=lambda entry: entry[0])[1]
    return [_with_timing(log, shared) for log in logs]


def _indices(logs: Sequence[EpochLog], parameters: Parameters) -> Indices:
    """Each recorded index, and the one that these parameters give."""
    for log in logs:
        agent = Agent(parameters, log.offsets)
        for sample in log.samples:
            yield sample.index, agent.sample(sample.time, sample.relative).index


def _with_dead_band(logs: Sequence[EpochLog], parameters: Parameters, widest: float) -> Parameters:
    """The narrowest dead band that accounts for every zero."""

    def is_enough(band: float) -> bool:
        pairs = _indices(logs, replace(parameters, dead_band=band))
        return not any(any(again) and not any(sent) for sent, again in pairs)

    band = 0.0 if is_enough(0.0) else boundary(is_enough, widest, _TINY, _PRECISION)
    return replace(parameters, dead_band=band)


def _with_timing(log: EpochLog, parameters: Parameters) -> Parameters:
    """The longest interval that was planned, and the largest threshold with which no sample is planned too late."""
    sampled, longest = None, 0.0
    for _, step in log.steps:
        sampled = step.time if isinstance(step, Sampled) else sampled
        if sampled is not None and step.due is not None:
            longest = max(longest, step.due - sampled)
    parameters = replace(parameters, max_interval=longest)

    def is_in_time(threshold: float) -> bool:
        for _, step, sample, due in log.rerun(replace(parameters, threshold=threshold)):
            if sample is not None and sample.index != step.index:
                break  # another input follows, so later times tell nothing
            if step.due is not None and due > step.due + TIME_TOLERANCE / 2.0:
                return False
        return True

    if is_in_time(_HUGE):
        return parameters
    return replace(parameters, threshold=boundary(is_in_time, _TINY, _HUGE, _PRECISION))
