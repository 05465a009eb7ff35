import math
import re
from dataclasses import replace
from itertools import cycle

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment

from stcq_ros.errors import InputError
from stcq_ros.mission.designer import design_mission
from stcq_ros.mission.formation import adjacent_edges
from stcq_ros.mission.load import parse_mission
from stcq_ros.mission.presets import PRESETS
from stcq_ros.mission.rehearsal import rehearse_change
from stcq_ros.mission.shapes import SHAPES
from stcq_ros.mission.sight import first_way_flaw
from stcq_ros.mission.starter import starter_mission


def points(mission, which):
    return np.array([complex(*getattr(robot, which)) for robot in mission.robots.values()])


def checked(text):
    """The mission, once it has a plan and a design, and consensus has a free way exactly if the file says so."""
    mission = parse_mission(text)
    assert mission.is_planned
    assert design_mission(mission).decay > 0
    consensus = replace(mission, motion="consensus")
    if "Consensus forms on these too" in text:
        assert first_way_flaw(consensus) is None
        assert design_mission(consensus).decay > 0
    else:
        assert "These only hold the formation" in text
        assert mission.edges == adjacent_edges(mission)
    return mission


@pytest.mark.slow
@pytest.mark.usefixtures("untuned")
@pytest.mark.parametrize("platform", PRESETS)
@pytest.mark.parametrize("shape", SHAPES)
def test_every_preset_and_shape_gives_a_sound_mission(shape, platform):
    for robots in (2, 3, 7, 12):
        text = starter_mission(robots, shape, platform=platform)
        mission = checked(text)
        assert "Consensus forms on these too" in text
        assert (len(mission.robots), mission.platform) == (robots, PRESETS[platform])
        assert np.abs(points(mission, "start") - points(mission, "slot")).min() > 0.03


@pytest.mark.slow
@pytest.mark.parametrize(
    ("platform", "shape", "robots"), list(zip(PRESETS, cycle(SHAPES), cycle((12, 2, 7, 3, 3))))
)
def test_the_tuner_takes_each_preset_shape_and_size(platform, shape, robots):
    assert len(checked(starter_mission(robots, shape, platform=platform)).robots) == robots


@pytest.mark.slow
@pytest.mark.parametrize(
    ("shape", "width", "depth", "edges"),
    [("line", 99, 0, 99), ("grid", 9, 9, 180), ("two_rows", 49, 1, 148), ("circle", 31.836, 31.836, 100)],
)
def test_a_hundred_robots_take_the_shape_and_join_adjacent_slots(shape, width, depth, edges, request):
    if shape != "grid":  # tuning a hundred robots takes long, and once is enough
        request.getfixturevalue("untuned")
    mission = checked(starter_mission(100, shape, spacing=0.7))
    slots = points(mission, "slot")
    assert (np.ptp(slots.real), np.ptp(slots.imag)) == pytest.approx((0.7 * width, 0.7 * depth), abs=0.002)
    lengths = [
        math.dist(mission.robots[one].slot, mission.robots[other].slot) for one, other in mission.edges
    ]
    assert lengths == pytest.approx([0.7] * edges, abs=0.002)


@pytest.mark.slow
@pytest.mark.usefixtures("untuned")
@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize(
    "starts",
    [
        [(0.6 * at, 5.0) for at in range(6)],
        [(-3.0, 0.6 * at) for at in (3, 0, 5, 1, 4, 2)],
        [(1.1, 0.2), (-0.9, 0.8), (0.1, -1.0), (0.3, 0.9), (-1.2, -0.5), (-0.1, 0.0)],
        [(0.3 * (at % 3), 0.3 * (at // 3)) for at in range(6)],
    ],
    ids=["row", "shuffled column", "scattered", "tight block"],
)
def test_given_starts_are_kept_and_get_the_planners_slots(shape, starts):
    poses = [(x, y, 0.5 * at) for at, (x, y) in enumerate(starts)]
    mission = checked(starter_mission(6, shape, platform="turtlebot3_burger", starts=poses))
    assert np.allclose([(*robot.start, robot.heading) for robot in mission.robots.values()], poses)
    assert points(mission, "slot").mean() == pytest.approx(points(mission, "start").mean(), abs=0.001)
    starts, slots = points(mission, "start"), points(mission, "slot")
    costs = np.abs(starts[:, None] - slots) ** 2
    assert costs.trace() == pytest.approx(costs[linear_sum_assignment(costs)].sum())
    assert sum(plan.duration for plan in rehearse_change(mission, None)) < 20.0


@pytest.mark.usefixtures("untuned")
@pytest.mark.parametrize("platform", [name for name in PRESETS if name != "ideal"])
def test_the_spacings_that_a_refusal_offers_work(platform):
    with pytest.raises(InputError, match="does not suit") as caught:
        starter_mission(platform=platform, spacing=0.01)
    for spacing in re.search(r"Give (\S+) to (\S+) m", str(caught.value)).groups():
        assert len(checked(starter_mission(4, "line", platform=platform, spacing=float(spacing))).edges) == 3


@pytest.mark.usefixtures("untuned")
@pytest.mark.parametrize("platform", PRESETS)
def test_the_commented_examples_work_once_uncommented(platform):
    text, changes = re.subn(r"# (sensor|base|protocol|route): ", r"\1: ", starter_mission(platform=platform))
    mission = parse_mission(text)
    assert (changes, len(mission.route), mission.platform) == (4, 2, PRESETS[platform])


@pytest.mark.parametrize(
    ("request_", "words"),
    [
        ({"robots": 1}, "Give 2 to 1,000"),
        ({"robots": 1001}, "Give 2 to 1,000"),
        ({"shape": "two rows"}, "Did you mean `two_rows`"),
        ({"platform": "turtlebot"}, "Did you mean `turtlebot4`"),
        ({"spacing": math.nan}, "does not suit"),
        ({"spacing": 60}, "does not suit"),
        ({"starts": [(0, 0)]}, "1 given for 2 robots"),
        ({"starts": [(0, 0), (1,)]}, "start of r2"),
        ({"starts": [(0, 0), (1, math.nan)]}, "start of r2"),
        ({"starts": [(0, 0), (1, 0, 90)]}, "in radians"),
        ({"starts": [(0, 0), (0, 0)]}, "start positions of r1 and r2 are 0.00 m apart"),
        ({"starts": [(0, 0), (0.1, 0)]}, "r1 and r2 are 0.10 m apart, so their bodies overlap"),
        ({"starts": [(0, 0), (9, 0)]}, "joins r1 and r2.* within 4.00 m"),
    ],
)
def test_an_impossible_request_is_refused_with_its_cause(request_, words):
    with pytest.raises(InputError, match=words):
        starter_mission(**{"robots": 2, **request_})
