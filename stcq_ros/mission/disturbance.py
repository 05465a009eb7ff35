"""What a platform means for the designer: its errors, the gain that it can follow, and its dead band."""

import math
from collections.abc import Mapping, Sequence

from ..design.graph import Graph
from ..design.problem import Disturbance
from ..design.rounding import down, nearest
from .model import Mission
from .platform import Platform

LONGEST_INTERVAL = 3.0  # s; neighbours must hear from a robot, and see it, this often
REST_INTERVAL = 4.0  # s; the same for a fleet at rest, in which even a sensor that rests must notice a push
SPEED_SHARE = 0.75  # of the speed limit; the rest is for catching up with the reference point
_RESTING_SHARE = 1.25  # of the tolerance, for the error with every robot at the edge of the dead band
_PRESET_BIAS = (
    0.005  # m of a sensor's bias that are left out, or range floors pinned without it would be refused
)
_TURNING_TIME = 1.0  # s that a differential base needs to face a new input


def measurement_error(platform: Platform, distance: float) -> float:
    """A bound on the error in a neighbour's reference point: noise to three deviations, and the biases."""
    along, across = sensor_errors(platform, distance)
    # A robot at rest measures from its body, which may be a little off its own reference point.
    resting = 0.0 if platform.is_ideal else platform.base.resting_error
    return (
        math.hypot(3.0 * along + max(platform.sensor.bias - _PRESET_BIAS, 0.0), across)
        + platform.heading_error * distance
        + platform.base.tracking_error
        + resting
    )


def disturbance_of(platform: Platform, graph: Graph, lengths: Sequence[float], axes: int) -> Disturbance:
    """The bounds for a fleet whose edges, in the graph's order, are at most this long."""
    errors = [measurement_error(platform, min(length, platform.sensor.max_range)) for length in lengths]
    sums = [0.0] * graph.size
    for (one, other), error in zip(graph.edges, errors, strict=True):
        sums[one] += error
        sums[other] += error
    misalignment = platform.heading_error * (1.0 + platform.heading_error / 2.0)  # at least sin + (1 - cos)
    return Disturbance(
        edge_noise=max(errors),
        sum_noise=tuple(sums),
        scan_age=0.0 if platform.is_ideal else 2.0 / platform.sensor.rate,
        delay=platform.delay,
        timer=platform.lateness,
        drift=platform.base.odometry_drift * math.sqrt(axes) + misalignment,
        tracking=platform.base.tracking_error,
    )


def gain_limit(platform: Platform, graph: Graph, pull: float) -> float:
    """The highest gain at which the base keeps up with a sum of `pull` metres and the loop stays damped."""
    if platform.is_ideal:
        return 1.0
    base = platform.base
    reaction = 2.0 / platform.sensor.rate + platform.delay + base.lag
    if base.kind == "differential":
        reaction += _TURNING_TIME
    damped = math.pi / 4.0 / (graph.lambda_max * reaction)  # half of what a pure delay this long would bear
    return down(min(damped, SPEED_SHARE * base.max_speed / pull) if pull > 0.0 else damped)


def interval_limits(platform: Platform) -> tuple[float, float]:
    """The least and the most that the designer may choose for τmax."""
    return (0.0, math.inf) if platform.is_ideal else (1.0 / platform.sensor.rate, LONGEST_INTERVAL)


def expected_pull(mission: Mission, errors: Mapping[str, complex], misplaced: float) -> float:
    """The largest sum of edge errors to expect, if each robot may be `misplaced` metres off."""
    return max(
        abs(sum(errors[name] - errors[other] for other in others))
        + misplaced * math.sqrt(len(others) ** 2 + len(others)) / 2.0
        for name, others in mission.neighbours.items()
    )


def dead_band_of(mission: Mission, graph: Graph, slots: Sequence[complex], share: float = 0.7) -> float:
    """The mission's dead band: by default, wide enough that a formed fleet neither walks nor fidgets.

    Unless walking asks for more, it leaves an error of about this `share` of the tolerance.
    """
    platform = mission.platform
    if mission.protocol.dead_band is not None:
        return mission.protocol.dead_band
    if platform.is_ideal:
        return 0.0
    total = 0.0
    for robot, others in enumerate(graph.neighbours):
        offsets = [slots[robot] - slots[other] for other in others]
        errors = [sensor_errors(platform, abs(offset)) for offset in offsets]
        deviation = math.sqrt(sum(along**2 + across**2 / 3.0 for along, across in errors))
        total += platform.heading_error * abs(sum(offsets)) + 2.0 * deviation
    walking = total / graph.size
    wanted = max(walking, share * mission.tolerance * min(1.0, nearest(graph.lambda2, 6)))
    return nearest(min(wanted, widest_dead_band(mission, graph)))


def widest_dead_band(mission: Mission, graph: Graph) -> float:
    """The dead band beyond which a fleet could come to rest outside the tolerance, which is worse than fidgeting.

    The worst case needs every robot at the edge of the band, but robots only come to rest in its inner half.
    """
    return _RESTING_SHARE * mission.tolerance / graph.resting_gain


def sensor_errors(platform: Platform, distance: float) -> tuple[float, float]:
    """The deviation of a fitted centre along the line of sight, and its largest error across it."""
    sensor = platform.sensor
    if sensor.kind == "poses":
        return sensor.deviation(distance), 0.0
    spacing = distance * sensor.resolution
    rays = 2.0 * platform.body.visible_radius / spacing if spacing > 0.0 else 1.0
    return sensor.deviation(distance) / math.sqrt(max(1.0, rays)), spacing / 2.0
