"""The paper's world with no time step: points, exact relative states, no limits and no delay."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice

import numpy as np

from ..design.fleet import PointFleet
from ..design.result import Design
from ..mission.model import Mission
from ..mission.problems import graph_of
from .outcome import Outcome, SampleEvent

MAX_SAMPLES = 2_000_000
"""A run ends here, with a note, rather than fill the memory."""


@contextmanager
def _uncollected() -> Iterator[None]:
    """A run makes no reference cycles, and searching its growing log for them would slow a large fleet."""
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            gc.enable()


@_uncollected()
def simulate_exact(mission: Mission, design: Design) -> Outcome:
    """Run the mission's robots from their starts to their slots, for its whole duration."""
    names = mission.names
    slots = np.array([mission.robots[name].slot for name in names])
    starts = np.array([mission.robots[name].start for name in names]) - slots
    parameters = [design.parameters(name) for name in names]
    fleet = PointFleet(graph_of(names, mission.edges), parameters, starts.tolist())
    events = [
        SampleEvent(sample.time, names[robot], sample.index, sample.cause, sample.saturations)
        for robot, sample in islice(fleet.run(mission.duration), MAX_SAMPLES)
    ]
    paths = fleet.paths()
    times, positions, errors = paths.times, paths.states + slots, paths.errors
    notes: tuple[str, ...] = ()
    if fleet.exhausted:
        notes = (f"At {fleet.time:.0f} s the range was too small to compute with; no samples follow.",)
        times = np.append(times, mission.duration)
        positions, errors = np.concatenate([positions, positions[-1:]]), np.append(errors, errors[-1])
    elif fleet.time < mission.duration:
        notes = (f"The run was cut at {fleet.time:.6g} s, after {MAX_SAMPLES:,} samples.",)
    return Outcome(
        names, times, positions, errors, events, paths.settling_time(mission.tolerance), notes=notes
    )
