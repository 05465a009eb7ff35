"""The exact simulator's log against the paper's rules, rebuilt here with no Lambert W and no `Agent`."""

import random
from dataclasses import replace

import numpy as np
import pytest

from stcq_ros.design import paths, tuner
from stcq_ros.design.build import design_of
from stcq_ros.design.choice import choose
from stcq_ros.mission.designer import design_mission
from stcq_ros.mission.problems import problem_of
from stcq_ros.sim import exact
from stcq_ros.sim.exact import simulate_exact
from stcq_ros.sim.outcome import formation_error
from support.fleets import LADDER, laplacian, paper, point_mission, random_graph, random_starts


def replayed(mission, design, events):
    """Yield each event with the time before it, and the states and inputs since then."""
    states = np.array([robot.start for robot in mission.robots.values()])
    inputs, time = np.zeros_like(states), 0.0
    for event in events:
        yield event, time, states, inputs
        states, time = states + inputs * (event.time - time), event.time
        step = 2 * design.schedule.at(time) / design.levels
        inputs[mission.names.index(event.robot)] = -design.gain * step * np.array(event.index)


def any_candidate(mission, rng):
    """One of the designs among which the tuner chooses, without the rehearsals by which it does."""
    problem = problem_of(mission)
    styles = tuner._styles(problem)
    rng.shuffle(styles)
    return next(filter(None, (design_of(problem, choose(problem, style)) for style in styles)))


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(200))
def test_a_random_fleet_obeys_the_triggering_rule_and_the_main_theorem(seed):
    rng = random.Random(seed)
    size = rng.randint(2, 8)
    edges, starts = random_graph(rng, size), random_starts(rng, size, axes=rng.choice([1, 1, 2]))
    pins = {"gain": rng.choice([1.0, 0.4, 3.0]), "range_floor": rng.choice([0.0, 0.0, 0.05])}
    mission = point_mission(edges, starts, certificate="seminorm", initial_bound=1.0, **pins)
    design = design_mission(mission) if seed < 10 else any_candidate(mission, rng)
    outcome = simulate_exact(replace(mission, duration=min(3 / design.decay, 15 / design.gain)), design)
    assert len(outcome.events) > 2 * size

    matrix, thresholds = laplacian(edges), np.array(list(design.threshold.values()))
    sums, last = matrix @ starts, {}
    for event, before, states, inputs in replayed(mission, design, outcome.events):
        robot, name = mission.names.index(event.robot), event.robot
        times = np.linspace(before, event.time, 6)
        course = states + inputs * (times - before)[:, None, None]
        span = design.range_floor + 2 * design.gamma_inf * np.exp(-design.decay * times)
        shares = np.abs(matrix @ course - sums).max(axis=2) / (span[:, None] * thresholds)
        assert shares.max() < 1 + 1e-7, "a sample came too late"
        assert np.all(np.ptp(course, axis=1).max(axis=1) <= span)
        if name in last:
            interval = event.time - last[name]
            assert design.min_interval[name] - 1e-12 <= interval <= design.max_interval[name] + 1e-12
            on_time = shares[-1, robot] > 1 - 1e-7 or interval > design.max_interval[name] - 1e-12
            assert on_time, "a sample came too early"
        relative = (course[-1, robot] - course[-1, matrix[robot] < 0]) * design.levels / (2 * span[-1])
        assert event.index == tuple(np.round(relative).sum(axis=0))
        assert event.saturations == 0
        sums[robot], last[name] = matrix[robot] @ course[-1], event.time
    assert all(
        error <= design.error_bound(time) for time, error in zip(outcome.times, outcome.errors, strict=True)
    )


@pytest.mark.parametrize("duration", [400.0, 1e12])
def test_a_long_run_with_no_floor_ends_without_false_saturation(duration):
    mission = point_mission(((0, 1), (1, 2)), [[1000.9], [1000.0], [999.4]], duration=duration)
    outcome = simulate_exact(mission, design_mission(mission))
    assert outcome.times[-1] == duration
    assert outcome.summary()["saturations"] == 0
    assert outcome.summary()["converged"]
    assert outcome.events[-1].time > 399


@pytest.mark.slow
@pytest.mark.parametrize("most_times", [100_000, 7], ids=["every corner", "a selection"])
@pytest.mark.parametrize("seed", range(10))
def test_the_settling_time_is_the_last_crossing_of_the_tolerance(seed, most_times, monkeypatch):
    monkeypatch.setattr(paths, "_MOST_TIMES", most_times)
    starts = random_starts(random.Random(seed), 6, axes=2)
    mission = point_mission(LADDER, starts, certificate="seminorm", levels=13, initial_bound=1.0, duration=60)
    design = design_mission(mission)
    mission = replace(mission, tolerance=design.schedule.at(45) / 8)
    outcome = simulate_exact(mission, design)
    settled, crossings = outcome.settling_time, []
    for event, before, states, inputs in replayed(mission, design, outcome.events):
        if before > settled:
            assert formation_error(states, 0.0) <= mission.tolerance
        elif event.time > settled:
            crossings.append(formation_error(states + inputs * (settled - before), 0.0))
    assert crossings == [pytest.approx(mission.tolerance, rel=1e-9)]


def test_slots_shift_the_paths_and_nothing_else():
    mission = paper()
    shifted = {
        name: replace(robot, start=(robot.start[0] + place,), slot=(float(place),))
        for place, (name, robot) in enumerate(mission.robots.items())
    }
    design = design_mission(mission)
    plain, formed = simulate_exact(mission, design), simulate_exact(replace(mission, robots=shifted), design)
    assert formed.positions == pytest.approx(plain.positions + np.arange(6)[:, None])


def test_a_run_that_would_fill_the_memory_is_cut_and_says_so(monkeypatch):
    monkeypatch.setattr(exact, "MAX_SAMPLES", 50)
    outcome = simulate_exact(paper(), design_mission(paper()))
    assert len(outcome.events) == 50
    assert "cut at" in outcome.notes[0]
