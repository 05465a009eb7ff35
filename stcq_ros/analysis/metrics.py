"""The figures of a run, as plain values: `stcq analyze --json` prints them, and the report shows them."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from statistics import median
from typing import Any

import numpy as np

from .agent_log import AgentLog
from .radio import radio_figures
from .run import Analysis, Run, Sample
from .slots import EpochSlots, plan_duration
from .timeline import Epoch
from .verification import final_verified_error, resting_error_bound

_ROUNDING = 2e-6  # s: sample times are whole microseconds
_WINDOW = 30.0  # s in which two clocks drift apart by a millisecond or two
_UNDER_WAY = 0.5  # s before the end of an epoch within which an index may not have arrived yet


def summary(analysis: Analysis) -> dict[str, Any]:
    """Everything that is known of the bags."""
    result: dict[str, Any] = {"samples": dict(analysis.samples), "messages_read": analysis.messages_read}
    result["verified_error"] = None
    if analysis.run is not None:
        result |= _run_figures(analysis.run)
    return result | {
        "topics": {name: {"type": kind, "messages": n} for name, (kind, n) in analysis.topics.items()},
        "missing": list(analysis.missing),
        "warnings": list(analysis.warnings),
    }


def closest_approach(run: Run) -> float | None:
    """The smallest gap between two bodies, m."""
    points = run.trajectories.points
    gaps = [
        np.fmin.reduce(np.abs(points[:, :robot] - points[:, robot, None]), axis=None)
        for robot in range(1, points.shape[1])
    ]
    return _known(np.fmin.reduce(gaps) - 2.0 * run.mission.platform.body.radius)


def span(run: Run) -> list[float] | None:
    """The first and the last time at which the bag tells where two robots were, s."""
    trajectories = run.trajectories
    times = trajectories.times[np.isfinite(trajectories.points).sum(axis=1) >= 2]
    return [float(times[0]), float(times[-1])] if len(times) else None


def robot_figures(run: Run) -> dict[str, dict[str, Any]]:
    """Each robot's samples, scans and trouble."""
    delays = _delays(run)
    samples: dict[str, list[Sample]] = {name: [] for name in run.mission.names}
    for sample in run.samples:
        samples[sample.robot].append(sample)
    return {name: _robot_figures(run, name, samples[name], delays[name]) for name in run.mission.names}


def plan_figures(run: Run, epoch: Epoch) -> dict[str, Any]:
    """The plan of an epoch that has one."""
    slots = EpochSlots(run.mission, epoch.record)
    return {
        "duration": plan_duration(epoch.record),
        "longest_path": slots.longest_path,
        "edges": [list(edge) for edge in epoch.record.edges],
        "final": epoch.record.is_final,
        "replanned": epoch.is_replanned,
        "angle": float(run.timeline.angles(epoch, np.array([epoch.end]))[0]),
    }


def _run_figures(run: Run) -> dict[str, Any]:
    trajectories, timeline, basics = run.trajectories, run.timeline, run.outcome.summary()
    with np.errstate(invalid="ignore", divide="ignore"):
        shares = (trajectories.member_errors / trajectories.bounds)[trajectories.certified]
    return {
        **{key: basics[key] for key in ("converged", "settling_time", "samples_to_settle", "saturations")},
        "final_error": _known(trajectories.errors[-1]),
        "verified_error": final_verified_error(run),
        "resting_error_bound": resting_error_bound(run),
        "error_source": trajectories.source,
        "duration": timeline.end - timeline.begin,
        "span": span(run),
        "error_to_bound": _known(np.fmax.reduce(shares, initial=np.nan)),
        "closest_approach": closest_approach(run),
        "contacts": run.contacts,
        "robots": robot_figures(run),
        "radio": radio_figures(run),
        "legs": [
            {
                "start": epoch.start,
                "end": epoch.end,
                "shape": epoch.record.shape,
                "members": list(epoch.record.members),
                "certified_until": max(min(epoch.certified_until, epoch.end), epoch.start),
                **({"plan": plan_figures(run, epoch)} if epoch.record.paths else {}),
            }
            for epoch in timeline.epochs
        ],
    }


def _robot_figures(run: Run, name: str, samples: Sequence[Sample], delays: Sequence[float]) -> dict[str, Any]:
    logs = [log for log in run.logs if log.robot == name]
    least = {start.epoch_id: start.min_interval for log in logs for _, start in log.starts}
    intervals = [(s.interval, least.get(s.epoch_id, 0.0)) for s in samples if s.interval is not None]
    shortest, promised = min(intervals, default=(None, min(least.values(), default=None)))
    looks = sum((log.looks for log in logs), Counter[str]())
    place, trajectories = run.mission.names.index(name), run.trajectories
    offsets = trajectories.points[-1] - trajectories.goals[-1]
    return {
        "samples": len(samples),
        "causes": dict(Counter(sample.cause for sample in samples)),
        "shortest_interval": shortest,
        "median_interval": median(interval for interval, _ in intervals) if intervals else None,
        "min_interval": promised,
        "intervals_below_min": sum(interval < bound - _ROUNDING for interval, bound in intervals),
        "frames_delivered": sum(log.scans for log in logs),
        "frames_read": {purpose: looks[purpose] for purpose in ("sample", "guard", "search", "survey")},
        "sensor_off_time": sum(log.time_off for log in logs),
        "median_delay": median(delays) if delays else None,
        "max_delay": max(delays, default=None),
        "lost_indices": sum(_lost_indices(run, log) for log in logs),
        "misses": sum(len(sample.missed) for sample in samples),
        "saturations": sum(sample.saturations for sample in samples),
        "stops": sum(
            name in epoch.record.members and epoch.end < run.timeline.end and not epoch.is_replanned
            for epoch in run.timeline.epochs
        ),
        "restarts": max(sum(bool(log.starts) for log in logs) - 1, 0),
        "final_error": _known(abs(offsets[place])),
    }


def _lost_indices(run: Run, log: AgentLog) -> int:
    """Neighbours' indices whose own message never came. The next beacon repeats the latest, but later."""
    heard = {(arrival.sender, arrival.epoch_id, arrival.time) for arrival in log.arrivals}
    timeline = run.timeline
    begin, end = timeline.at(log, log.begin), timeline.at(log, log.end)
    ends = {epoch.record.epoch_id: min(epoch.end, end) - _UNDER_WAY for epoch in timeline.epochs}
    edges = {
        (s.epoch_id, one) for _, s in log.starts for edge in s.edges if log.robot in edge for one in edge
    }
    return sum(
        (one.robot, one.epoch_id, one.clock) not in heard
        for one in run.samples
        if one.robot != log.robot
        and (one.epoch_id, one.robot) in edges
        and begin <= one.time < ends[one.epoch_id]
    )


def _delays(run: Run) -> dict[str, list[float]]:
    """How long indices took to reach each robot.

    The offset between two clocks lengthens one direction and shortens the other. It is found as NTP does, by
    taking the quickest message each way to have been equally quick, and anew in each window, since clocks drift.
    Without the sender's trace there is only the receiver's idea of the fleet's time to go by.
    """
    sent = {(log.robot, one.epoch_id, one.time): time for log in run.logs for time, one in log.samples}
    trips: dict[tuple[int, float, str, str], list[tuple[float, float]]] = defaultdict(list)
    delays: dict[str, list[float]] = defaultdict(list)
    for log in run.logs:
        for one in log.arrivals:
            if (left := sent.get((one.sender, one.epoch_id, one.time))) is None:
                delays[log.robot].append(max(one.age, 0.0))
            else:
                trips[one.epoch_id, one.time // _WINDOW, one.sender, log.robot].append(
                    (one.received - left, one.age)
                )
    for (epoch_id, window, sender, receiver), forth in trips.items():
        back = trips.get((epoch_id, window, receiver, sender))
        offset = (min(forth)[0] - min(back)[0]) / 2.0 if back else 0.0
        delays[receiver] += [max(trip - offset if back else age, 0.0) for trip, age in forth]
    return delays


def _known(value: Any) -> float | None:
    return float(value) if np.isfinite(value) else None
