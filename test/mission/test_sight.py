import math
from dataclasses import replace
from itertools import combinations, pairwise

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from stcq_ros.errors import InputError
from stcq_ros.mission.geometry import closest_pass, consensus_path, within
from stcq_ros.mission.load import load_mission, parse_mission
from stcq_ros.mission.presets import PRESETS
from stcq_ros.mission.sight import check_change, check_sight
from stcq_ros.mission.view import Flaw, View
from support.mission_files import ROOT, mission_text


def fleet(points, edges="[[a, b]]", platform="tof_omni", heading=0, **formations):
    """Robots a, b, ... that start in their slots. The heading is a's; the others face it."""
    robots = {
        name: {"start": point, "slot": point, "heading": heading if name == "a" else math.pi}
        for name, point in zip("abcd", points, strict=False)
    }
    shapes = {shape: dict(zip("abcd", slots, strict=False)) for shape, slots in formations.items()}
    return parse_mission(mission_text(robots, edges, platform=platform, formations=shapes))


@pytest.mark.parametrize(
    ("platform", "seen", "unseen", "words"),
    [
        ("tof_omni", 3.99, 4.01, "beyond the sensor's max_range of 4 m. Bring them within 4 m"),
        ("{sensor: {min_range: 0.5}}", 0.59, 0.57, "min_range of 0.5 m. Keep them more than 0.58 m"),
        ("turtlebot3_burger", 2.0, 2.02, "narrower than 2 × the sensor's resolution of 1°"),
        ("tof_multizone", 1.7, 1.72, "narrower than 1 ×"),
        ("tof_ring", 1.89, 1.91, "Bring them within 1.89 m"),
        ("{preset: ideal, sensor: {max_range: 2}}", 1.99, 2.01, "max_range"),
        ("{sensor: {mount: [0.1, 0, 0]}}", 4.09, 4.11, "max_range"),
        ("{sensor: {mount: [0.1, 0, 0]}, base: {kind: differential}}", 3.89, 3.91, "within 3.9 m"),
    ],
)
def test_an_edge_is_seen_up_to_the_sensors_limit(platform, seen, unseen, words):
    check_sight(fleet([[0, 0], [seen, 0]], platform=platform))
    with pytest.raises(InputError, match=f"at the start positions, a cannot see b: .*{words}"):
        check_sight(fleet([[0, 0], [unseen, 0]], platform=platform))


def test_the_field_of_view_follows_heading_mount_and_units():
    pair, narrow = (
        [[0, 0], [1, 0]],
        "{sensor: {field_of_view: 1.0, count: 2, topic: 's{}', mount: [0, 0, 0.2]}}",
    )
    for heading in (0.29, -0.69, math.pi):
        check_sight(fleet(pair, platform=narrow, heading=heading))
    for heading in (0.31, -0.71, 1.5):
        with pytest.raises(InputError, match="outside the sensor's field of view"):
            check_sight(fleet(pair, platform=narrow, heading=heading))


def test_a_base_that_turns_needs_sight_all_round():
    with pytest.raises(InputError, match="not all round"):
        check_sight(
            fleet([[0, 0], [1, 0]], platform="{preset: turtlebot3_burger, sensor: {field_of_view: 6}}")
        )


def test_a_robot_in_between_blocks_all_but_identified_poses():
    row, edges = [[0], [2], [1]], "[[a, b], [a, c]]"
    check_sight(fleet(row, edges, "{sensor: {kind: poses}}"))
    check_sight(fleet(row, "[[a, c], [c, b]]"))
    with pytest.raises(InputError, match="a cannot see b: the line of sight is blocked by c"):
        check_sight(fleet(row, edges))


def test_a_coarse_sensor_must_tell_a_neighbour_from_the_next_robot():
    points, edges = [[0, 0], [1.5, 0], [1.5, 0.2]], "[[a, b], [b, c]]"
    check_sight(fleet(points, edges))
    with pytest.raises(InputError, match="cannot tell it from c"):
        check_sight(fleet(points, edges, "tof_multizone"))


def test_every_formation_is_checked():
    with pytest.raises(InputError, match="in the formation `wide`"):
        check_sight(fleet([[0, 0], [1, 0]], wide=[[0, 0], [5, 0]]))


def test_blocking_agrees_with_casting_a_ray():
    points = np.random.default_rng(0).uniform(0, 2.5, (25, 2)) @ [1, 1j]
    looks = np.array([(a, b) for a in range(25) for b in range(25) if abs(points[a] - points[b]) > 0.2])
    flaws, _ = View(PRESETS["tof_omni"]).flaws(points, np.zeros(25), looks)
    blocked = []
    for a, b in looks:
        ray = np.linspace(points[a], points[b], 2000)
        others = [
            p for p in np.delete(points, [a, b]) if 0.08 < abs(p - points[a]) < abs(points[b] - points[a])
        ]
        blocked.append(any(np.abs(ray - other).min() < 0.08 for other in others))
    apart = np.array([np.sort(np.abs(points - points[a]))[1] > 0.08 for a, _ in looks])
    assert 50 < sum(blocked) < len(blocked) - 50
    assert np.array_equal((flaws == Flaw.BLOCKED)[apart], np.array(blocked)[apart])


def test_the_search_for_near_points_misses_none_across_batches():
    random = np.random.default_rng(1)
    points, reaches = random.uniform(0, 1, (1200, 2)) @ [1, 1j], random.uniform(0, 1, 1200)
    batches = list(within(points, reaches, points))
    found = np.zeros((1200, 1200), dtype=int)
    for batch in batches:
        np.add.at(found, batch, 1)
    assert len(batches) > 1
    assert np.array_equal(found, np.abs(points - points[:, None]) <= reaches[:, None])


@pytest.mark.parametrize("seed", range(5))
def test_the_path_and_its_closest_pass_agree_with_an_integrator(seed):
    old, new = np.random.default_rng(seed).uniform(0, 3, (2, 6, 2)) @ [1, 1j]
    edges = np.array([[0, 1], [0, 2], [0, 5], [1, 3], [2, 4], [3, 5], [4, 5]])
    incidence = np.eye(6)[edges[:, 0]] - np.eye(6)[edges[:, 1]]
    times = np.geomspace(1e-5, 20, 5000)
    exact = solve_ivp(
        lambda _, x: -incidence.T @ incidence @ (x - new), (0, 20), old, t_eval=times, rtol=1e-8
    ).y
    path = np.array(list(consensus_path(old, new, edges, 0.01)))
    assert np.abs(np.diff(path, axis=0)).max() <= 0.01
    assert path[-1] == pytest.approx(exact[:, -1], abs=1e-4)
    gap = min(closest_pass(before, after, 2.0)[0] for before, after in pairwise(path))
    assert gap == pytest.approx(min(np.abs(a - b).min() for a, b in combinations(exact, 2)), abs=1e-3)


def test_a_change_keeps_clearance_and_margin():
    def passing(side):
        return fleet([[0, 0], [1, side]], swapped=[[0, 0], [-1, side]])

    check_change(passing(0.231), "home", "swapped")
    with pytest.raises(InputError, match=r"from `home` to `swapped`, a and b pass 0\.229 m apart.* 0\.230 m"):
        check_change(passing(0.229), "home", "swapped")


def test_points_may_pass_through_each_other():
    mission = fleet([[0], [1]], platform="ideal", swapped=[[1], [0]])
    check_change(mission, "home", "swapped")
    with pytest.raises(InputError, match=r"pass 0\.000 m apart"):
        check_change(replace(mission, platform=PRESETS["tof_omni"]), "home", "swapped")


def test_a_change_may_not_cut_a_line_of_sight():
    mission = fleet(
        [[-1, 0], [1, 0], [0, 0.6]], "[[a, b], [b, c], [c, a]]", below=[[-1, 0], [1, 0], [0, -0.6]]
    )
    check_sight(mission)
    with pytest.raises(InputError, match=r"on the way .* from c|on the way .* blocked by c"):
        check_change(mission, "home", "below")
    with pytest.raises(InputError, match="Did you mean `below`"):
        check_change(mission, "home", "belwo")


@pytest.mark.parametrize("name", ["hexagon", "burgers"])
def test_the_examples_have_clear_paths_and_sight_lines(name):
    mission = load_mission(ROOT / f"config/{name}.yaml")
    starts = {robot: entry.start for robot, entry in mission.robots.items()}
    check_sight(mission)
    check_change(replace(mission, formations={"starts": starts}), "starts", "home")
