"""Plans, checked by dense sampling and against the collision guard."""

import cmath
import random
from itertools import combinations, permutations

import numpy as np
import pytest

from stcq_ros.mission.planning.limits import SPEED_SHARE
from stcq_ros.mission.planning.plan import PlanningError
from stcq_ros.mission.planning.planner import plan_motion, rehearse, visible_edges
from stcq_ros.mission.presets import PRESETS
from stcq_ros.mission.shapes import SHAPES
from support.layouts import packed, scattered, shaken, walls
from support.plans import CLEARANCE, check, sampled

BURGER, IDEAL = PRESETS["turtlebot3_burger"], PRESETS["ideal"]
CIRCLE, LINE, TWO_ROWS = (0.6 * SHAPES[shape](6) for shape in ("circle", "line", "two_rows"))
each_shape = pytest.mark.parametrize("slots", [CIRCLE, LINE, TWO_ROWS], ids=["circle", "line", "two rows"])


def first_plan(layout, slots, platform=BURGER, **options):
    options = {"tied": False, "edges": visible_edges(platform, layout), **options}
    return plan_motion(platform, CLEARANCE, layout, slots, **options)


def formed(layout, slots, platform=BURGER, *, tied=False, obstacles=(), **options):
    """The checked plans, which lead from the layout into the formation."""
    plans = rehearse(platform, CLEARANCE, layout, slots, tied=tied, obstacles=obstacles, **options)
    for plan in plans:
        assert plan.waypoints[0] == pytest.approx(list(layout), abs=0.001)
        assert set(plan.edges) <= set(visible_edges(platform, layout))
        check(platform, plan, obstacles)
        layout = plan.waypoints[-1]
    taken = list(plans[-1].slots)
    assert len(set(taken)) == len(layout)
    assert not tied or taken == list(range(len(layout)))
    shifts = np.array(layout) - np.array(slots)[taken]
    assert np.abs(shifts - shifts[0]).max() < 0.002
    return plans


def end(plans):
    return np.array(plans[-1].waypoints[-1])


@pytest.mark.slow
@each_shape
def test_scattered_and_packed_robots_form_round_their_centre(slots):
    rng = random.Random(1)
    layouts = [scattered(rng, 6, 2.4) for _ in range(6)] + [
        packed(rng, shape, 6) for shape in ("line", "two_rows") * 2
    ]
    for layout in layouts:
        plans = formed(layout, slots)
        assert end(plans).mean() == pytest.approx(layout.mean(), abs=0.005)
        assert len(plans) <= 3


@pytest.mark.slow
@pytest.mark.parametrize("preset", PRESETS)
def test_every_preset_turns_a_row_into_a_wedge(preset):
    spacing = max(0.45, 4.0 * PRESETS[preset].body.radius)
    formed(0.8 * spacing * SHAPES["line"](5), spacing * SHAPES["wedge"](5), PRESETS[preset])


@pytest.mark.slow
@each_shape
def test_tied_robots_pass_each_other(slots):
    rng = random.Random(2)
    for order in [range(5, -1, -1), *(rng.sample(range(6), 6) for _ in range(3))]:
        formed(slots[list(order)], slots, tied=True, planar=True)


@pytest.mark.slow
@pytest.mark.parametrize("order", [(0, 1, 5, 4, 2, 3), (0, 4, 3, 1, 2, 5), (5, 2, 1, 0, 4, 3)])
def test_a_fleet_does_not_spread_beyond_its_sight_to_let_robots_pass(order):
    formed(LINE[list(order)], LINE, tied=True, planar=True)


@pytest.mark.slow
@each_shape
@pytest.mark.parametrize("tied", [False, True])
def test_replanning_from_anywhere_with_errors_goes_on_to_the_goal(slots, tied):
    rng = random.Random(3)
    for layout in (scattered(rng, 6, 2.0), packed(rng, "line", 6)):
        for _ in range(8):
            plan = first_plan(layout, slots, tied=tied)
            time = plan.duration * (rng.random() if _ < 2 else 1.0)
            layout = shaken(rng, [plan.position(robot, time) for robot in range(6)], 0.02)
            if plan.is_final and time == plan.duration:
                break
        else:
            pytest.fail("no plan was final")


def test_the_slots_are_assigned_by_least_squares_with_slots_to_spare():
    rng = random.Random(4)
    for count in (6, 5, 4, 3):
        layout = scattered(rng, count, 1.5)
        least = min(np.var(CIRCLE[list(order)] - layout) for order in permutations(range(6), count))
        plan = first_plan(layout, CIRCLE, IDEAL)
        assert np.var(CIRCLE[list(plan.slots)] - layout) == pytest.approx(least, abs=1e-3)


def test_a_large_fleet_that_lost_robots_keeps_its_slots():
    slots = 0.6 * SHAPES["triangle"](36)
    kept = (0, 1, 2, 4, 5, 8, 9, 13, 14, 19, 20, 26, 27, 34, 35, 33)
    plan = first_plan(slots[list(kept)] + 5j, slots)
    assert (plan.slots, plan.is_final) == (kept, True)


def test_slots_are_assigned_otherwise_where_that_spares_a_replanning():
    layout = np.array(
        [-1.0, -0.3 + 1.1j, 0.0 - 1.1j, 0.3 + 0.1j]
    )  # the middle two are out of each other's range
    assert len(formed(layout, 0.6 * SHAPES["line"](4))) == 1


def test_a_free_way_is_straight_and_at_the_top_speed_after_a_slow_start():
    plan = first_plan(2.5 * CIRCLE, CIRCLE)
    times, _, velocities = sampled(plan)
    speeds, top = np.abs(velocities).max(axis=1), SPEED_SHARE * BURGER.base.max_speed
    assert len(plan.waypoints) == 2
    assert speeds[times < 0.7].max() < 0.35 * top
    assert speeds[(times > 1.1) & (times < plan.duration - 0.4)].min() > 0.98 * top
    assert speeds[-2] < 0.5 * top


def test_a_holonomic_base_only_ramps_up():
    omni = PRESETS["tof_omni"]
    times, _, velocities = sampled(first_plan(2.5 * CIRCLE, CIRCLE, omni))
    speeds = np.abs(velocities).max(axis=1)
    assert (speeds <= omni.base.max_acceleration * (times + 0.05)).all()
    assert speeds[times < 0.4].max() > 0.8 * omni.base.max_speed


def test_a_differential_base_is_slow_after_a_sharp_corner():
    pair = np.array([0.0, 1.0])
    plan = first_plan(pair, pair[::-1], tied=True, planar=True)
    corner = next(time for time, progress in plan.schedule if progress == 1.0)
    assert abs(cmath.phase(plan.velocity(0, corner + 0.01) / plan.velocity(0, corner - 0.01))) > 0.7
    assert abs(plan.velocity(0, corner + 0.6)) < 0.3 * BURGER.base.max_speed


@each_shape
def test_a_fleet_in_formation_gets_a_brief_final_plan_on_whatever_it_measured(slots):
    assert first_plan(slots, slots).duration < 0.01
    layout = shaken(random.Random(5), slots, 0.03)
    for edges in (visible_edges(BURGER, layout), [(0, other) for other in range(1, 6)]):
        plan = first_plan(layout, slots, edges=edges)
        assert (plan.is_final, plan.slots) == (True, tuple(range(6)))
        assert set(plan.edges) <= set(edges)
        assert plan.duration < 1.0


def test_a_weak_graph_is_followed_by_the_holding_graph():
    chain = tuple((robot, robot + 1) for robot in range(5))
    plan = first_plan(1.5 * CIRCLE, CIRCLE, edges=chain)
    assert (plan.edges, plan.is_final) == (chain, False)
    hold = first_plan(plan.waypoints[-1], CIRCLE)
    assert (set(hold.edges), hold.is_final) == ({*chain, (0, 5)}, True)


def test_a_grid_is_held_by_short_edges_with_up_to_four_neighbours():
    slots = 0.6 * SHAPES["grid"](25)
    edges = np.array(first_plan(slots, slots).edges)
    adjacent = {pair for pair in combinations(range(25), 2) if abs(slots[pair[0]] - slots[pair[1]]) < 0.61}
    assert adjacent <= set(map(tuple, edges.tolist()))
    assert np.bincount(edges.ravel()).max() == 4
    assert np.abs(slots[edges[:, 0]] - slots[edges[:, 1]]).max() < 1.0


def test_robots_hide_each_other_only_from_a_range_sensor():
    assert visible_edges(BURGER, [0.0, 0.6, 1.2, 4.5]) == ((0, 1), (1, 2))
    assert visible_edges(BURGER, [0.0, 0.6, 1.2, 4.0]) == (
        (0, 1),
        (1, 2),
        (2, 3),
    )  # glimpsed, for want of others
    assert visible_edges(BURGER, [0.0, 0.6, 1.2], obstacles=[0.3]) == ((1, 2),)
    assert visible_edges(IDEAL, [0.0, 0.6, 1.2], obstacles=[0.3]) == ((0, 1), (0, 2), (1, 2))


@pytest.mark.parametrize(
    ("preset", "layout", "slots"),
    [
        ("turtlebot4", 0.6 * SHAPES["line"](3), 0.8 * SHAPES["circle"](3)),
        ("turtlebot3_burger", 0.22 * SHAPES["line"](6), CIRCLE),
        ("turtlebot3_burger", 0.24 * SHAPES["two_rows"](6), CIRCLE),
    ],
)
def test_robots_that_stand_too_close_spread_first(preset, layout, slots):
    assert sum(plan.duration for plan in formed(layout, slots, PRESETS[preset])) < 12.0


@pytest.mark.parametrize("preset", ["turtlebot3_burger", "tof_ring"])
@pytest.mark.parametrize("gap", [0.18, 0.4])
def test_a_row_along_a_wall_forms_just_clear_of_it(preset, gap):
    layout, platform = 0.3 * SHAPES["line"](6) + 1j * gap, PRESETS[preset]
    slots = end(formed(layout, CIRCLE, platform, obstacles=walls([-3.0, 4.0], 0.3)))
    standstill = 2.0 * platform.body.radius - platform.body.visible_radius + CLEARANCE
    assert standstill < slots.imag.min() < standstill + 0.08
    assert slots.real.mean() == pytest.approx(layout.real.mean(), abs=0.1)


def test_no_slot_is_put_behind_a_wall_even_where_it_would_be_clear_of_it():
    layout = 0.5 * SHAPES["line"](3) + 0.3j
    plans = formed(layout, [1.5j, 0.0, -1.5j], obstacles=walls([-5.0, 5.0], 0.3))
    assert end(plans).imag.min() > 0.2


def test_a_robot_goes_round_a_table_leg():
    plans = formed(2.8 * CIRCLE, CIRCLE, obstacles=[1.15 + 0.01j])
    assert end(plans).mean() == pytest.approx(0.0, abs=0.005)
    assert np.abs(sampled(plans[0])[1] - 1.15).min() > 0.23


def test_points_on_one_axis_stay_on_it():
    (plan,) = formed([3.0, 0.0, 1.0], [0.0, 0.0, 2.0], IDEAL, tied=True)
    assert plan.duration == pytest.approx((2.0 + 1.0 / 3.0) / 0.5, abs=0.05)
    plans = [plan, *formed(LINE / 2.0, LINE, obstacles=[-0.4])]
    assert not any(np.imag(plan.waypoints).any() for plan in plans)


def test_one_robot_is_in_formation_wherever_it_stands():
    plan = first_plan([1 + 2j], CIRCLE)
    assert (plan.position(0, 9.0), plan.edges, plan.is_final) == (1 + 2j, (), True)


def test_a_plan_is_plain_data_that_the_order_of_edges_and_obstacles_does_not_change():
    layout, wall = packed(random.Random(6), "two_rows", 6), walls([-3 - 1j, 3 - 1j], 0.2)
    edges = visible_edges(BURGER, layout)
    plan = first_plan(layout, CIRCLE, edges=edges, obstacles=wall)
    assert {plan} == {
        first_plan(layout, CIRCLE, edges=[edge[::-1] for edge in edges[::-1]], obstacles=wall[::-1])
    }
    assert "np." not in repr(plan)


ROOM = walls([-0.5 - 0.5j, 1.1 - 0.5j, 1.1 + 0.5j, -0.5 + 0.5j, -0.5 - 0.5j], 0.2)


@pytest.mark.parametrize(
    ("layout", "slots", "options", "words"),
    [
        ([0, 0.6], [0], {}, "1 slots for 2 robots"),
        ([0, 0.6], [0, np.nan], {}, "not a finite number"),
        ([0, 0.6], [0, 1], {"obstacles": [np.inf]}, "obstacle is not a finite number"),
        ([0, 0.6], [0, 1], {"edges": [(0, 2)]}, "from 0 to 1"),
        ([0, 0.05], [0, 1], {"edges": [(0, 1)]}, "ann and bob are 0.05 m apart"),
        ([0, 3.3], [0, 1], {}, "joins ann and bob. Put each within 2.00 m"),
        ([0, 0.6], [0, 0.2], {}, "slots of ann and bob are 0.20 m apart.*Widen"),
        ([0, 0.6], [0, 3], {}, "in the formation, no chain"),
        ([0, 0.6], [0.6, 0], {"tied": True}, "ann and bob find no way past each other.*any slot"),
        ([0, 0.6], [0, 1.8j], {"obstacles": ROOM}, "no place nearby.*smaller formation"),
    ],
)
def test_a_refusal_says_what_to_change(layout, slots, options, words):
    with pytest.raises(PlanningError, match=words):
        first_plan(layout, slots, names=["ann", "bob"], **options)


def test_a_fleet_that_hangs_on_a_line_past_a_post_first_steps_aside():
    post = 0.1 + 0.03j + 0.035 * np.exp(1j * np.array([0.0, 3.0]))
    layout, slots = [-0.6, 0.6], [-0.3, 0.3]
    plan = plan_motion(BURGER, 0.04, layout, slots, tied=False, edges=[(0, 1)], obstacles=post, planar=True)
    shifts = np.subtract(plan.waypoints[-1], layout)
    assert shifts[0] == pytest.approx(shifts[1], abs=2e-3)
    assert (shifts[0].imag < -0.1, plan.is_final) == (True, False)
