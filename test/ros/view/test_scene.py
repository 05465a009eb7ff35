"""What is drawn of a fleet, from ground truth and from the robots' own measurements."""

import json
import math
from dataclasses import replace

import pytest
import yaml

from stcq_ros.mission.load import load_mission
from stcq_ros.robot.actions import Note, Sampled, Started, Turned
from stcq_ros.robot.events import Tick
from stcq_ros.robot.formats.trace import TraceBuffer, encode_row
from stcq_ros.ros.view.config import rviz_text
from stcq_ros.ros.view.scene import Scene
from support.live import write_mission

EDGES = (("a", "b"), ("b", "c"))


@pytest.fixture
def mission(tmp_path):
    """Starts at 0, 1 and 1 + i; slots at 0.6 times those."""
    line = {"a": [0.0, 0.0], "b": [0.5, 0.0], "c": [1.0, 0.0]}
    return load_mission(write_mission(tmp_path, robots=3, formations={"line": line}))


def trace(time, *actions):
    return json.dumps({"rows": [encode_row(time, Tick(), actions)]})


def started(members=("a", "b", "c"), edges=EDGES, shape="home"):
    return Started(1, -0.5, shape, 0.0, members, edges, 2.5, 0.5, 0.2, 1.0, 0.1, 0.01)


def sampled(position, **relative):
    return Sampled(1, 0.0, (0, 0), "start", 0, (), relative, position)


def drawn(scene, group, now=0.0):
    return [figure for figure in scene.figures(now) if figure.group == group]


def places(scene, group, now=0.0):
    return [at for figure in drawn(scene, group, now) for at in figure.points]


def middles(scene, group):
    return [sum(figure.points[1:]) / (len(figure.points) - 1) for figure in drawn(scene, group)]


def test_ground_truth_places_robots_edges_and_slots(mission):
    scene, truth = Scene(mission), [2.0 + 0j, 2.9 + 0j, 2.6 + 0.6j]
    for name, at in zip("abc", truth, strict=True):
        scene.take_truth(name, 1.0, at, math.pi / 2.0)
    assert places(scene, "robots") == truth
    assert places(scene, "edges") == [truth[0], truth[1], truth[1], truth[2]]
    assert places(scene, "headings")[:2] == [2.0, 2.0 + 0.08j]
    assert middles(scene, "slots") == pytest.approx([2.1, 2.7, 2.7 + 0.6j], abs=1e-3)
    assert drawn(scene, "caption")[0].text == "error 0.200 m (ground truth)"


def test_the_origin_lies_where_the_first_true_poses_put_it_and_stays(mission):
    scene = Scene(mission)
    for name, at in zip("abc", (3.05 - 2j, 3.9 - 1.9j, 4.0 - 1j), strict=True):
        assert scene.origin is None
        scene.take_truth(name, 1.0, at, 0.0)
    scene.take_truth("a", 2.0, 9.0 + 0j, 0.0)
    assert scene.origin == 3 - 2j


def test_without_ground_truth_the_measurements_overrule_the_odometry(mission):
    scene = Scene(mission)
    assert places(scene, "robots") == [0.0, 1.0, 1.0 + 1j]
    assert drawn(scene, "caption")[0].text == "waiting for the fleet"
    scene.take_trace("a", trace(1.0, sampled((5.1, 0.0), b=(-0.6, 0.0))))
    scene.take_trace("b", trace(1.0, sampled((5.5, 0.1), a=(0.6, 0.0), c=(0.0, -0.6))))
    scene.take_trace("c", trace(1.0, sampled((5.6, 0.5), b=(0.0, 0.6))))
    scene.take_trace("c", trace(2.0, sampled((5.6, 0.5), b=(math.nan, 0.6))))
    assert places(scene, "robots") == pytest.approx([5.0, 5.6, 5.6 + 0.6j], abs=1e-3)
    assert drawn(scene, "caption")[0].text == "error 0.000 m (as the robots measure it)"


def test_the_range_shrinks_on_the_robots_own_clock(mission):
    scene = Scene(mission)
    assert not places(scene, "range")
    scene.take_trace("a", trace(100.0, started()))
    for time, value in ((100.2, 2.5), (105.5, 0.5 + 2.0 / math.e), (900.0, 0.5)):
        scene.take_trace("a", trace(time))
        scene.take_trace("b", trace(7.0))
        bar, scale = (abs(figure.points[1] - figure.points[0]) for figure in drawn(scene, "range"))
        assert bar / scale == pytest.approx(value / 2.5, abs=2e-3)
        assert drawn(scene, "caption")[0].text.endswith(f"range {value:.2f} m")


def test_a_sample_flashes_for_a_moment(mission):
    scene = Scene(mission)
    scene.take_index("b", 10.0)
    assert places(scene, "samples", 10.1) == [1.0]
    assert places(scene, "samples", 10.5) == []


def test_a_trail_is_bounded_and_begins_anew_after_a_reset(mission):
    scene = Scene(mission)
    for step in range(400):
        for name in "abc":
            scene.take_truth(name, step, complex(0.05 * step, ord(name)), 0.0)
        trail = drawn(scene, "trails")[0].points
    assert (len(trail), trail[-1]) == (300, complex(0.05 * 399, ord("a")))
    scene.take_truth("a", 0.0, 0j, 0.0)
    assert drawn(scene, "trails")[0].points == ()


def test_a_new_start_changes_the_shape_and_the_edges(mission):
    scene = Scene(mission)
    scene.take_trace("a", trace(1.0, started(("a", "b"), EDGES[:1], "line")))
    scene.take_status("c", "stopped", "home")
    assert places(scene, "edges") == [0.0, 1.0]
    assert middles(scene, "slots") == pytest.approx([0.25, 0.75, 1.25], abs=1e-3)
    assert [figure.text for figure in drawn(scene, "names")] == ["a", "b", "c: stopped"]


def planned():
    """`a` and `b` swap their slots, and all drive there in 4 s from twice as far apart."""
    slots = {"a": (0.6, 0.0), "b": (0.0, 0.0), "c": (0.6, 0.6)}
    paths = {name: ((2.0 * x, 2.0 * y), (x, y)) for name, (x, y) in slots.items()}
    return replace(started(), clock=0.0, slots=slots, paths=paths, schedule=((0.0, 0.0), (4.0, 1.0)))


def test_a_plan_is_drawn_while_the_slots_follow_it_and_carry_the_estimate(mission):
    scene = Scene(mission)
    scene.take_trace("a", trace(10.0, planned(), sampled((1.2, 0.0), b=(1.2, 0.0), c=(0.0, -1.2))))
    scene.take_trace("b", trace(50.0, planned(), sampled((0.0, 0.0), a=(-1.2, 0.0))))
    scene.take_trace("c", trace(90.0, planned(), sampled((1.2, 1.2), a=(0.0, 1.2))))
    scene.take_trace("b", trace(52.0))
    assert places(scene, "plan") == pytest.approx([1.2, 0.6, 0.0, 0.0, 1.2 + 1.2j, 0.6 + 0.6j], abs=1e-3)
    assert places(scene, "robots") == pytest.approx([0.9, 0.0, 0.9 + 0.9j], abs=1e-3)
    assert middles(scene, "slots") == pytest.approx([0.9, 0.0, 0.9 + 0.9j], abs=1e-3)
    scene.take_trace("a", trace(15.0))
    assert not places(scene, "plan")
    assert drawn(scene, "caption")[0].text.startswith("error 0.000 m")


def test_without_starts_the_slots_are_laid_on_the_truth_however_the_axes_lie_in_the_room(mission):
    scene = Scene(replace(mission, has_starts=False))
    scene.take_trace("a", trace(10.0, planned()))
    truth = [5.0 + at * 1j for at in (1.2, 0.0, 1.2 + 1.2j)]
    for name, at in zip("abc", truth, strict=True):
        scene.take_truth(name, 1.0, at, 0.0)
    assert middles(scene, "slots") == pytest.approx(truth, abs=1e-3)


def test_a_halt_ends_the_plan_where_it_is(mission):
    scene = Scene(mission)
    scene.take_trace("a", trace(10.0, planned()))
    scene.take_trace("a", trace(11.0, Note("info", "holding", "holding")))
    before = places(scene, "robots")
    scene.take_trace("a", trace(13.0))
    assert (places(scene, "robots"), places(scene, "plan")) == (before, [])


def test_a_viewer_that_comes_in_mid_turn_turns_the_slots(mission):
    scene, buffer = Scene(mission), TraceBuffer(boot=1)
    buffer.rows += [(0.0, Tick(), [planned()]), (5.0, Tick(), [Turned(0.0, math.pi / 20.0)])]
    buffer.drop()
    buffer.rows.append((15.0, Tick(), []))
    scene.take_trace("a", buffer.take())
    for name, at in zip("abc", (0.6j, 0j, -0.6 + 0.6j), strict=True):
        scene.take_truth(name, 1.0, at, 0.0)
    assert drawn(scene, "caption")[0].text.startswith("error 0.000 m")


@pytest.mark.parametrize(
    "text", ["", "[]", '{"rows": [[0, [], [["Started"]]]]}', trace(0.0, started(("x",), ())), '{"rows": [3]}']
)
def test_a_foreign_trace_is_refused_and_leaves_the_picture(mission, text):
    scene = Scene(mission)
    before = scene.figures(0.0)
    with pytest.raises(ValueError, match=r"."):
        scene.take_trace("a", text)
    assert scene.figures(0.0) == before


def test_rviz_looks_at_the_markers_of_the_fleet(mission):
    manager = yaml.safe_load(rviz_text(mission))["Visualization Manager"]
    assert [display["Topic"]["Value"] for display in manager["Displays"] if "Topic" in display] == [
        "/fleet/markers"
    ]
    assert manager["Global Options"]["Fixed Frame"] == "world"
    view = manager["Views"]["Current"]
    assert view["Target Frame"] == manager["Displays"][0]["Reference Frame"] == "stcq_viewer"
    assert (view["X"], view["Y"]) == pytest.approx((7 / 12, 0.5), abs=1e-3)  # the line ends at 7/6
