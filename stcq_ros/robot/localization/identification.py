"""Which blob is which robot. Each end of an edge makes a claim, and only two claims that fit make a *link*."""

from cmath import phase, rect
from collections.abc import Mapping
from math import inf, pi

import numpy as np

from ...mission.geometry import Array
from ...mission.platform import Platform
from ..formats.signal import TRAIL_STEP, Claim, Signal
from .sightings import Series
from .trail_fit import TrailFit

# Evidence is a difference of χ², which is twice the logarithm of the odds.
_CLAIM = 8.0  # for a claim that answers none
_CONTRARY = -4.0  # below it, a blob is not taken for a robot
_LEAD = 6.0  # by which the best blob must beat the next
_OWN = 4.0  # that each end adds to a link, unless the other's claim leaves room for one body only
_LINK = 30.0  # of both ends together
CERTAIN = 1000.0

_TURN_SLACK = 0.08  # rad


class Trail:
    """Where one robot has been during a search, on the observer's clock."""

    def __init__(self, origin: tuple[int, int] = (0, 0)) -> None:
        self.origin = origin  # that robot's boot, and the serial number of its signals
        self._clocks: list[float] = []
        self._points: list[complex] = []
        self._offset = inf  # the quickest delivery so far

    @property
    def end(self) -> float:
        """The time of its last point."""
        return self._clocks[-1] + self._offset

    def extend(self, signal: Signal, now: float) -> None:
        """Add the points of a signal that are new."""
        self._offset = min(self._offset, now - signal.clock)
        for back, point in zip(range(len(signal.trail) - 1, -1, -1), signal.trail, strict=True):
            clock = signal.clock - back * TRAIL_STEP
            if not self._clocks or clock > self._clocks[-1] + 1e-3:
                self._clocks.append(clock)
                self._points.append(point)

    def at(self, times: Array) -> Array:
        """The positions at these times."""
        return np.asarray(np.interp(times - self._offset, self._clocks, self._points))


def claims_from(
    platform: Platform,
    series: Series,
    origin: complex,
    own: Trail,
    trails: Mapping[str, Trail],
    theirs: Mapping[str, Claim],
) -> dict[str, tuple[int, Claim]]:
    """For each robot that a series may be, that series' number and the claim. `theirs` are claims on the observer."""
    if not len(series.numbers) or not trails:
        return {}
    fit = TrailFit(
        series, np.array([trail.at(series.times) for trail in trails.values()]), own.at(series.times)
    )
    claims = {}
    for robot, name in enumerate(trails):
        evidence, turns = fit.evidence[robot], fit.turns[robot]
        best, lead = _best(evidence)
        answers = False
        if name in theirs:
            fitting, fitting_turns = _fitting(platform, fit, robot, origin, theirs[name])
            answer, answer_lead = _best(fitting)
            rival = np.delete(evidence, answer).max(initial=-inf)
            answers = answer_lead >= _CONTRARY and rival < max(fitting[answer], 0.0) + _LEAD
            if answers:
                best, lead, turns = answer, answer_lead, fitting_turns
        if answers or lead >= _CLAIM:
            position = complex(fit.origins(robot, turns)[best]) - origin
            turn, spread = phase(fit.turns[robot, best]), fit.spread(robot, best)
            claims[name] = (
                int(series.numbers[best]),
                Claim(position, turn, spread, min(lead, CERTAIN), answers),
            )
    return claims


def rotation_of(platform: Platform, mine: Claim, theirs: Claim) -> float | None:
    """The angle of the other robot's odometry frame against the observer's, if two claims make a link."""
    if not (mine.answers and theirs.answers and mine.position and theirs.position):
        return None
    rotation, distance = -mine.position / theirs.position, abs(mine.position)
    weaker, stronger = sorted((mine, theirs), key=lambda claim: claim.evidence)
    alone = stronger.spread * distance <= platform.body.radius + platform.body.visible_radius
    is_link = (
        mine.evidence + theirs.evidence >= _LINK
        and (weaker.evidence >= _OWN or alone)
        and abs(distance - abs(theirs.position))
        <= _slack(platform, distance) + 3.0 * platform.sensor.deviation(distance)
        and all(
            abs(phase(turn * rect(1.0, -claim.turn)))
            <= claim.spread + _TURN_SLACK + platform.sensor.resolution
            for claim, turn in ((mine, rotation), (theirs, rotation.conjugate()))
        )
    )
    return phase(rotation) if is_link else None


def certain_claim(position: complex) -> Claim:
    """The claim of a sensor that says who it sees."""
    return Claim(position, 0.0, pi, CERTAIN, answers=True)


def _fitting(
    platform: Platform, fit: TrailFit, robot: int, origin: complex, theirs: Claim
) -> tuple[Array, Array]:
    """The evidence for each series that lies where a robot's claim on the observer puts it, and its rotation."""
    turns = fit.turns[robot]
    for _ in range(
        2
    ):  # the origin depends a little on the rotation, and the rotation follows from the origin
        positions = fit.origins(robot, turns) - origin
        turns = np.exp(1j * np.angle(-positions * theirs.position.conjugate()))
    distance = abs(theirs.position)
    as_far = np.abs(np.abs(positions) - distance) <= _slack(platform, distance) + 4.0 * fit.deviations
    window = theirs.spread + _TURN_SLACK + platform.sensor.resolution
    facing = np.abs(np.angle(turns * rect(1.0, theirs.turn))) <= window
    return np.where(as_far & facing, fit.evidence_at(robot, turns), -inf), turns


def _best(evidence: Array) -> tuple[int, float]:
    """The best series, and its evidence less that of the next. Nothing is left if the next is nearly as good."""
    best = int(evidence.argmax())
    second = float(np.delete(evidence, best).max(initial=-inf))
    if evidence[best] < _CONTRARY or (second >= _CONTRARY and evidence[best] < second + _LEAD):
        return best, -inf
    return best, float(evidence[best]) - max(second, 0.0)


def _slack(platform: Platform, distance: float) -> float:
    """By how much two robots' distances of each other may differ, apart from noise."""
    cones = platform.sensor.kind in ("cloud", "ranges")
    return 0.03 + distance * (0.03 + cones * platform.sensor.resolution / 2.0)
