"""What a design guarantees, what can be expected of it, and what both assume."""

import cmath
import math
import random
from dataclasses import dataclass
from itertools import islice
from statistics import median_high

from ..design.fleet import PointFleet, affordable
from ..design.graph import Graph
from ..design.result import Design
from .disturbance import expected_pull, sensor_errors
from .model import Mission, in_plane
from .platform import BEAM_RADIUS
from .problems import problem_of, start_errors
from .view import View

_RUNS = 5
_MOST_SAMPLES = 150_000


@dataclass(frozen=True)
class Verdict:
    """Errors are formation errors in metres, and times are those at which they enter the tolerance."""

    guaranteed_error: float  # in the long run
    guaranteed_time: float | None
    expected_error: float  # at the end of `simulated_time`
    expected_time: float | None
    simulated_time: float  # the mission's duration, unless that takes too many samples
    assumptions: tuple[str, ...]
    warnings: tuple[str, ...]


def judge(mission: Mission, design: Design) -> Verdict:
    """The expected figures are medians over a few runs of points with the platform's noise and bias."""
    problem = problem_of(mission)
    runs = 1 if problem.is_exact or problem.graph.size > 50 else _RUNS
    most = affordable(problem.graph, _MOST_SAMPLES) // runs
    results = [_run(mission, design, problem.graph, seed, most) for seed in range(runs)]
    error, time, simulated = (median_high(column) for column in zip(*results, strict=True))
    return Verdict(
        design.error_floor,
        design.guaranteed_time(mission.tolerance),
        error,
        time if time < math.inf else None,
        simulated,
        _assumptions(mission, design),
        (*_too_fast(mission, design), *_too_long(mission)),
    )


def _run(mission: Mission, design: Design, graph: Graph, seed: int, most: int) -> tuple[float, float, float]:
    """The final error, the settling time or infinity, and the time that one run reached."""
    rng, platform, axes = random.Random(seed), mission.platform, mission.axes
    robots = list(mission.robots.values())
    slots = [in_plane(robot.slot) for robot in robots]
    twists = [cmath.rect(1.0, platform.heading_error * rng.uniform(-1.0, 1.0)) - 1.0 for _ in robots]

    def noise(robot: int, other: int) -> tuple[float, float]:
        offset = slots[robot] - slots[other]
        along, across = sensor_errors(platform, abs(offset))
        error = complex(rng.gauss(0.0, along), rng.uniform(-across, across))
        error = error * cmath.rect(1.0, cmath.phase(offset)) + twists[robot] * offset
        return error.real, error.imag

    starts = []
    for robot, slot in zip(robots, slots, strict=True):
        misplaced = cmath.rect(platform.start_error * math.sqrt(rng.random()), rng.uniform(0.0, math.tau))
        state = in_plane(robot.start) + misplaced - slot
        starts.append([state.real, state.imag][:axes])
    parameters = [design.parameters(name) for name in mission.names]
    fleet = PointFleet(graph, parameters, starts, None if platform.is_ideal else noise)
    for _ in islice(fleet.run(mission.duration), most):
        pass
    settled = fleet.paths().settling_time(mission.tolerance)
    return fleet.error(), math.inf if settled is None else settled, fleet.time


def _assumptions(mission: Mission, design: Design) -> tuple[str, ...]:
    problem, platform = problem_of(mission), mission.platform
    disturbance = problem.disturbance
    start = (
        f"robots start within {design.initial_bound:g} m of their slots on each axis, less a common offset"
    )
    if problem.is_exact:
        return start, "robots are points that measure exactly, move as commanded and hear each other at once"
    return (
        start,
        f"every neighbour is seen, rightly identified, and measured to within {disturbance.edge_noise:.3g} m",
        f"a scan is at most {disturbance.scan_age:.3g} s old when a sample uses it",
        f"indices arrive in order within {disturbance.delay:g} s, and clocks agree as closely",
        f"no sample is more than {disturbance.timer:g} s late",
        f"each body stays within {disturbance.tracking:g} m of its reference point",
        f"headings are right to {math.degrees(platform.heading_error):.2g}°, and odometry to "
        f"{100.0 * platform.base.odometry_drift:.2g}% of the motion",
    )


def _too_fast(mission: Mission, design: Design) -> tuple[str, ...]:
    platform = mission.platform
    peak = design.gain * expected_pull(mission, start_errors(mission), platform.start_error)
    if peak <= platform.base.max_speed:
        return ()
    return (
        f"gain {design.gain:g} asks for about {peak:.2g} m/s, but max_speed is {platform.base.max_speed:g}, "
        "so the bodies will fall behind and the guarantee will not apply. Lower the gain, or leave it out.",
    )


def _too_long(mission: Mission) -> tuple[str, ...]:
    platform = mission.platform
    layouts = {f"in the formation `{shape}`": slots for shape, slots in mission.shapes.items()}
    layouts["at the start positions"] = {name: robot.start for name, robot in mission.robots.items()}
    length, one, other, where = max(
        (abs(in_plane(points[one]) - in_plane(points[other])), one, other, where)
        for where, points in layouts.items()
        for one, other in mission.edges
    )
    reach = View(platform).tilted_reach
    if length <= reach:
        return ()
    collar = math.ceil(100.0 * (length * math.tan(platform.tilt_error) - BEAM_RADIUS))
    return (
        f"the longest edge, {one}-{other}, is {length:.2f} m {where}, but a beam that tilts by "
        f"{math.degrees(platform.tilt_error):.2g}° can pass over a neighbour beyond {reach:.2f} m. Shorten the "
        f"edges, or give each robot a paper collar that ends {collar} cm or more above the beam, and set "
        "platform.body.visible_height to that height.",
    )
