"""Runs one epoch: samples when it is due, tracks the reference point, and notices when assumptions break."""

from collections.abc import Mapping
from math import exp, inf

from ...mission.model import Mission
from ..actions import Drive, Received, SendIndex, Turned
from ..formats.radio import IndexMessage
from ..subsystems import Subsystems
from .assumptions import AssumptionMonitor
from .base_controller import STAND, BaseController
from .epoch import Epoch

STEER_TIMEOUT = 0.5
STEER_SHARE = 0.5  # of the speed limit; the rest is for corrections

_ATTENTIVE = 5.0  # s
_PREVIEW = 1.1  # s: a little more than a plan gives a base to turn
_HIDDEN = 3.0  # s for which the prediction may stand in for one neighbour
_ALONE = 0.7  # s for which it may stand in for all of them
_ON_COURSE = 0.04  # m from the reference point
_STRAYED_FOR = 3.0  # s for which the body may be farther off


class EpochController:
    """`trouble` is set, to a kind and a reason, once the epoch must end."""

    def __init__(
        self, mission: Mission, name: str, epoch: Epoch, peak_speed: float, subsystems: Subsystems
    ) -> None:
        """`peak_speed` is the largest input that any robot begins this epoch with."""
        self.epoch = epoch
        self._platform = mission.platform
        self._peak_speed = peak_speed
        self._scans, self._tracker, self._odometry = subsystems.scans, subsystems.tracker, subsystems.odometry
        self._guard, self._log, self._out = subsystems.guard, subsystems.log, subsystems.out
        self._base_controller = BaseController(mission.platform, subsystems.odometry, subsystems.guard)
        self.monitor = AssumptionMonitor(mission.platform, name, epoch, subsystems)
        self.trouble: tuple[str, str] | None = None
        self._command = STAND
        self._steered_until = inf
        self._last_steered = self._steerable = -inf
        self._waking_time = subsystems.power.waking_time if subsystems.guard.enabled else 0.0
        self._on_course = -inf
        self._deflected = -inf
        self._turn_rate = 0.0
        self._stray_limit = max(0.1, mission.platform.base.tracking_error + 0.05)

    @property
    def is_searching(self) -> bool:
        """Whether a neighbour was missed, so that scans are read until it is found."""
        return any(self._tracker.tracks[name].missing_since < inf for name in self.epoch.neighbours)

    @property
    def is_parked(self) -> bool:
        """Whether the robot stands and has no reason to move."""
        return self._command == STAND and not self.epoch.velocity(self._odometry.time)

    def is_steered(self, now: float) -> bool:
        """Whether the operator has steered lately, so that the sensor stays on."""
        return now - self._last_steered < _ATTENTIVE

    def sample(self, now: float, surveyed: Mapping[str, complex]) -> None:
        """Measure, quantize and publish. For a neighbour that is not seen, its prediction stands in.

        What has been `surveyed` replaces the tracks, whose noise would now and then wake a fleet at rest.
        """
        epoch, tracker = self.epoch, self._tracker
        if tracker.has_news:
            tracker.update(now, "sample", set(tracker.neighbours).difference(epoch.followed))
        # At rest both ends of an edge measure body to body, so that their errors cancel and nobody walks.
        centre = self._odometry.centre
        here = epoch.reference(now)
        if self.is_parked and abs(here - centre) <= self._platform.base.resting_error:
            here = centre
        relative = {name: here - tracker.tracks[name].at(now) for name in epoch.neighbours} | dict(surveyed)
        missed = tuple(name for name in epoch.neighbours if tracker.tracks[name].missing_since < inf)
        self.monitor.check_sample(now, relative)
        sample = epoch.sample(now, relative, centre, missed)
        assert epoch.latest is not None
        self._out += [SendIndex(epoch.latest.pack()), sample]
        counts = self._log.counts
        counts["samples"] += 1
        counts["misses"] += len(missed)
        counts["saturations"] += sample.saturations
        if sample.saturations:
            self.trouble = ("saturation", "the quantizer saturated: an edge's error is beyond the range")

    def receive(self, neighbour: str, message: IndexMessage, now: float) -> None:
        """Take in a neighbour's index, from its own message or from the beacon that repeats it."""
        lost = self.epoch.receive(neighbour, message, now)
        if lost is None:
            return
        clock = now - self.epoch.start
        self._out.append(Received(neighbour, message.time, message.index, clock, self.epoch.next_sample))
        self.monitor.check_index(neighbour, clock - message.time, lost)
        if lost:
            self._log.counts["lost_indices"] += lost
            self._tracker.tracks[neighbour].variance += 0.03**2

    def steer(self, velocity: complex, turn_rate: float, now: float) -> None:
        """Add the operator's twist. Its limit depends on the fleet's time alone, so all robots scale alike."""
        epoch, top = self.epoch, self._platform.base.max_speed
        if now < epoch.start:
            return
        self._expire_steering(now)
        if velocity or turn_rate:
            if not self.is_steered(now):
                self._steerable = (
                    now + self._waking_time
                )  # all wait alike, whether their own sensor rests or not
            self._last_steered = now
        if now < self._steerable:
            return
        corrections = self._peak_speed * exp(-epoch.design.decay * (now - epoch.start))
        epoch.slots.steer(now, velocity, turn_rate, min(STEER_SHARE * top, top - corrections))
        self._steered_until = now + STEER_TIMEOUT

    def rest(self, now: float, is_quiet: bool) -> None:
        """Put the samples off while the fleet is quiet, and after that for as long as it waits for its sensors."""
        if now >= self._steerable or not self.epoch.is_resting:
            self.epoch.rest(now, is_quiet)

    def command(self, now: float) -> Drive:
        """The velocity to command now."""
        epoch, odometry = self.epoch, self._odometry
        self._expire_steering(now)
        self._record_turn(*epoch.slots.attitude(now))
        error = epoch.reference(odometry.time) - odometry.centre
        if self._guard.enabled and not self._scans.is_fresh(now):
            self._command = STAND  # the sensor is waking
        else:
            self._command = self._base_controller.command(
                epoch.velocity(now), error, now, bool(epoch.slot_velocity(now)), self._course(now)
            )
        if self._base_controller.deflected:
            self._deflected = now
        if abs(error) <= _ON_COURSE or self._on_course == -inf:
            self._on_course = now
        self.monitor.check_motion(now, abs(error))
        if abs(error) > self._stray_limit or now - self._on_course > _STRAYED_FOR:
            if now - self._deflected < 1.0:
                self.trouble = ("blocked", "the collision guard keeps this robot off its path")
            else:
                self.trouble = (
                    "strayed",
                    f"the base is {abs(error):.2f} m from where it was commanded to be",
                )
        if self._guard.is_blind:
            self.trouble = ("blind", "the sensor's scans are empty")
        return STAND if self.trouble else self._command

    def check_neighbours(self, now: float) -> None:
        """End the epoch if the prediction has stood in for too long."""
        missing = {name: now - self._tracker.tracks[name].missing_since for name in self.epoch.neighbours}
        name = max(missing, key=missing.__getitem__)
        if missing[name] > _HIDDEN:
            self.trouble = ("unseen", f"{name} is not where it should be")
        elif len(missing) > 1 and min(missing.values()) > _ALONE and self._scans.is_steady():
            self.trouble = ("unseen", "no neighbour is where it should be: this robot may have been moved")

    def end(self, now: float) -> None:
        """Leave the tracks standing where they are, and the formation turned as it is."""
        for name in self.epoch.followed:
            self._tracker.tracks[name].follow(None, now)
        self._record_turn(self.epoch.slots.attitude(now)[0], 0.0)

    def _course(self, now: float) -> complex:
        """The velocity that the plan or the first sample has in store. What the operator will do, nobody knows."""
        epoch = self.epoch
        soon = max(now, epoch.start) + _PREVIEW
        if soon < epoch.slots.arrival:
            return epoch.slot_velocity(soon)
        if now >= epoch.start:
            return 0j
        return epoch.first_input(
            {name: self._odometry.centre - self._tracker.tracks[name].at(now) for name in epoch.neighbours}
        )

    def _record_turn(self, angle: float, rate: float) -> None:
        if rate != self._turn_rate:
            self._turn_rate = rate
            self._out.append(Turned(angle, rate))

    def _expire_steering(self, now: float) -> None:
        if now >= self._steered_until:
            self.epoch.slots.steer(self._steered_until, 0j, 0.0, 0.0)
            self._steered_until = inf
