"""Designs for real platforms, new starts, changes of shape, and the fingerprint."""

import random
import re
import subprocess
import sys
from dataclasses import replace
from itertools import cycle, product

import numpy as np
import pytest

from stcq_ros.errors import InputError
from stcq_ros.mission.changes import check_changes
from stcq_ros.mission.designer import design_mission, fingerprint, redesign
from stcq_ros.mission.load import load_mission, parse_mission
from stcq_ros.mission.model import Step
from stcq_ros.mission.presets import PRESETS
from stcq_ros.mission.problems import problem_of
from stcq_ros.sim.exact import simulate_exact
from support.fleets import CONFIG, LADDER, grid, paper, path, point_mission, random_graph, ring, robot_mission

HEXAGON, BURGERS = (load_mission(CONFIG / name) for name in ("hexagon.yaml", "burgers.yaml"))


def pinned(mission, **pins):
    return replace(mission, protocol=replace(mission.protocol, **pins))


SMALL = list(product([ring(5), (*ring(6), (0, 3)), path(2), path(6)], ["edgewise", "seminorm"]))


def check_certified(preset, edges, certificate, monkeypatch):
    monkeypatch.setattr("stcq_ros.mission.designer.check_sight", lambda mission: None)
    design = design_mission(robot_mission(preset, edges, certificate=certificate))
    if preset == "ideal":
        assert (design.gain, design.range_floor, design.dead_band) == (1.0, 0.0, 0.0)
    else:
        assert design.range_floor > 0 < design.dead_band
        assert max(design.max_interval.values()) <= 3.0


@pytest.mark.slow
@pytest.mark.usefixtures("untuned")
@pytest.mark.parametrize(("edges", "certificate"), SMALL, ids=str)
@pytest.mark.parametrize("preset", sorted(PRESETS))
def test_every_preset_is_certified_on_small_graphs(preset, edges, certificate, monkeypatch):
    check_certified(preset, edges, certificate, monkeypatch)


@pytest.mark.slow
@pytest.mark.parametrize(("preset", "case"), list(zip(cycle(sorted(PRESETS)), SMALL)), ids=str)
def test_the_tuner_keeps_each_preset_graph_and_certificate_so(preset, case, monkeypatch):
    check_certified(preset, *case, monkeypatch)


@pytest.mark.parametrize(("mission", "deadline"), [(HEXAGON, 14.0), (BURGERS, 25.0)])
def test_the_examples_settle_in_time_and_within_the_speed_limit(mission, deadline):
    outcome = simulate_exact(mission, design_mission(mission))
    speeds = np.linalg.norm(np.diff(outcome.positions, axis=0), axis=2) / np.diff(outcome.times)[:, None]
    assert speeds.max() <= 0.75 * mission.platform.base.max_speed
    assert outcome.settling_time < deadline


@pytest.mark.parametrize("mission", [HEXAGON, BURGERS], ids=["hexagon", "burgers"])
def test_the_range_shrinks_to_a_low_floor_with_few_bits(mission):
    noise = problem_of(mission).disturbance.edge_noise
    for design in (design_mission(mission), redesign(mission, mission.names, mission.edges, 0.5, 1.0)):
        assert design.range_floor < 15 * noise
        assert design.index_bits <= 10
        assert design.decay > 0.2 * design.gain * design.lambda2


@pytest.mark.slow
def test_a_tolerance_within_reach_is_bounded_unless_the_dead_band_is_pinned():
    mission = replace(HEXAGON, tolerance=0.93 * design_mission(pinned(HEXAGON, zoom=False)).error_floor)
    for design in (design_mission(mission), redesign(mission, mission.names, mission.edges, 0.1, 1.0)):
        assert design.guaranteed_time(mission.tolerance) is not None
        assert design.gain >= 0.49 * design_mission(HEXAGON).gain
    assert design_mission(pinned(mission, dead_band=0.4)).dead_band == 0.4


def test_the_burgers_dead_band_covers_their_heading_bias_and_noise():
    assert 0.06 < design_mission(BURGERS).dead_band < 0.075


def test_an_edge_out_of_sight_is_refused():
    platform = replace(HEXAGON.platform, sensor=replace(HEXAGON.platform.sensor, max_range=0.8))
    with pytest.raises(InputError, match="at the start positions"):
        design_mission(replace(HEXAGON, platform=platform))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "value"),
    [("range_floor", 0.0), ("gain", 2.0), ("decay", 0.5), ("threshold", 0.9), ("levels", 3)],
)
def test_the_nearest_value_in_a_refusal_works_and_one_beyond_it_does_not(name, value):
    with pytest.raises(InputError, match="is broken") as refusal:
        design_mission(pinned(HEXAGON, **{name: value}))
    number, way = re.search(rf"- {name}: (\S+) or (more|less)", str(refusal.value)).groups()
    nearest = type(value)(number)
    design_mission(pinned(HEXAGON, **{name: nearest}))
    beyond = nearest - 2 if name == "levels" else nearest * (0.97 if way == "more" else 1.03)
    with pytest.raises(InputError):
        design_mission(pinned(HEXAGON, **{name: beyond}))


@pytest.mark.parametrize("name", ["gain", "decay", "threshold", "max_interval"])
def test_a_value_too_small_to_compute_with_is_refused(name):
    with pytest.raises(InputError, match=rf"protocol\.{name}: .* too small"):
        design_mission(pinned(HEXAGON, **{name: 1e-320}))


def test_a_fleet_past_the_limit_is_refused_before_any_work():
    with pytest.raises(InputError, match="1,001 robots are more than the 1,000"):
        design_mission(point_mission(path(1001)))


@pytest.mark.parametrize("seed", range(10))
def test_a_new_start_covers_the_worst_state_with_that_spread(seed):
    edges = random_graph(random.Random(seed), 7, extra=0)
    mission = point_mission(edges)
    depths = [0.0] * 7
    for parent, child in sorted(edges, key=max):
        depths[child] = depths[parent] + 0.5
    design = redesign(mission, mission.names, mission.edges, 0.5, 1.0)
    assert design.initial_bound >= np.abs(depths - np.mean(depths)).max() - 1e-12


def test_a_new_start_narrows_the_dead_band_only_on_a_weaker_graph_and_if_it_is_not_pinned():
    def band(mission, edges):
        return redesign(mission, mission.names, edges, 1.0, 1.0).dead_band

    whole, weaker = design_mission(BURGERS).dead_band, BURGERS.edges[1:]
    assert band(BURGERS, BURGERS.edges) == whole
    # Without r1-r2, a unit sum at every robot can leave one 3 from its slot, and 1.25 × 0.08 / 3 is below half.
    assert band(BURGERS, weaker) == pytest.approx(0.1 / 3, rel=0.01)
    assert (
        band(BURGERS, BURGERS.edges[:2] + BURGERS.edges[3:]) == whole
    )  # the ring is as strong as the ladder
    assert band(pinned(BURGERS, dead_band=0.05), weaker) == 0.05


def test_a_new_start_slows_down_for_a_strong_pull():
    members = BURGERS.names[1:]
    edges = tuple(edge for edge in BURGERS.edges if "r1" not in edge)
    design = redesign(BURGERS, members, edges, 2.0, 4.0)
    assert tuple(design.threshold) == members
    assert 0.1 < design.gain * 4.0 <= 0.75 * 0.22


def test_a_new_start_keeps_pinned_values_only_while_they_certify():
    mission = paper()
    assert redesign(mission, mission.names, mission.edges, 1.0, 1.0).threshold == mission.protocol.threshold
    chain = tuple((f"r{one}", f"r{other}") for one, other in ((2, 1), (1, 3), (3, 5), (5, 6), (6, 4)))
    design = redesign(mission, mission.names, chain, 1.0, 1.0)
    assert (design.certificate, design.gain) == ("seminorm", 1.0)
    assert design.levels > 19


def test_there_is_no_new_start_for_a_split_fleet_or_a_lone_robot():
    assert redesign(HEXAGON, HEXAGON.names, HEXAGON.edges[:2], 1.0, 1.0) is None
    assert redesign(HEXAGON, ("r1",), (), 1.0, 1.0) is None


def test_a_refused_change_of_shape_is_an_error_only_on_the_route():
    home = HEXAGON.shapes["home"]
    wide = {name: (1.3 * x, 1.3 * y) for name, (x, y) in home.items()}
    mission = replace(
        HEXAGON, formations={"wide": wide, "mirror": {n: (-x, -y) for n, (x, y) in home.items()}}
    )
    verdicts = {(change.old, change.new): change for change in check_changes(mission)}
    assert verdicts["home", "wide"].design is not None
    assert verdicts["home", "mirror"].design is None
    assert "apart" in verdicts["home", "mirror"].refusal
    with pytest.raises(InputError, match="from `wide` to `mirror`"):
        check_changes(replace(mission, route=(Step(9.0, shape="wide"), Step(9.0, shape="mirror"))))


def test_the_fingerprint_follows_the_meaning_and_not_the_text():
    design = design_mission(HEXAGON)
    own = fingerprint(HEXAGON, design)
    reworded = parse_mission(
        "# new\n" + HEXAGON.text.replace("duration: 60", "duration: 7") + "world: {margin: 3}"
    )
    assert fingerprint(reworded, replace(design, decay=design.decay * (1 + 1e-14))) == own
    others = {
        fingerprint(replace(HEXAGON, tolerance=0.031), design),
        fingerprint(replace(HEXAGON, edges=HEXAGON.edges[1:]), design),
        fingerprint(HEXAGON, replace(design, levels=design.levels + 2)),
        fingerprint(HEXAGON, replace(design, threshold={**design.threshold, "r4": 0.5})),
    }
    assert len(others - {own}) == 4


@pytest.mark.slow
@pytest.mark.usefixtures("own_designs")
@pytest.mark.parametrize("edges", [LADDER, ring(6), grid(3, 3), path(5)], ids=str)
def test_last_digits_of_the_eigenvectors_do_not_change_the_design(edges):
    # Another process with another hash seed, whose Laplacian is off by rounding, stands for another machine.
    script = f"""
import sys, numpy as np, scipy.special, scipy.sparse.csgraph
unavoidable = set(sys.modules)  # the planner and the graph need these two
sys.path[:0] = [{str(CONFIG.parent)!r}, {str(CONFIG.parent / "test")!r}]
exact = np.linalg.eigh
np.linalg.eigh = lambda m: exact(m * (1 + 4e-16 * np.random.default_rng(1).standard_normal(m.shape)))
from stcq_ros.mission.designer import design_mission, fingerprint
from support.fleets import point_mission
mission = point_mission({edges!r})
print(fingerprint(mission, design_mission(mission)))
print(*[name for name in ("scipy.optimize", "matplotlib") if name in sys.modules.keys() - unavoidable])
"""
    printed = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True
    ).stdout
    mission = point_mission(edges)
    assert printed.split() == [str(fingerprint(mission, design_mission(mission)))]
