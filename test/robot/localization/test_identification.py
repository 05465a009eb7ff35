"""Telling robots by their strokes."""

import shutil
from cmath import rect
from itertools import combinations
from math import pi

import numpy as np
import pytest
from scipy.optimize import least_squares

from stcq_ros.mission.presets import PRESETS
from stcq_ros.robot.formats.signal import Claim
from stcq_ros.robot.localization.identification import rotation_of
from stcq_ros.robot.localization.sightings import Series
from stcq_ros.robot.localization.strokes import code_length, is_out
from stcq_ros.robot.localization.trail_fit import TrailFit
from support.clutter import scanner_mission
from support.drawn_search import bouts_of, search_in, stroke
from support.recorded_drive import read_drive
from support.recordings import NEEDS_RECORDINGS, RECORDINGS

BURGER = PRESETS["turtlebot3_burger"]
TIMES = np.arange(0.0, 6.0, 0.2)
TRAILS = np.array([[stroke(f"r{number}", time) for time in TIMES] for number in range(1, 7)], complex)


@pytest.mark.parametrize("robots", [2, 3, 6, 7, 8, 12, 100])
def test_all_rhythms_differ_early_and_then_in_half_of_the_beats(robots):
    length = code_length(robots)
    rhythms = np.array(
        [[is_out(number, robots, beat) for beat in range(2**length)] for number in range(robots)]
    )
    assert len({(False,) * length, *map(tuple, rhythms[:, :length])}) == robots + 1
    assert {int((one != other).sum()) for one, other in combinations(rhythms, 2)} == {2 ** (length - 1)}


def fit_of(path, bearing, rng, along=0.03, across=0.01):
    """Of one blob, seen by r1, against the trails of the five others."""
    noise = (
        along * rng.standard_normal(len(TIMES)) + 1j * across * rng.standard_normal(len(TIMES))
    ) * bearing
    weights = np.array([along, across])[:, None, None] ** -2.0 * (rng.random(len(TIMES)) > 0.1)
    series = Series(np.arange(1), TIMES[None], (path + noise)[None], weights, np.array([bearing]))
    return series, TrailFit(series, TRAILS[1:, None], TRAILS[:1])


@pytest.mark.parametrize("seed", range(8))
def test_the_closed_form_agrees_with_a_numerical_fit(seed):
    rng = np.random.default_rng(seed)
    bearing, turn = np.exp(1j * rng.uniform(-pi, pi, 2))
    series, fit = fit_of(1.4 * bearing + turn * TRAILS[3], bearing, rng)

    def residuals(guess):
        errors = (series.positions[0] - complex(*guess[:2]) - rect(1.0, guess[2]) * TRAILS[3]) / bearing
        return (np.sqrt(series.weights[:, 0]) * [errors.real, errors.imag]).ravel()

    best = min(
        (least_squares(residuals, [0.0, 0.0, angle]) for angle in range(6)), key=lambda one: one.cost
    ).x
    assert np.angle(fit.turns[2, 0] * rect(1.0, -best[2])) == pytest.approx(0.0, abs=0.03)
    assert fit.origins(2, np.array([rect(1.0, best[2])]))[0] == pytest.approx(complex(*best[:2]), abs=1e-6)
    assert abs(np.angle(fit.turns[2, 0] / turn)) <= fit.spread(2, 0)
    assert [evidence > 0.0 for evidence in fit.evidence[:, 0]] == [False, False, True, False, False]


@pytest.mark.parametrize("gain", [0.0, 0.3, 1.0, 2.0])
def test_what_stands_or_moves_in_the_observers_own_rhythm_is_nobody(gain):
    rng = np.random.default_rng(1)
    fits = [
        fit_of(2.0 + gain * rect(1.0, turn) * TRAILS[0], 1.0 + 0j, rng, along=0.05)[1] for turn in range(50)
    ]
    assert max(fit.evidence.max() for fit in fits) < 8.0


MINE, THEIRS = Claim(1j, pi / 2.0, 0.1, 20.0, True), Claim(-1.0 + 0j, -pi / 2.0, 0.1, 20.0, True)


def test_two_claims_that_fit_give_the_angle_between_the_frames():
    assert rotation_of(BURGER, MINE, THEIRS) == pytest.approx(pi / 2.0)


@pytest.mark.parametrize(
    "theirs",
    [
        Claim(-1.3 + 0j, -pi / 2.0, 0.1, 20.0, True),
        Claim(-1.0 + 0j, pi / 2.0, 0.1, 20.0, True),
        Claim(-1.0 + 0j, -pi / 2.0, 0.1, 5.0, True),
        Claim(-1.0 + 0j, -pi / 2.0, 0.1, 20.0, False),
    ],
    ids=["farther", "moved the other way", "too little evidence", "no answer"],
)
def test_claims_that_do_not_fit_make_no_link(theirs):
    assert rotation_of(BURGER, MINE, theirs) is None


def test_one_robots_strokes_suffice_only_if_they_leave_room_for_one_body():
    still = Claim(1j, 0.0, pi, 0.0, True)
    assert rotation_of(BURGER, still, Claim(-1.0 + 0j, -pi / 2.0, 0.1, 90.0, True)) is not None
    assert rotation_of(BURGER, still, Claim(-1.0 + 0j, -pi / 2.0, 0.3, 90.0, True)) is None


@NEEDS_RECORDINGS
@pytest.mark.slow
@pytest.mark.parametrize("recording", ["neato_drive_square", "turtlebot3_lds02_drive"])
def test_no_real_clutter_is_taken_for_a_robot(recording, tmp_path):
    drive = read_drive(shutil.copytree(RECORDINGS / "sensors" / recording, tmp_path / "bag"))
    mission, rng = (
        scanner_mission("turtlebot3_burger", noise=0.01, motion="planned"),
        np.random.default_rng(0),
    )
    results = np.array([search_in(bout, mission, rng) for bout in bouts_of(drive, step=1.5)])
    right, wrong, decoys = results.sum(axis=0)
    print(
        f"{recording}: {len(results)} bouts, {right} drawn robots linked, {decoys} false claims, {wrong} wrong links"
    )
    assert wrong == 0
    assert min(right, decoys) >= len(results) / 4.0
