"""The key `namespace`."""

import pytest

from stcq_ros.errors import InputError
from stcq_ros.mission.load import parse_mission


def mission(namespace, robot="a"):
    robots = f"{{{robot}: {{start: [0, 0]}}, b: {{start: [1, 0], slot: [0.6, 0]}}}}"
    return parse_mission(f"robots: {robots}\nedges: [[{robot}, b]]\nnamespace: '{namespace}'\n", "m.yaml")


@pytest.mark.parametrize(
    ("typed", "meant"),
    [("lab", "/lab"), ("/lab/", "/lab"), ("/a/b_2", "/a/b_2"), ("/fleet", "/fleet"), ("/", ""), ("", "")],
)
def test_a_namespace_has_one_spelling(typed, meant):
    assert mission(typed).namespace == meant


@pytest.mark.parametrize(
    "typed", ["my lab", "/lab-1", "/1st", "//", "/a//b", "~/lab", "/a__b", "/" + "a" * 48]
)
def test_what_ros_would_refuse_is_refused_at_its_line(typed):
    with pytest.raises(InputError, match=r"m\.yaml:3: namespace: .* such as `/lab`"):
        mission(typed)


@pytest.mark.parametrize(("typed", "robot"), [("/fleet/replay", "a"), ("/fleet", "replay")])
def test_no_robot_lives_where_bags_are_played(typed, robot):
    with pytest.raises(InputError, match="would hear the bags"):
        mission(typed, robot)


@pytest.mark.parametrize("robot", ["lab/tb3_0", "/lab/tb3_0"])
def test_a_prefix_in_a_robots_name_is_sent_to_the_key(robot):
    with pytest.raises(InputError, match="Call it `tb3_0`, and give the mission `namespace: /lab`"):
        mission("", robot)
