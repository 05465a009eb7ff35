"""The tuner against the paper's settings and periodic control, on starts that it has not rehearsed."""

import random

import pytest

from stcq_ros.design.tuner import tune
from stcq_ros.mission.designer import design_mission
from stcq_ros.mission.problems import problem_of
from support import rivals
from support.fleets import LADDER, paper, point_mission, random_starts, ring

STARTS = [random_starts(random.Random(1000 + seed), 6) for seed in range(41)]


def medians_of(design):
    return rivals.medians(rivals.self_triggered(LADDER, design, start) for start in STARTS)


def test_at_21_levels_it_halves_the_papers_samples_and_time():
    settings = rivals.papers_settings(LADDER)
    assert settings == design_mission(paper())
    samples, time = medians_of(rivals.tuned(LADDER, levels=21))
    papers_samples, papers_time = medians_of(settings)
    assert samples <= papers_samples / 2
    assert time <= papers_time / 2


@pytest.mark.slow
def test_with_free_levels_it_samples_less_than_periodic_control_at_its_best():
    period = rivals.best_period(LADDER, STARTS)
    periodic = rivals.medians(rivals.periodic(LADDER, period, start) for start in STARTS)
    assert medians_of(rivals.tuned(LADDER))[0] < periodic[0]


@pytest.mark.slow
@pytest.mark.parametrize(
    "pins",
    [
        {"levels": 9},
        {"decay": 0.3},
        {"gain": 2.5},
        {"range_floor": 0.01},
        {"threshold": 0.1},
        {"max_interval": 0.9},
    ],
    ids=str,
)
def test_what_is_pinned_stays(pins):
    design = design_mission(point_mission(LADDER, **pins))
    for name, value in pins.items():
        chosen = getattr(design, name)
        assert chosen == (dict.fromkeys(chosen, value) if isinstance(chosen, dict) else value)


def test_progress_only_rises():
    shares = []
    tune(problem_of(point_mission(ring(5))), shares.append)
    assert len(shares) > 10
    assert shares == sorted(shares)
    assert 0 <= shares[0] < shares[-1] <= 1
