"""What the robots of a recorded run verified, and what bounded their error at rest."""

from math import inf

import numpy as np

from ..design.rounding import up
from ..mission.accuracy import bound_at_rest
from ..mission.model import in_plane
from ..mission.problems import graph_of
from ..protocol.quantizer import step
from ..sim.outcome import Array
from .replay.epoch_log import schedule_of
from .run import Run

_UNFLUSHED = 1.0  # s of trace that an agent may not have sent when its recording ends


def verified_errors(run: Run, times: Array) -> Array:
    """The largest of the robots' verified errors at these times; NaN unless each robot with a trace has one."""
    timeline, by_robot = run.timeline, {log.robot: np.full(len(times), np.nan) for log in run.logs}
    for log in run.logs:
        end = timeline.at(log, log.end) + _UNFLUSHED if log.shut_down == inf else inf
        for time, verdict in log.verdicts:
            since = (times > timeline.at(log, time)) & (times <= end)
            by_robot[log.robot][since] = np.nan if verdict.error is None else verdict.error
    return np.asarray(np.max(list(by_robot.values()), axis=0))


def final_verified_error(run: Run) -> float | None:
    """The verified error just before the recording ended, or the fleet was shut down."""
    (error,) = verified_errors(run, np.array([run.timeline.end - 1e-3])).tolist()
    return None if np.isnan(error) else error


def resting_error_bound(run: Run) -> float | None:
    """The bound at rest for the last epoch, with the range that it ended with."""
    if not run.timeline.epochs:
        return None
    epoch = run.timeline.epochs[-1]
    record = epoch.record
    if record.levels is None or not record.dead_band:
        return None
    slots = record.slots or run.mission.shapes[record.shape]
    graph, points = graph_of(record.members, record.edges), [in_plane(slots[name]) for name in record.members]
    last_step = step(schedule_of(record).at(epoch.end - epoch.start), record.levels)
    return up(bound_at_rest(run.mission, graph, points, record.dead_band, last_step))
