"""What bounds a design's error, what can be expected of it, and what each figure assumes."""

import cmath
import math
import random
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice, pairwise
from statistics import median_high

from ..design.fleet import PointFleet, affordable
from ..design.problem import Problem
from ..design.result import Design
from ..design.rounding import up
from ..protocol.quantizer import step
from .accuracy import VERIFIABLE_SHARE, Verification, bound_at_rest
from .cautions import cautions
from .disturbance import disturbance_of, sensor_errors
from .model import Mission, in_plane
from .planning.plan import Plan
from .problems import USUAL_MISFIT, planned_problem, problem_of
from .stages import ROUND_TIME, Stage, stages_of, travel_time

_RUNS = 5
_MOST_SAMPLES = 150_000


@dataclass(frozen=True)
class Verdict:
    """Errors are formation errors in metres, and times are those at which they enter the tolerance."""

    least_verified_error: float  # what the robots would verify if they measured no error at all
    resting_error_bound: float | None  # None without a dead band, since such a fleet never rests
    guaranteed_error: float  # the bound in motion, in the long run; the name is a released key
    is_guarantee: bool  # that bound keeps its own assumptions true
    guaranteed_time: float | None  # None unless it does
    expected_error: float  # at the end of `simulated_time`
    expected_time: float | None
    simulated_time: float  # the mission's duration, unless that takes too many samples
    assumptions: tuple[str, ...]
    warnings: tuple[str, ...]


@dataclass(frozen=True)
class _Settling:
    """The last stretch of the way, in which only the protocol moves the robots."""

    problem: Problem
    design: Design
    begin: float  # s
    arrival: float  # since when the robots have been within about the tolerance of their starts, s
    slots: Sequence[complex]
    starts: Sequence[complex]
    scatter: Sequence[float]  # how far each robot may be from its start, m


def judge(mission: Mission, design: Design) -> Verdict:
    """The expected figures are medians over a few runs of points with the platform's noise and bias.

    With planned motion they are about the last plan from the start positions, which has a design of its own.
    """
    stages = stages_of(mission) if mission.is_planned else ()
    settling = _after_plans(mission, stages) if stages else _from_starts(mission, design)
    problem, design = settling.problem, settling.design
    runs = 1 if problem.is_exact or problem.graph.size > 50 else _RUNS
    most = affordable(problem.graph, _MOST_SAMPLES) // runs
    results = [_run(mission, settling, seed, most) for seed in range(runs)]
    error, time, simulated = (median_high(column) for column in zip(*results, strict=True))
    is_guarantee = _keeps_its_assumptions(mission, settling)
    guaranteed = design.guaranteed_time(mission.tolerance) if is_guarantee else None
    if stages and guaranteed is not None:  # the bound is about the moving slots, and decays on the way
        guaranteed = settling.begin + max(guaranteed - stages[-1].plan.duration, 0.0)
    graph, slots = problem.graph, settling.slots
    offsets = [slots[one] - slots[other] for one, other in graph.edges]
    last_step = step(design.range_floor, design.levels)
    least = up(Verification(mission, graph.size, graph.edges, offsets).least_bound())
    return Verdict(
        least,
        up(bound_at_rest(mission, graph, slots, design.dead_band, last_step)) if design.dead_band else None,
        design.error_floor,
        is_guarantee,
        guaranteed,
        error,
        time if time < math.inf else None,
        simulated,
        (*_assumptions(mission, problem, design), *_of_travel(mission, problem, stages)),
        (*cautions(mission, design, stages), *_unverifiable(mission, least)),
    )


def _keeps_its_assumptions(mission: Mission, settling: _Settling) -> bool:
    """Whether every state that the bound allows has the noise that it assumed, is in range, and can be driven."""
    platform, problem, design = mission.platform, settling.problem, settling.design
    graph, assumed = problem.graph, problem.disturbance
    reach = math.sqrt(mission.axes) * design.initial_range
    lengths = [
        abs(settling.slots[one] - settling.slots[other]) + reach + 2.0 * assumed.tracking
        for one, other in graph.edges
    ]
    reached = disturbance_of(platform, graph, lengths, mission.axes)
    return (
        not design.zoom
        and platform.is_ideal  # real bodies lag, and can block and hide each other
        and max(lengths) <= platform.sensor.max_range
        and (reached.edge_noise, reached.sum_noise) == (assumed.edge_noise, assumed.sum_noise)
        and design.gain * graph.max_degree * reach + assumed.travel <= platform.base.max_speed
    )


def _unverifiable(mission: Mission, least: float) -> tuple[str, ...]:
    if least <= VERIFIABLE_SHARE * mission.tolerance:
        return ()
    return (
        f"the robots can verify no error below {least:g} m, so with a tolerance of {mission.tolerance:g} m they may "
        f"never report `formed`. Raise the tolerance to {up(least / VERIFIABLE_SHARE, 2):g} m, choose a more "
        "compact formation, or lower platform.heading_error if the robots are aligned that well.",
    )


def _from_starts(mission: Mission, design: Design) -> _Settling:
    slots = [in_plane(robot.slot) for robot in mission.robots.values()]
    starts = [in_plane(robot.start) for robot in mission.robots.values()]
    return _Settling(
        problem_of(mission), design, 0.0, 0.0, slots, starts, [mission.platform.start_error] * len(slots)
    )


def _after_plans(mission: Mission, stages: Sequence[Stage]) -> _Settling:
    """The robots arrive with the layout's error and the last plan's drift, as if none of it were corrected."""
    plan = stages[-1].plan
    problem = planned_problem(mission, mission.names, plan, USUAL_MISFIT)
    misfit = 0.0 if problem.is_exact else USUAL_MISFIT
    scatter = [misfit + problem.disturbance.drift * length for length in _path_lengths(plan)]
    moving = list(stages)
    while moving and max(_path_lengths(moving[-1].plan)) <= mission.tolerance:  # it only changes the graph
        moving.pop()
    slots = plan.waypoints[-1]
    return _Settling(
        problem, stages[-1].design, travel_time(stages), travel_time(moving), slots, slots, scatter
    )


def _path_lengths(plan: Plan) -> list[float]:
    return [sum(abs(b - a) for a, b in pairwise(path)) for path in zip(*plan.waypoints, strict=True)]


def _run(mission: Mission, settling: _Settling, seed: int, most: int) -> tuple[float, float, float]:
    """The final error, the settling time or infinity, and the time that one run reached."""
    rng, platform, slots = random.Random(seed), mission.platform, settling.slots
    twists = [cmath.rect(1.0, platform.heading_error * rng.uniform(-1.0, 1.0)) - 1.0 for _ in slots]

    def noise(robot: int, other: int) -> tuple[float, float]:
        offset = slots[robot] - slots[other]
        along, across = sensor_errors(platform, abs(offset))
        error = complex(rng.gauss(0.0, along), rng.uniform(-across, across))
        error = error * cmath.rect(1.0, cmath.phase(offset)) + twists[robot] * offset
        return error.real, error.imag

    starts = []
    for start, slot, scatter in zip(settling.starts, slots, settling.scatter, strict=True):
        state = start + cmath.rect(scatter * math.sqrt(rng.random()), rng.uniform(0.0, math.tau)) - slot
        starts.append([state.real, state.imag][: mission.axes])
    parameters = [settling.design.parameters(name) for name in mission.names]
    fleet = PointFleet(settling.problem.graph, parameters, starts, None if platform.is_ideal else noise)
    # A plan that outlasts the duration is still followed to its end.
    for _ in islice(fleet.run(max(mission.duration - settling.begin, 1e-3)), most):
        pass
    settled = fleet.paths().settling_time(mission.tolerance)
    time = math.inf if settled is None else settling.begin + settled if settled else settling.arrival
    return fleet.error(), time if time <= mission.duration else math.inf, settling.begin + fleet.time


def _assumptions(mission: Mission, problem: Problem, design: Design) -> tuple[str, ...]:
    platform, disturbance = mission.platform, design.disturbance
    slots = "where the plan begins" if mission.is_planned else "their slots"
    start = f"robots start within {design.initial_bound:g} m of {slots} on each axis, less a common offset"
    if problem.is_exact:
        return start, "robots are points that measure exactly, move as commanded and hear each other at once"
    return (
        start,
        *(["no measurement has saturated the tight range yet"] * design.zoom),
        f"every neighbour is seen, rightly identified, and measured to within {disturbance.edge_noise:.3g} m",
        f"a scan is at most {disturbance.scan_age:.3g} s old when a sample uses it",
        f"indices arrive in order, at most {disturbance.delay:g} s old by the receiver's clock",
        f"no sample is more than {disturbance.timer:g} s late",
        f"each body stays within {disturbance.tracking:g} m of its reference point",
        f"headings are right to {math.degrees(platform.heading_error):.2g}°, and odometry to "
        f"{100.0 * platform.base.odometry_drift:.2g}% of the motion",
    )


def _of_travel(mission: Mission, problem: Problem, stages: Sequence[Stage]) -> tuple[str, ...]:
    disturbance = problem.disturbance
    pauses = f", and stand {ROUND_TIME:g} s between two" if len(stages) > 1 else ""
    plans = (f"the robots make the plans above{pauses}; obstacles lead to others",) if stages else ()
    if not mission.has_starts:
        plans = (
            "the robots hold the formation on adjacent slots; each plan on the way is certified on board",
        )
    if problem.is_exact:
        return plans
    if not stages:
        return ("the formation does not travel: the drift of a route or of steering is left out",)
    return (
        *plans,
        f"no slot is faster than {disturbance.travel:g} m/s, so that travel adds a drift of at most "
        f"{disturbance.drift * disturbance.travel:.2g} m/s",
        f"under steering, the robots agree on each slot to within {disturbance.delay * disturbance.travel:.2g} m",
    )
