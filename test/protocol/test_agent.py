"""The quantizer, and one agent fed by hand."""

import math
import random
from dataclasses import replace

import pytest

from stcq_ros.protocol.agent import Agent, Parameters
from stcq_ros.protocol.quantizer import index_bits, index_count, quantize, step
from stcq_ros.protocol.schedule import RangeSchedule

PARAMETERS = Parameters(RangeSchedule(2.0, 0.3, 0.1), levels=21, threshold=0.2, max_interval=5.0, gain=0.5)


def sampled(parameters=PARAMETERS, time=1.0):
    agent = Agent(parameters, {"a": (0.5,), "b": (0.0,)})
    agent.sample(time, {"a": (0.9,), "b": (0.1,)})
    return agent


def test_a_value_in_range_errs_by_at_most_the_range_over_the_levels():
    rng = random.Random(1)
    for _ in range(2000):
        span, levels = 10 ** rng.uniform(-9, 3), 2 * rng.randint(1, 500) + 1
        value = span * rng.choice([-1.0, 1.0, rng.uniform(-1, 1)])
        level, clipped = quantize(value, span, levels)
        assert not clipped
        assert abs(level) <= levels // 2
        assert abs(value - level * step(span, levels)) <= span / levels * (1 + 1e-9)


def test_a_boundary_goes_towards_zero_and_an_excess_is_clipped():
    assert [quantize(value, 5.0, 5)[0] for value in (-3.0, -1.0, 1.0, 1.001, 3.0)] == [-1, 0, 0, 1, 1]
    assert quantize(-5.001, 5.0, 5) == (-2, True)


def test_the_papers_indices_fit_six_bits():
    assert (index_count(3, 19), index_bits(3, 19)) == (55, 6)


def test_saturation_is_clipped_and_counted():
    sample = Agent(PARAMETERS, {"a": (0.0, 0.0)}).sample(0.0, {"a": (9.0, -9.0)})
    assert (sample.index, sample.saturations) == ((10, -10), 2)


def test_the_sample_is_due_when_the_integral_of_the_inputs_meets_the_threshold():
    agent = sampled()
    agent.receive("a", 1.1, (-2,), now=1.1)
    theirs = PARAMETERS.velocity(1.1, (-2,))[0]
    error = 2 * agent.velocity[0] * (agent.due - 1.0) - theirs * (agent.due - 1.1)
    assert abs(error) == pytest.approx(0.2 * PARAMETERS.schedule.at(agent.due), rel=1e-12)


@pytest.mark.parametrize("arrival", [1.05, 1.2], ids=["stamped ahead of this clock", "late"])
def test_the_plan_does_not_depend_on_when_an_index_arrives(arrival):
    prompt, other = sampled(), sampled()
    prompt.receive("a", 1.1, (-2,), now=1.1)
    other.receive("a", 1.1, (-2,), now=arrival)
    assert other.due == pytest.approx(prompt.due, abs=1e-12)
    assert other.due < sampled().due


def test_an_index_from_before_the_last_sample_counts_from_that_sample():
    late = sampled()
    late.receive("a", 0.9, (-2,), now=1.1)
    prompt = Agent(PARAMETERS, {"a": (0.5,), "b": (0.0,)})
    prompt.receive("a", 0.9, (-2,), now=0.9)
    prompt.sample(1.0, {"a": (0.9,), "b": (0.1,)})
    assert late.due == pytest.approx(prompt.due, abs=1e-12)


def test_a_trigger_that_a_late_index_shows_to_have_passed_is_due_now():
    agent = sampled()
    agent.receive("a", 1.0, (-20,), now=1.4)
    assert agent.due == 1.4


def test_an_index_stamped_past_the_trigger_does_not_postpone_it():
    agent = sampled()
    due = agent.due
    agent.receive("a", due + 0.5, (1,), now=1.1)
    assert agent.due <= due


def test_an_index_before_the_start_leaves_the_first_sample_at_zero():
    agent = Agent(PARAMETERS, {"a": (0.0,)})
    agent.receive("a", 0.0, (3,), now=-0.02)
    assert agent.due == 0.0


def test_a_repeated_or_overtaken_index_changes_nothing():
    agent = sampled()
    agent.receive("a", 1.1, (-2,), now=1.1)
    due = agent.due
    agent.receive("a", 1.1, (5,), now=1.15)
    agent.receive("a", 1.05, (5,), now=1.15)
    assert agent.due == due


def test_the_plane_samples_when_its_earlier_axis_does():
    def due(*position):
        agent = Agent(PARAMETERS, {"a": (0.0,) * len(position)})
        agent.sample(0.0, {"a": position})
        return agent.due

    assert due(0.4, -1.5) == due(-1.5) < due(0.4) < math.inf


def test_the_dead_band_is_entered_at_half_its_width_and_left_at_its_whole():
    agent = Agent(replace(PARAMETERS, levels=2001, dead_band=0.1), {"a": (0.0,)})
    sums = [0.07, 0.04, 0.09, 0.11, 0.07]
    moving = [agent.sample(float(time), {"a": (value,)}).index != (0,) for time, value in enumerate(sums)]
    assert moving == [True, False, False, True, True]
