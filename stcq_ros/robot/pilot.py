"""Flies one leg: samples when it is due, tracks the reference point, and notices when assumptions break."""

from math import exp, inf

from ..mission.model import Mission
from .actions import Drive, Sampled, SendIndex
from .drive import STAND, Driver
from .leg import Leg
from .rig import Rig
from .wire import IndexMessage

STEER_TIMEOUT = 0.5
STEER_SHARE = 0.5  # of the speed limit; the rest is for corrections

_ATTENTIVE = 5.0  # s
_HIDDEN = 3.0  # s for which the prediction may stand in for one neighbour
_ALONE = 0.7  # s for which it may stand in for all of them
_ON_COURSE = 0.04  # m from the reference point
_STRAYED_FOR = 3.0  # s for which the body may be farther off
_LATE = 0.1  # s of lateness, beyond what the design allows for, that is put down to measuring it


class Pilot:
    """`trouble` is set, to a kind and a reason, once the leg must end."""

    def __init__(self, mission: Mission, leg: Leg, peak_speed: float, rig: Rig) -> None:
        """`peak_speed` is the largest input that any robot starts this leg with."""
        self.leg = leg
        self._platform = mission.platform
        self._peak_speed = peak_speed
        self._eye, self._lookout, self._localizer = rig.eye, rig.lookout, rig.localizer
        self._guard, self._log, self._out = rig.guard, rig.log, rig.out
        self._driver = Driver(mission.platform, rig.localizer, rig.guard)
        self.certified = True
        self.trouble: tuple[str, str] | None = None
        self._command = STAND
        self._steered_until = inf
        self._last_steered = self._steerable = -inf
        self._waking_time = rig.power.waking_time if rig.guard.enabled else 0.0
        self._on_course = -inf
        self._deflected = -inf
        self._stray_limit = max(0.1, mission.platform.base.tracking_error + 0.05)

    @property
    def is_searching(self) -> bool:
        """Whether a neighbour was missed, so that frames are read until it is found."""
        return any(self._lookout.tracks[name].missing_since < inf for name in self.leg.neighbours)

    @property
    def is_parked(self) -> bool:
        """Whether the robot stands and has no reason to move."""
        return self._command == STAND and not self.leg.velocity(self._localizer.time)

    def is_steered(self, now: float) -> bool:
        """Whether the operator has steered lately, so that the sensor stays on."""
        return now - self._last_steered < _ATTENTIVE

    def sample(self, now: float) -> None:
        """Measure, quantize and publish. For a neighbour that is not seen, its prediction stands in."""
        leg, lookout = self.leg, self._lookout
        if now - leg.due > self._platform.delay + _LATE:
            self.doubt(f"a sample was taken {now - leg.due:.2f} s late")
        if lookout.has_news:
            lookout.look(now, "sample", set(lookout.neighbours).difference(leg.neighbours))
        # At rest both ends of an edge measure body to body, so that their errors cancel and nobody walks.
        centre = self._localizer.centre
        here = leg.reference(now)
        if self.is_parked and abs(here - centre) <= self._platform.base.resting_error:
            here = centre
        sample, relative = leg.sample(
            now, {name: here - lookout.tracks[name].at(now) for name in leg.neighbours}
        )
        missed = tuple(name for name in leg.neighbours if lookout.tracks[name].missing_since < inf)
        assert leg.latest is not None
        self._out.append(SendIndex(leg.latest.pack()))
        position = (centre.real, centre.imag)
        self._out.append(
            Sampled(
                leg.plan,
                sample.time,
                sample.index,
                sample.cause,
                sample.saturations,
                missed,
                relative,
                position,
            )
        )
        counts = self._log.counts
        counts["samples"] += 1
        counts["misses"] += len(missed)
        counts["saturations"] += sample.saturations
        if sample.saturations:
            self.trouble = ("saturation", "the quantizer saturated: an edge's error is beyond the range")

    def receive(self, neighbour: str, message: IndexMessage, now: float) -> None:
        """Take in a neighbour's index, from its own message or from the beacon that repeats it."""
        lost = self.leg.receive(neighbour, message, now)
        if lost is None:
            return
        age = now - self.leg.start - message.time
        if lost:
            self._log.counts["lost_indices"] += lost
            self._lookout.tracks[neighbour].variance += 0.03**2
            self.doubt(f"{lost} of {neighbour}'s indices never arrived")
        elif age > 2.0 * self._platform.delay + _LATE:
            self.doubt(f"an index of {neighbour} arrived {age:.2f} s late")

    def steer(self, velocity: complex, now: float) -> None:
        """Add the operator's velocity. Its limit depends on the fleet's time alone, so all robots scale alike."""
        leg, top = self.leg, self._platform.base.max_speed
        if now < leg.start:
            return
        self._expire_steering(now)
        if velocity:
            if not self.is_steered(now):
                self._steerable = (
                    now + self._waking_time
                )  # all wait alike, whether their own sensor rests or not
            self._last_steered = now
        if now < self._steerable:
            return
        corrections = self._peak_speed * exp(-leg.design.decay * (now - leg.start))
        route = abs(leg.common_velocity(now) - leg.steering.velocity)
        room = max(min(STEER_SHARE * top, top - corrections) - route, 0.0)
        leg.steering.change(now, velocity * min(1.0, room / abs(velocity)) if velocity else 0j)
        self._steered_until = now + STEER_TIMEOUT

    def command(self, now: float) -> Drive:
        """The velocity to command now."""
        leg, localizer, base = self.leg, self._localizer, self._platform.base
        self._expire_steering(now)
        error = leg.reference(localizer.time) - localizer.centre
        if self._guard.enabled and not self._eye.is_fresh(now):
            self._command = STAND  # the sensor is waking
        else:
            self._command = self._driver.command(
                leg.velocity(now), error, now, bool(leg.common_velocity(now))
            )
        if self._driver.deflected:
            self._deflected = now
        if abs(error) <= _ON_COURSE or self._on_course == -inf:
            self._on_course = now
        if abs(error) > base.tracking_error + 0.01:  # odometry and the command are not of the same instant
            self.doubt(f"the body is {abs(error):.3f} m from its reference point")
        if abs(error) > self._stray_limit or now - self._on_course > _STRAYED_FOR:
            if now - self._deflected < 1.0:
                self.trouble = ("blocked", "the collision guard keeps this robot off its path")
            else:
                self.trouble = (
                    "strayed",
                    f"the base is {abs(error):.2f} m from where it was commanded to be",
                )
        if self._guard.is_blind:
            self.trouble = ("blind", "the sensor's frames are empty")
        return STAND if self.trouble else self._command

    def check_neighbours(self, now: float) -> None:
        """End the leg if the prediction has stood in for too long."""
        missing = {name: now - self._lookout.tracks[name].missing_since for name in self.leg.neighbours}
        name = max(missing, key=missing.__getitem__)
        if missing[name] > _HIDDEN:
            self.trouble = ("unseen", f"{name} is not where it should be")
        elif len(missing) > 1 and min(missing.values()) > _ALONE and self._eye.is_steady():
            self.trouble = ("unseen", "no neighbour is where it should be: this robot may have been moved")
        elif missing[name] > _HIDDEN / 2.0:
            self.doubt(f"{name} has not been seen for {missing[name]:.1f} s")

    def doubt(self, reason: str) -> None:
        """Put on record, once a leg, that an assumption of the certificate has broken."""
        if self.certified:
            self.certified = False
            self._log.say(
                "warning", "uncertified", f"the certificate does not apply until the next start: {reason}"
            )

    def _expire_steering(self, now: float) -> None:
        if now >= self._steered_until:
            self.leg.steering.change(self._steered_until, 0j)
            self._steered_until = inf
