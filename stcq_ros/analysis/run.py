"""A recorded run: everything that the figures, the tables and the verdict are made from."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from ..errors import InputError
from ..mission.model import Mission
from ..mission.route import Route
from ..robot.actions import Started
from ..robot.formats import topics
from ..sim.goal import route_delay
from ..sim.outcome import Outcome, SampleEvent, settling_time
from .agent_log import AgentLog
from .bag import Bag
from .bag_contents import BagContents, read_contents
from .fleets import choose_fleet
from .timeline import Timeline
from .trace_chunks import Info, mission_of
from .trajectories import Trajectories, trajectories_of


@dataclass(frozen=True, slots=True)
class Sample:
    """One sample. Of one that only the index's own topic holds, the cause is `unknown`."""

    time: float
    robot: str
    epoch_id: int
    clock: float  # since its epoch began
    index: tuple[int, ...]
    cause: str
    interval: float | None  # since this robot's sample before it in the same epoch
    saturations: int
    missed: tuple[str, ...]


@dataclass(frozen=True)
class Run:
    """Times are seconds since the first recorded start."""

    mission: Mission
    info: Info
    logs: Sequence[AgentLog]
    timeline: Timeline
    trajectories: Trajectories
    samples: Sequence[Sample]
    contacts: int | None

    @cached_property
    def route_left(self) -> float:
        """The seconds of the route that were not run."""
        done = max(
            (
                epoch.record.progress + max(epoch.end - epoch.start - route_delay(epoch.record), 0.0)
                for epoch in self.timeline.epochs
            ),
            default=0.0,
        )
        return max(Route(self.mission).duration - done, 0.0)

    @cached_property
    def unplaced(self) -> list[str]:
        """The robots of which the bag does not tell where they ended."""
        ends = zip(self.mission.names, self.trajectories.points[-1], strict=True)
        return [name for name, at in ends if np.isnan(at)]

    @cached_property
    def outcome(self) -> Outcome:
        """The run as `simulate` would tell it."""
        mission, trajectories = self.mission, self.trajectories
        finished = self.timeline.epochs and self.route_left < 0.01 and not self.unplaced
        return Outcome(
            mission.names,
            trajectories.times,
            np.stack(
                [trajectories.points.real, trajectories.points.imag + 0.0 * trajectories.points.real], -1
            )[..., : mission.axes],
            trajectories.errors,
            [SampleEvent(s.time, s.robot, s.index, s.cause, s.saturations) for s in self.samples],
            settling_time(trajectories.times, trajectories.errors, mission.tolerance) if finished else None,
            self.contacts or 0,
        )


@dataclass(frozen=True)
class Analysis:
    """What some bags hold. `run` is None if they hold too little of this protocol, and `missing` says what."""

    name: str
    topics: Mapping[str, tuple[str, int]]  # type and number of messages
    messages_read: int
    samples: Mapping[str, int]
    warnings: Sequence[str]
    missing: Sequence[str]
    run: Run | None


def analyze(
    paths: Sequence[Path], progress: Callable[[float], None] | None = None, namespace: str | None = None
) -> Analysis:
    """Read the bags of one run. If they hold several fleets, `namespace` says which."""
    bag = Bag(paths, progress)
    namespace = choose_fleet(bag.topics, namespace)
    found = read_contents(bag, namespace)
    warnings, missing, run = found.warnings, [], None
    if not found.infos:
        missing.append(
            f"{topics.of(namespace, 'ROBOT', topics.INFO)}, which holds the mission and the design"
        )
    if found.infos and (run := _run(found, warnings)):
        samples = dict.fromkeys(run.mission.names, 0)
        for sample in run.samples:
            samples[sample.robot] += 1
    else:
        if found.infos or not found.logs:
            missing.append(
                f"{topics.of(namespace, 'ROBOT', topics.TRACE)}, which holds what each robot took in and decided"
            )
        if not found.indices:
            missing.append(f"{topics.of(namespace, 'ROBOT', topics.INDEX)}, which holds the samples")
        samples = {robot: len(indices) for robot, indices in found.indices.items()}
    held = {topic: (bag.topics[topic], bag.counts[topic]) for topic in sorted(bag.topics)}
    return Analysis(name_of(paths[0]), held, bag.messages_read, samples, warnings, missing, run)


def name_of(path: Path) -> str:
    """What to call the run at a path: `runs/first/bag` is `first`."""
    path = path.resolve()
    if path.name == "metadata.yaml":
        path = path.parent
    name = path.parent.name if path.name == "bag" else path.name
    return (name.split(".")[0] if path.is_file() else name) or "bag"


def _run(found: BagContents, warnings: list[str]) -> Run | None:
    mission, info, logs = _fleet(found, warnings)
    if not logs:
        return None
    timeline = Timeline(logs)
    trajectories = trajectories_of(mission, logs, timeline, found.truth)
    if timeline.islands > 1:
        warnings.append(
            f"the robots fall into {timeline.islands} groups with no epoch in common, placed by the recorder's "
            "clock. If these bags are of different runs, use --compare"
        )
    if found.truth and trajectories.source != "ground truth":
        warnings.append("the ground truth does not cover every robot to the end, and is not used")
    if absent := [name for name in mission.names if all(log.robot != name for log in logs)]:
        warnings.append(f"there is no trace of {', '.join(absent)}")
    if timeline.begin > 0.0 and timeline.epochs:
        warnings.append(
            f"the recording began {timeline.begin:.1f} s into an epoch; what came before is unknown"
        )
    for log in logs:
        if log.rows_lost:
            warnings.append(f"{log.rows_lost} rows of {log.robot}'s trace were not recorded")
    return Run(
        mission, info, logs, timeline, trajectories, _samples(mission, found, logs, timeline), found.contacts
    )


def _fleet(found: BagContents, warnings: list[str]) -> tuple[Mission, Info, list[AgentLog]]:
    """The mission, and the logs that ran it. An agent with another mission is no news if it never started."""
    started = [
        info for info in found.infos if getattr(found.logs.get((info.robot, info.boot)), "starts", None)
    ]
    missions = {text: mission_of(info) for text, info in {i.mission_text: i for i in found.infos}.items()}
    info = (started or found.infos)[-1]
    mission = missions[info.mission_text]
    if other := next(
        (one for one in started if not _same_mission(missions[one.mission_text], mission)), None
    ):
        raise InputError(
            f"the bags hold runs of different missions ({other.robot} at first, {info.robot} later). "
            "Give one run's bags at a time, or one path for each run with --compare."
        )
    if strangers := sorted(
        {i.robot for i in found.infos if not _same_mission(missions[i.mission_text], mission)}
    ):
        warnings.append(
            f"{', '.join(strangers)} ran another mission for a time, and could not join the fleet"
        )
    logs = [
        log
        for log in found.logs.values()
        if log.robot in mission.robots and all(_fits(start, mission) for _, start in log.starts)
    ]
    return mission, info, logs


def _fits(record: Started, mission: Mission) -> bool:
    names = set(mission.names)
    return record.shape in mission.shapes and set(record.paths or ()) <= names <= set(record.slots or names)


def _same_mission(one: Mission, other: Mission) -> bool:
    keys = ("robots", "edges", "platform", "tolerance", "protocol", "safety", "formations", "route")
    return all(getattr(one, key) == getattr(other, key) for key in (*keys, "formation", "motion"))


def _samples(
    mission: Mission, found: BagContents, logs: Sequence[AgentLog], timeline: Timeline
) -> list[Sample]:
    """From the traces, and from the indices' topics, which also hold the last words of a killed agent."""
    Details = tuple[tuple[int, ...], str, int, tuple[str, ...]]
    taken: dict[tuple[str, int], dict[float, Details]] = defaultdict(dict)
    for robot in mission.names:
        for (epoch_id, time), message in found.indices.get(robot, {}).items():
            taken[robot, epoch_id][time] = (message.index, "unknown", 0, ())
    for log in logs:
        for _, one in log.samples:
            taken[log.robot, one.epoch_id][one.time] = (one.index, one.cause, one.saturations, one.missed)
    samples = []
    for (robot, epoch_id), series in taken.items():
        before: float | None = None
        for time in sorted(series) if epoch_id in timeline.starts else ():
            index, cause, saturations, missed = series[time]
            interval = None if before is None else time - before
            before = time
            at = timeline.starts[epoch_id] + time
            samples.append(Sample(at, robot, epoch_id, time, index, cause, interval, saturations, missed))
    return sorted(samples, key=lambda sample: sample.time)
