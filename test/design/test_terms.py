"""Each term of the bound on the disturbance, in a scene whose error reaches it. A smaller term would be exceeded.

A real `Agent` is one of a triangle of robots. The other two follow one script, and all inputs are as large as the
range allows. The robot's clock is the true time.
"""

import math
from dataclasses import dataclass
from itertools import product

import numpy as np
import pytest

from stcq_ros.design import certificate
from stcq_ros.design.graph import Graph
from stcq_ros.design.problem import Disturbance, Problem, Tuning
from stcq_ros.protocol.agent import Agent
from support.adversary import Line
from support.fleets import ring

SAMPLE = 10.0  # s, the time of the sample whose errors are followed
TINY = 1e-6
FULL = 1.0 - TINY


@dataclass(frozen=True)
class Errors:
    measurement: float  # of one edge
    sample: float  # of q
    disturbance: float  # e, just before the next sample


class Scene:
    """The range is 1 m at the sample. It is all floor, or with a `decay` all amplitude."""

    def __init__(
        self,
        *,
        gain=0.1,
        levels=100_001,
        threshold=TINY,
        interval=1.0,
        decay=0.0,
        band=0.0,
        rest=0.0,
        **errors,
    ):
        self.errors = Disturbance(sum_noise=(2.0 * errors.get("edge_noise", 0.0),), **errors)
        self.problem = Problem(
            tuple("abc"), Graph(3, ring(3)), 1, "edgewise", 1.0, 0.02,
            disturbance=self.errors, dead_band=band, rest_interval=rest,
        )  # fmt: skip
        self.tuning = Tuning(levels, gain, decay or 1.0, np.full(3, threshold), np.full(3, interval))
        self.decay = decay
        self.floor, self.amplitude = (0.0, math.exp(decay * SAMPLE)) if decay else (1.0, 0.0)

    def play(self, measured, script=(), earlier=None, behind=0.0):
        """The errors if the robot measures `measured` on both edges, and the end of the scene.

        `script` has the neighbours' samples as (time on their clock, share of full speed, age on arrival), and their
        clock is `behind` the robot's. `earlier` is the time and the measurement of the robot's sample before. Times
        count from the sample. Noise, drift and the slots all make the true edges longer than the robot believes.
        """
        errors, gain = self.errors, self.tuning.gain
        parameters = self.tuning.parameters(self.amplitude, self.floor, self.problem.dead_band)[0]
        agent = Agent(parameters, dict.fromkeys("bc", (0.0,)))
        own, other, own_belief, belief = (Line([0.0]) for _ in range(4))

        def drive(line, time, velocity, sign):
            line.turn(time, [velocity + sign * errors.drift * (abs(velocity) + errors.travel)])

        def sample(time, value):
            agent.sample(time, dict.fromkeys("bc", (value,)))
            own_belief.turn(time, agent.velocity)
            drive(own, time, agent.velocity[0], 1.0)

        def hear(until):
            while arrivals and arrivals[0][0] <= until():
                time, stamp, index = arrivals.pop(0)
                belief.turn(stamp, parameters.velocity(stamp, index))
                for name in "bc":
                    agent.receive(name, stamp, index, time)

        def gap(one, another, time):
            return float((one.at(time) - another.at(time))[0])

        drive(own, 0.0, 0.0, 1.0)
        drive(other, 0.0, 0.0, -1.0)
        arrivals = []
        for time, share, age in script:
            stamp, index = SAMPLE + time, (-round(share * (parameters.levels - 1)),)
            assert behind <= age <= errors.delay  # it arrives after it was sent, and in time
            drive(other, stamp + behind, parameters.velocity(stamp, index)[0], -1.0)
            arrivals.append((stamp + age, stamp, index))
        if earlier:
            sample(SAMPLE + earlier[0], earlier[1])
        hear(lambda: SAMPLE)
        scan = SAMPLE - errors.scan_age
        moved, believed = (
            gap(*pair, SAMPLE) - gap(*pair, scan) for pair in ((own, other), (own_belief, belief))
        )
        error = errors.edge_noise + abs(behind) * errors.travel + moved - believed
        sample(SAMPLE, measured)
        hear(lambda: agent.due)
        end = max(agent.due, SAMPLE + self.problem.rest_interval) + errors.timer
        true = measured + error
        later = true + gap(own, other, end) - gap(own, other, SAMPLE)
        found = (error, 2.0 * true + agent.velocity[0] / gain, 2.0 * later + own.pieces[-1][1][0] / gain)
        return Errors(*found), end

    def bounds(self, end, inputs=1.0):
        """What the proof allows. V is `inputs` times the range."""
        problem, tuning, weights = self.problem, self.tuning, self.problem.graph.degrees
        if self.decay:
            always, fresh, measured = certificate._rows(problem, tuning, weights, self.decay)
        else:
            always, fresh, measured = certificate._steady_rows(problem, tuning, weights)
        sizes, shrunk = (1.0, 1.0, inputs), math.exp(self.decay * (SAMPLE - end))
        proof = certificate.until_saturation(problem, tuning, self.floor, self.amplitude)
        public = proof.transient[0] * math.exp(-self.decay * end) if self.decay else proof.steady[0]
        return Errors(
            measured @ sizes, fresh[0] @ sizes, public if inputs == 1.0 else shrunk * always[0] @ sizes
        )


def assert_reached(scene, played, *kinds, share=0.995, inputs=1.0):
    """These kinds of error, or all, come to at least a share of their bounds, and do not exceed them."""
    errors, end = played
    bounds = scene.bounds(end, inputs)
    for kind in kinds or ("measurement", "sample", "disturbance"):
        assert share <= getattr(errors, kind) / getattr(bounds, kind) <= 1.0 + 1e-9, kind


def test_noise():
    scene = Scene(edge_noise=0.1)
    assert_reached(scene, scene.play(0.0))


@pytest.mark.parametrize(("decay", "rest"), [(0.0, 0.0), (0.3, 0.0), (0.3, 4.0)])
def test_a_rounding_error_stays_while_the_range_shrinks(decay, rest):
    scene = Scene(levels=5, decay=decay, rest=rest, threshold=1e-3)
    assert_reached(scene, scene.play(FULL / 5), "sample", "disturbance")


def test_a_rounding_error_stays_while_the_timer_is_late():
    scene = Scene(levels=5, decay=0.3, timer=0.5, gain=TINY)
    assert_reached(scene, scene.play(FULL / 5), "disturbance")


def test_a_resting_robot_ignores_a_sum_at_the_edge_of_the_dead_band():
    scene = Scene(band=0.2)
    assert_reached(scene, scene.play(0.1 * FULL, earlier=(-1.0, 0.0)), "disturbance")


@pytest.mark.parametrize("decay", [0.0, 0.3])
def test_the_sum_moves_as_far_as_the_threshold(decay):
    scene = Scene(threshold=0.1, decay=decay)
    assert_reached(scene, scene.play(0.0, [(0.0, -1.0, 0.0)]), "disturbance")


@pytest.mark.parametrize("wait", [{"rest": 4.0}, {"timer": 0.5}], ids=str)
def test_a_sum_that_stops_at_the_threshold_stays_there_until_a_late_sample(wait):
    scene = Scene(threshold=0.1, decay=0.3, gain=100.0, **wait)
    stop = 0.999 * 0.1 / 400.0
    played = scene.play(0.0, [(0.0, -1.0, 0.0), (stop, 0.0, 0.0)])
    assert_reached(scene, played, "disturbance", inputs=0.0)  # nothing moves in the meantime


def test_the_robots_part_at_full_speed_while_the_timer_is_late():
    scene = Scene(threshold=0.1, timer=0.2)
    assert_reached(scene, scene.play(-FULL, [(0.0, -1.0, 0.0)]), "disturbance")


def test_neighbours_turn_back_unheard_while_the_robots_clock_is_behind():
    """The lemma's four delays are reached in a sample. Its two uses share an end, and together reach six of eight."""
    delay, threshold = 0.05, 0.4
    scene = Scene(threshold=threshold, delay=delay, scan_age=0.2)
    at_threshold, unheard = 0.9999 * threshold / 0.8, delay * FULL
    script = [(-1.0, 1.0, 0.0), (TINY - unheard, -1.0, delay), (at_threshold, 1.0, 0.0), (0.8, -1.0, delay)]
    errors, end = played = scene.play(-FULL, script, behind=-delay)
    assert_reached(scene, played, "measurement", "sample")
    assert 0.749 < (errors.disturbance - threshold) / (scene.bounds(end).disturbance - threshold) <= 1.0


def test_robots_that_move_alike_drift_apart_since_the_scan_since_the_sample_and_now():
    scene = Scene(drift=0.2, scan_age=0.8, timer=0.3, gain=0.2)
    script = [(-1.0, 1.0, 0.0), (1.0, -1.0, 0.0)]  # they part once the sample is due
    assert_reached(scene, scene.play(-FULL, script, earlier=(-1.0, -FULL)))


def test_slots_travel_by_another_clock():
    scene = Scene(delay=0.05, travel=1.0, gain=TINY)
    assert_reached(scene, scene.play(0.0, behind=0.05))


def test_travelling_robots_drift_apart_since_the_scan_since_the_sample_and_now():
    scene = Scene(drift=0.1, travel=1e4, scan_age=0.8, timer=0.3, gain=0.2)  # so fast that no input counts
    assert_reached(scene, scene.play(0.0))


def test_an_input_drifts_on_while_the_range_shrinks():
    scene = Scene(drift=0.1, decay=0.3, gain=TINY)
    assert_reached(scene, scene.play(-FULL, [(0.0, 1.0, 0.0)]), "disturbance")


def test_the_inputs_that_drift_since_the_scan_were_chosen_with_a_wider_range():
    scene = Scene(drift=0.1, decay=0.3, scan_age=0.01, timer=0.3, levels=100_000_001)
    played = scene.play(0.0, [(-1.3, 1.0, 0.0)], earlier=(-1.3, -FULL * math.exp(0.3 * 1.3)))
    assert_reached(scene, played, "measurement", "sample")


@pytest.mark.parametrize(("delay", "scan_age"), [(0.1, 0.4), (0.4, 0.1)])
def test_no_input_that_a_sample_depends_on_is_older_than_allowed_for(delay, scan_age):
    """Only for an instant does the oldest one count, so no error reaches this. Search for it instead."""
    scene = Scene(delay=delay, scan_age=scan_age, timer=0.3, decay=0.3)
    oldest = 0.0
    for behind, replaced in product(np.linspace(-delay, delay, 9), np.linspace(-2.0, 0.0, 201)):
        stamp = replaced - behind  # of the index that replaces the input; the sample is at time zero
        if stamp + delay >= -TINY or max(stamp, replaced) >= -scan_age - TINY:
            oldest = max(oldest, 1.0 + 0.3 - replaced)
    steady = Scene(delay=delay, scan_age=scan_age, timer=0.3).bounds(SAMPLE).measurement
    assert scene.bounds(SAMPLE).measurement / steady == pytest.approx(math.exp(0.3 * oldest))
