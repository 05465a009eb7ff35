"""Pools the surveys of an epoch's robots, and derives the verified error once all are in.

The robots share one time, `stirred`, at which any of them last noticed motion, and keep the latest that they hear of.
Only surveys that began after it count. A robot therefore withdraws the whole fleet's verdict by raising that time.
"""

from cmath import rect
from dataclasses import dataclass
from functools import cached_property
from math import ceil, floor, inf

import numpy as np

from ...design.rounding import up
from ...mission.accuracy import Verification
from ...mission.model import Mission, in_plane
from ..actions import Verified
from ..control.epoch import Epoch
from ..coordination.membership import Team
from ..coordination.peers import Peers
from ..formats.radio import MalformedError
from ..formats.surveys import Pool, Survey
from ..subsystems import Subsystems
from .surveyor import Surveyor

_SETTLING = 350  # ms that a base takes to come to rest
_GATHERING = 0.25  # s for which a survey waits for others, to travel on in one beacon
_FUTURE = 2.0  # s by which a neighbour's times may be ahead


@dataclass(frozen=True, slots=True)
class Verdict:
    """What the pooled surveys say. Errors are formation errors in metres."""

    bound: float  # infinite if the surveys contradict each other
    estimate: float
    is_improvable: bool  # the bound is beyond the tolerance, and moving the robots may help
    time: float


class Verifier:
    """`verdict` is None unless the epoch's robots have all stood still for a survey, and still do."""

    def __init__(
        self, mission: Mission, name: str, team: Team, epoch: Epoch, subsystems: Subsystems, peers: Peers
    ) -> None:
        self._mission, self._name, self._team, self._epoch = mission, name, team, epoch
        self._odometry, self._out, self._peers = subsystems.odometry, subsystems.out, peers
        self._surveyor = Surveyor(mission, epoch, subsystems)
        self._numbers = {member: number for number, member in enumerate(team.members)}
        self._settling = _SETTLING + round(
            1e3 * mission.platform.delay
        )  # neighbours' clocks may differ by that
        self._stirred = 0
        self._surveys: dict[int, Survey] = {}
        self._has_surveys = False  # some robot has made one in this epoch, so that motion is news
        self._stands = False
        self.verdict: Verdict | None = None

    @property
    def error(self) -> float | None:
        """The verified error of the whole fleet, if there is one."""
        verdict, whole = self.verdict, len(self._team.members) == len(self._mission.names)
        return verdict.bound if verdict is not None and whole and verdict.bound < inf else None

    @property
    def is_formed(self) -> bool:
        """Whether that is within the tolerance."""
        return self.error is not None and self.error <= self._mission.tolerance

    @property
    def shortcoming(self) -> str:
        """Why a fleet that has been surveyed is not within its tolerance; else empty."""
        verdict, tolerance = self.verdict, self._mission.tolerance
        if verdict is None or verdict.bound <= tolerance:
            return ""
        if verdict.bound == inf:
            return "two robots' surveys of each other disagree by more than `heading_error` and `sensor.bias` allow"
        return (
            f"the error is about {verdict.estimate:.3f} m, but may be {verdict.bound:g} m, "
            f"and the tolerance is {tolerance:g} m"
        )

    @property
    def needs_scans(self) -> bool:
        """Whether the sensor must stay on, for a survey or a second look."""
        return self._stands and (not self._surveyor.is_done or self._surveyor.is_suspicious)

    def work(self, now: float, is_under_way: bool) -> None:
        """Do the periodic work. A fleet `is_under_way` during a plan or a route, even while it waits."""
        self._stands = not self._surveyor.has_stirred(now) and not is_under_way
        if not self._stands:
            self.withdraw(now)
            return
        self._surveyor.look(now, self._earliest)
        own = self._numbers[self._name]
        if self._surveyor.is_done and own not in self._surveys:
            rounded = Pool.unpack(Pool(self._stirred, {own: self._own_survey(now)}).pack())
            self._add(rounded, now)

    def withdraw(self, now: float) -> None:
        """Something moves, or is about to."""
        self._note_motion(ceil(1e3 * (now - self._epoch.start)), now)

    def end(self) -> None:
        """The epoch is over, and with it any verdict."""
        self._conclude(None)

    def hear(self, pool: Pool, now: float) -> None:
        """Take in what a neighbour in the same epoch knows."""
        latest = max([pool.stirred, *(survey.began for survey in pool.surveys.values())])
        if latest > 1e3 * (max(now - self._epoch.start, 0.0) + _FUTURE) or any(
            len(survey.errors) != len(self._edge_ends.get(number, ())) or number not in self._edge_ends
            for number, survey in pool.surveys.items()
        ):
            raise MalformedError("its surveys are not of this epoch's robots, edges or time")
        self._note_motion(pool.stirred, now)
        self._add(pool, now)
        if not all(map(self._counts, pool.surveys.values())):
            self._peers.speak_often()  # it has missed that something moved

    def averages(self) -> dict[str, complex]:
        """This robot's position minus each neighbour's in the local frame. It needs a complete survey."""
        aligned = rect(1.0, self._odometry.alignment)
        return {other: self._surveyor.average(other)[0] * aligned for other in self._epoch.neighbours}

    def pool(self) -> Pool | None:
        """What to tell the neighbours. With planned motion every robot hears all others, and need not relay."""
        if self.verdict is not None and self._peers.are_quiet:
            return Pool(self._stirred, {})  # so they have all surveys
        own = self._numbers[self._name]
        told = {n: survey for n, survey in self._surveys.items() if n == own or not self._mission.is_planned}
        return Pool(self._stirred, told) if self._has_surveys else None

    @property
    def _earliest(self) -> float:
        return self._epoch.start + (self._stirred + self._settling + 1) / 1e3

    def _counts(self, survey: Survey) -> bool:
        return survey.began >= self._stirred + self._settling

    def _note_motion(self, time: int, now: float) -> None:
        if time <= self._stirred:
            return
        self._stirred = time
        kept = {number: survey for number, survey in self._surveys.items() if self._counts(survey)}
        if self._numbers[self._name] not in kept:
            self._surveyor.forget(self._earliest)
        if len(kept) < len(self._surveys):
            self._surveys = kept
            self._peers.speak_by(now)
            self._conclude(None)

    def _add(self, pool: Pool, now: float) -> None:
        news = {n: one for n, one in pool.surveys.items() if n not in self._surveys and self._counts(one)}
        self._has_surveys = self._has_surveys or bool(pool.surveys)
        if not news:
            return
        self._surveys |= news
        if self._numbers[self._name] in news or not self._mission.is_planned:
            self._peers.speak_by(now + _GATHERING)
        if len(self._surveys) == len(self._numbers):
            self._conclude(self._judge(now))

    def _conclude(self, verdict: Verdict | None) -> None:
        before, self.verdict = self.error, verdict
        if self.error != before:
            self._out.append(Verified(self.error, self.is_formed))

    def _own_survey(self, now: float) -> Survey:
        epoch, surveyor = self._epoch, self._surveyor
        offsets = epoch.slots.offsets(self._name, epoch.neighbours, now)
        aligned, unturned = rect(1.0, self._odometry.alignment), rect(1.0, -epoch.slots.attitude(now)[0])
        averages, deviations = zip(*map(surveyor.average, epoch.neighbours), strict=True)
        errors = (
            (average * aligned - in_plane(offsets[other])) * unturned
            for other, average in zip(epoch.neighbours, averages, strict=True)
        )
        began = max(floor(1e3 * (surveyor.began - epoch.start)), self._stirred + self._settling)
        return Survey(began, tuple(errors), deviations)

    @cached_property
    def _edge_ends(self) -> dict[int, list[tuple[int, int]]]:
        """For each robot, the number of each of its edges, and which end of it the robot is."""
        ends: dict[int, list[tuple[int, int]]] = {number: [] for number in self._numbers.values()}
        for edge, names in enumerate(self._team.edges):
            for end, name in enumerate(names):
                ends[self._numbers[name]].append((edge, end))
        return ends

    def _judge(self, now: float) -> Verdict:
        slots, edges, tolerance = self._epoch.slots, self._team.edges, self._mission.tolerance
        unturned = rect(1.0, -slots.attitude(now)[0])
        verification = Verification(
            self._mission,
            len(self._numbers),
            tuple((self._numbers[one], self._numbers[other]) for one, other in edges),
            [in_plane(slots.offsets(one, [other], now)[other]) * unturned for one, other in edges],
        )
        errors, deviations = np.zeros((len(edges), 2), complex), np.zeros((len(edges), 2))
        for number, survey in self._surveys.items():
            for place, error, deviation in zip(
                self._edge_ends[number], survey.errors, survey.deviations, strict=True
            ):
                errors[place], deviations[place] = -error if place[1] else error, deviation
        bound = verification.bound(errors, deviations)
        bound = up(bound) if bound < inf else inf
        estimate = float(np.abs(verification.estimate(errors)).max())
        hopeful = verification.least_bound() < tolerance or estimate > tolerance / 2.0 or bound == inf
        return Verdict(bound, estimate, bound > tolerance and hopeful, now)
