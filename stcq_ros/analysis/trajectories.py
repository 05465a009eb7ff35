"""Where the robots were, how far from their slots, and what the certificate promised."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from ..mission.model import HOME, Mission, in_plane
from ..robot.actions import Sampled
from ..sim.outcome import Array, best_turn
from .agent_log import AgentLog
from .slots import EpochSlots, Points
from .timeline import Epoch, Timeline

_STEP = 0.1  # s
_MAX_POINTS = 600_000  # times by robots; a longer run gets a longer step
_SAME_CLOCK = 0.5  # s within which the world's clock is taken to be a robot's
_TRUTH_GAP = 1.0  # s for which the last true position stands, since a bag may end anywhere


@dataclass(frozen=True)
class Trajectories:
    """Arrays over `times`, and over the mission's robots. NaN is what the bag does not tell."""

    source: Literal["ground truth", "measurements"]
    times: Array
    epochs: NDArray[np.intp]  # the number of the last epoch to have started, or -1
    points: Points
    goals: Points  # where they belong: the formation of the moment, at the members' mean offset
    slots: Points  # the same, but on their way there while a plan moves them
    plans: Mapping[int, Points]  # by the epoch's number: rows of waypoints, laid where the robots stood
    errors: Array  # the largest distance of a robot from its goal
    member_errors: Array  # of a member of the epoch from its slot, which is what the bound is for
    bounds: Array
    certified: NDArray[np.bool_]  # an epoch is running, and no assumption has been seen to break


def trajectories_of(
    mission: Mission, logs: Sequence[AgentLog], timeline: Timeline, truth: Mapping[str, Any]
) -> Trajectories:
    """From ground truth if every robot has it, else from what the robots measured."""
    names, span = mission.names, timeline.end - timeline.begin
    steps = min(int(np.ceil(span / _STEP)), _MAX_POINTS // len(names))
    times = np.linspace(timeline.begin, timeline.end, steps + 1)
    numbers = np.searchsorted([epoch.start for epoch in timeline.epochs], times, side="right") - 1
    points = _true_points(names, logs, timeline, truth, times)
    measured = points is None
    if points is None:
        points = _measured_points(mission, logs, timeline, times, numbers)
    goals = np.tile(
        np.array([in_plane(mission.shapes[HOME][name]) for name in names], complex), (len(times), 1)
    )
    slots, plans = goals.copy(), {}
    members = np.ones(points.shape, bool)
    bounds, certified = np.full(len(times), np.nan), np.zeros(len(times), bool)
    for number, epoch in enumerate(timeline.epochs):
        record, during = epoch.record, _stretch(numbers, number)
        its = EpochSlots(mission, record)
        goals[during] = its.goals(timeline.angles(epoch, times[during]))
        slots[during] = _moving(its, timeline, epoch, times[during])
        members[during] = inside = [name in record.members for name in names]
        turns = np.ones((during.stop - during.start, 1), complex)
        if not (measured or mission.has_starts):  # the shared axes lie any way in the room
            known = np.nan_to_num(points[during][:, inside])
            turns[:, 0] = best_turn(known, slots[during][:, inside])
            goals[during] *= best_turn(known, goals[during][:, inside])[:, None]
            slots[during] *= turns
        shifts = _mean((points[during] - slots[during])[times[during] <= epoch.arrival])
        if its.is_planned and not np.isnan(shifts).all():
            first = np.flatnonzero(~np.isnan(shifts))[0]
            plans[number] = its.paths * turns[first] + shifts[first]
        running = times[during] <= epoch.end
        bound = record.error_floor + record.error_amplitude * np.exp(
            -record.decay * (times[during] - epoch.start)
        )
        bounds[during] = np.where(running, bound, np.nan)
        certified[during] = running & (times[during] <= epoch.certified_until)
    offsets = points - goals
    among_members = np.where(members, points - slots, np.nan)
    goals += _mean(np.where(members, offsets, np.nan))[:, None]
    return Trajectories(
        "measurements" if measured else "ground truth",
        times,
        numbers,
        points,
        goals,
        np.where(members, slots + _mean(among_members)[:, None], goals),
        plans,
        _largest(offsets),
        _largest(among_members),
        bounds,
        certified,
    )


def _moving(slots: EpochSlots, timeline: Timeline, epoch: Epoch, times: Array) -> Points:
    """A plan goes no further once its epoch has ended."""
    return slots.moving(np.minimum(times, epoch.end) - epoch.start, timeline.angles(epoch, times))


def _stretch(numbers: NDArray[np.intp], number: int) -> slice:
    return slice(*np.searchsorted(numbers, [number, number + 1]))


def _mean(points: Points) -> Points:
    known = ~np.isnan(points)
    with np.errstate(invalid="ignore"):
        return np.asarray(np.where(known, points, 0.0).sum(axis=1) / known.sum(axis=1))


def _largest(offsets: Points) -> Array:
    return np.asarray(np.fmax.reduce(np.abs(offsets - _mean(offsets)[:, None]), axis=1))


def _true_points(
    names: Sequence[str], logs: Sequence[AgentLog], timeline: Timeline, truth: Mapping[str, Any], times: Array
) -> Points | None:
    if not all(truth.get(name) for name in names):
        return None
    tracks = {name: np.array(truth[name]).reshape(-1, 4).T for name in names}
    for _, stamps, _, _ in tracks.values():
        steps = np.diff(stamps, prepend=stamps[0])
        stamps -= np.cumsum(np.where(steps < -_TRUTH_GAP, steps, 0.0))  # the world was reset
    # The others learnt of the epoch with a delay, which would shift the truth by as much.
    first = min(logs, key=lambda log: _first_start(log, timeline))
    offset = _truth_offset(first, timeline, tracks[first.robot][0], tracks[first.robot][1])
    columns = []
    for _, stamps, x, y in tracks.values():
        stamps += offset
        order = np.argsort(stamps, kind="stable")
        column = np.interp(times, stamps[order], (x + 1j * y)[order])
        column[(times < stamps.min() - _STEP) | (times > stamps.max() + _TRUTH_GAP)] = np.nan
        columns.append(column)
    points = np.column_stack(columns)
    points[np.isnan(points).any(axis=1)] = np.nan
    return None if np.isnan(points[-1]).any() else points


def _first_start(log: AgentLog, timeline: Timeline) -> tuple[float, bool]:
    """Orders logs by their first epoch, and within it puts first the one that set it: the first member."""
    if not log.starts:
        return np.inf, True
    record = log.starts[0][1]
    return timeline.starts[record.epoch_id], record.members[:1] != (log.robot,)


def _truth_offset(log: AgentLog, timeline: Timeline, logged: Array, stamps: Array) -> float:
    """What to add to the world's stamps, found from what the recorder took in at the same moments."""
    anchor = max(log.starts[0][0], log.begin) if log.starts else log.begin
    pairs = np.array(log.stamps)
    # The truth may begin later than the trace, and cannot be compared with it before.
    first = max(int(np.searchsorted(pairs[:, 1], anchor)), int(np.searchsorted(pairs[:, 0], logged[0])))
    pairs = pairs[min(first, len(pairs) - 1) :][:21]
    lead = float(np.median(pairs[:, 1] - np.interp(pairs[:, 0], logged, stamps)))
    return (0.0 if abs(lead) < _SAME_CLOCK else lead) + timeline.at(log, anchor) - anchor


def _measured_points(
    mission: Mission, logs: Sequence[AgentLog], timeline: Timeline, times: Array, numbers: NDArray[np.intp]
) -> Points:
    """The shape that best fits the measured edges, put where the robots' odometry has moved it."""
    samples: dict[int, list[tuple[str, Sampled]]] = defaultdict(list)
    firsts: dict[int, dict[AgentLog, complex]] = defaultdict(dict)
    for log in logs:
        for _, sample in log.samples:
            samples[sample.epoch_id].append((log.robot, sample))
            firsts[sample.epoch_id].setdefault(log, complex(*sample.position))
    origins: dict[
        AgentLog, complex
    ] = {}  # of each boot's odometry, which also counts the strokes of a search
    points = np.full((len(times), len(mission.names)), np.nan, complex)
    last = np.array([in_plane(robot.start) for robot in mission.robots.values()])
    for number, epoch in enumerate(timeline.epochs):
        during = _stretch(numbers, number)
        taken = sorted(samples[epoch.record.epoch_id], key=lambda entry: entry[1].time)
        if during.start == during.stop:
            continue
        shape = _shape(mission.names, taken, times[during] - epoch.start)
        known, its = ~np.isnan(shape[0]), EpochSlots(mission, epoch.record)
        if known.any():
            carried = np.zeros(len(taken), complex)
            if its.is_planned:  # between samples, each robot goes with its slot
                shape += _moving(its, timeline, epoch, times[during])
                then = _moving(its, timeline, epoch, epoch.start + np.array([s.time for _, s in taken]))
                carried = then[np.arange(len(taken)), [mission.names.index(robot) for robot, _ in taken]]
            gaps = {
                log: shape[0, place] - at
                for log, at in firsts[epoch.record.epoch_id].items()
                if known[place := mission.names.index(log.robot)]
            }
            shifts = [origins[log] - gap for log, gap in gaps.items() if log in origins]
            shift = np.mean(shifts) if shifts else (last - shape[0])[known].mean()
            origins |= {log: gap + shift for log, gap in gaps.items()}
            points[during] = shape + (shift + _travel(taken, carried, times[during] - epoch.start))[:, None]
            last = np.where(known, points[during.stop - 1], last)
        elif during.start:
            points[during] = points[during.start - 1]  # called off before anyone had moved
    return points


def _shape(names: Sequence[str], taken: list[tuple[str, Sampled]], clock: Array) -> Points:
    """The positions, less the slots if those move.

    An edge then changes its velocity only when one of its ends samples, so lines between measurements fit it.
    """
    number = {name: place for place, name in enumerate(names)}
    edges: dict[tuple[int, int], list[tuple[float, complex]]] = defaultdict(list)
    for robot, sample in taken:
        for other, relative in sample.relative.items():
            if other in number and other not in sample.missed:
                one, two = sorted((number[robot], number[other]))
                edge = in_plane(relative) - (in_plane(sample.offsets[other]) if sample.offsets else 0.0)
                edges[one, two].append((sample.time, edge * (1 if one == number[robot] else -1)))
    shape = np.full((len(clock), len(names)), np.nan, complex)
    if edges:
        incidence = np.zeros((len(edges), len(names)))
        for row, (one, two) in enumerate(edges):
            incidence[row, one], incidence[row, two] = 1.0, -1.0
        known = _largest_part(incidence)
        lengths = [
            np.interp(clock, [t for t, _ in series], [z for _, z in series]) for series in edges.values()
        ]
        shape[:, known] = (np.linalg.pinv(incidence) @ np.array(lengths)).T[:, known]
    return shape


def _largest_part(incidence: Array) -> NDArray[np.bool_]:
    """The robots that measured edges tie together; nothing is known of where another part lies."""
    from scipy.sparse.csgraph import connected_components

    parts = connected_components(np.abs(incidence.T @ incidence), directed=False)[1]
    return np.asarray(parts == np.bincount(parts).argmax())


def _travel(taken: list[tuple[str, Sampled]], carried: Points, clock: Array) -> Points:
    """How far the fleet has gone by odometry, beyond where its slots had `carried` each robot at its samples."""
    paths: dict[str, list[tuple[float, complex]]] = defaultdict(list)
    for (robot, sample), slot in zip(taken, carried, strict=True):
        paths[robot].append((sample.time, complex(*sample.position) - slot))
    tracks = [np.interp(clock, [t for t, _ in path], [z for _, z in path]) for path in paths.values()]
    mean = np.mean(tracks, axis=0)
    return np.asarray(mean - mean[0])
