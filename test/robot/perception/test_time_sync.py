"""A delay is never taken for an offset between clocks, nor an offset for a delay."""

import pytest

from stcq_ros.mission.platform import Sensor
from stcq_ros.robot.perception.time_sync import DriverClocks, TimeSync

BEGIN = 1e8
OFFSETS = [0.0, 96 * 86400.0, -96 * 86400.0, 3.0]


def deliver(clock, first, seconds, lag):
    """Ten messages a second arrive from `first` on, each `lag(time)` after its stamp. Return the last one's age."""
    for step in range(round(10 * seconds)):
        time = first + step / 10
        placed = clock.place(BEGIN + time - lag(time), BEGIN + time)
    return BEGIN + time - placed


@pytest.mark.parametrize("offset", OFFSETS)
@pytest.mark.parametrize(
    ("delay", "last"),
    [(lambda _: 2.0, 2.0), (lambda time: 0.02 * (time - 10.0), 12.0)],
    ids=["sudden", "growing"],
)
def test_a_backlog_shows_as_age_for_as_long_as_it_lasts(offset, delay, last):
    clock = TimeSync()
    assert deliver(clock, 0.0, 10.0, lambda _: offset + 0.01) < 0.011
    assert deliver(clock, 10.0, 600.0, lambda time: offset + delay(time)) == pytest.approx(last, abs=0.03)
    assert clock.lateness == pytest.approx(last, abs=0.03)
    assert deliver(clock, 610.0, 0.1, lambda _: offset + 0.01) < 0.011


@pytest.mark.parametrize("offset", OFFSETS)
def test_a_frozen_stamp_shows_as_age(offset):
    clock = TimeSync()
    assert deliver(clock, 0.0, 60.1, lambda time: offset + time) == pytest.approx(60.0)


@pytest.mark.parametrize("rate", [2e-4, -2e-4])
def test_a_drifting_clock_is_followed(rate):
    assert deliver(TimeSync(), 0.0, 7200.0, lambda time: 1e6 + rate * time) < 0.01


@pytest.mark.parametrize("stray", [-1e7, -5.0, 5.0, 1e7])
def test_one_stray_stamp_changes_nothing(stray):
    clock = TimeSync()
    deliver(clock, 0.0, 10.1, lambda time: 0.01 + stray * (time == 10.0))
    assert deliver(clock, 10.1, 5.0, lambda _: 0.01) < 0.011
    assert deliver(clock, 15.1, 5.0, lambda _: 1.0) == pytest.approx(1.0)


@pytest.mark.parametrize("step", [-1e7, -3.0, 1e7])
def test_a_drivers_clock_that_is_set_ahead_or_far_back_is_followed(step):
    clock = TimeSync()
    deliver(clock, 0.0, 10.0, lambda _: 500.0)
    assert deliver(clock, 10.0, 3.0, lambda _: 500.0 + step) < 0.01
    assert deliver(clock, 13.0, 3.0, lambda _: 502.0 + step) == pytest.approx(2.0)


@pytest.mark.parametrize(("stepped", "late"), [(True, 0.0), (False, 3.0)], ids=["stepped", "stalled"])
def test_a_leap_of_the_robots_clock_excuses_only_its_own_size(stepped, late):
    clock = TimeSync()
    deliver(clock, 0.0, 10.0, lambda _: 500.0)
    clock.leap(3.0)
    deliver(clock, 13.0, 2.0, lambda _: 500.0 + 3.0 * stepped)
    assert deliver(clock, 15.0, 2.0, lambda _: 503.0) == pytest.approx(late, abs=0.01)


@pytest.mark.parametrize(("odometry_too", "late"), [(True, 0.0), (False, 4.0)])
def test_stamps_that_go_back_are_a_step_of_the_clock_only_if_both_drivers_show_it(odometry_too, late):
    clocks = DriverClocks(Sensor(), 1)
    for step in range(200):
        now, setback = BEGIN + step / 10, 4.0 * (step >= 100)
        placed = clocks.parts[0].place(now - setback, now)
        clocks.place_odometry(now - setback * odometry_too, now)
    assert now - placed == pytest.approx(late, abs=0.01)


@pytest.mark.parametrize(
    ("sensor", "odometry", "possible"),
    [
        (2.0, 0.0, 2.0),
        (2.0, 1e7, 2.0),
        (1e7 + 2.0, 1e7, 2.0),
        (2.0, 2.0, 0.0),
        (1e7, 0.0, 0.0),
        (0.0, -3.0, 0.0),
    ],
)
def test_only_an_offset_of_seconds_against_the_other_clocks_may_be_a_delay(sensor, odometry, possible):
    clocks = DriverClocks(Sensor(), 1)
    clocks.parts[0].place(BEGIN - sensor, BEGIN)
    clocks.place_odometry(BEGIN - odometry, BEGIN)
    assert clocks.possible_delay == pytest.approx(possible)


def test_a_sweep_that_is_stamped_first_keeps_its_age_on_another_clock():
    assert deliver(TimeSync(latency=0.13), 0.0, 1.0, lambda _: 1e6) == pytest.approx(0.13)
