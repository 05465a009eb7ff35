"""The keys `formation`, `formations`, `motion` and `turn`, where each value is sound but the whole is not."""

import math

import pytest

from stcq_ros.errors import InputError
from stcq_ros.mission.load import parse_mission
from support.mission_files import mission_text, open_slots

LINE = "{shape: line, spacing: 0.6}"
ON_A_LINE = "{a: {start: [0]}, b: {start: [1]}, c: {start: [2]}}"


def routed(step, motion="planned"):
    return mission_text(route=f"[{step}]", motion=motion, formations=f"{{wide: {LINE}}}")


@pytest.mark.parametrize(
    ("text", "line", "words"),
    [
        (mission_text(formation=LINE), 1, "`formation` gives the slots already"),
        (open_slots("{}"), 3, "either `shape` and `spacing`, or `slots`"),
        (open_slots("{shape: line, slots: [[0, 0], [1, 0]]}"), 3, "either `shape` and `spacing`, or `slots`"),
        (open_slots("{spacing: 1, slots: [[0, 0], [1, 0]]}"), 3, "either `shape` and `spacing`, or `slots`"),
        (open_slots("{shape: line}"), 3, "`spacing` is missing"),
        (open_slots("{shape: cirlce, spacing: 0.6}"), 3, "Did you mean `circle`?"),
        (open_slots("{slots: [[0, 0]]}"), 3, "1 slots for 2 robots"),
        (open_slots("{slots: [[0, 0], [1]]}"), 3, "mixed axes"),
        (open_slots("{shape: line, spacing: 0.05}", platform="tof_omni"), 3, "apart"),
        (open_slots("{shape: wedge, spacing: 1}", ON_A_LINE), 3, "needs a plane"),
        (
            mission_text(formations="{wide: {shape: line}}"),
            3,
            "formations.wide: the key `spacing` is missing",
        ),
        (mission_text(formations="{wide: {slots: [[0, 0]]}}"), 3, "1 slots for 2 robots"),
        (mission_text(formations=f"{{home: {LINE}}}"), 3, "`home`"),
        ("robots: {a: {start: [0]}, b: {start: [1]}}", 1, "or set `motion: planned`"),
        (routed("{duration: 9, turn: 1}", "consensus"), 3, "with `motion: planned` can turn"),
        (routed("{duration: 9, turn: 1, shape: wide}"), 3, "both `turn` and `shape`"),
        (routed("{duration: 1, turn: 3}") + "platform: turtlebot3_burger", 3, "max_speed"),
        (
            f"robots: {ON_A_LINE}\nmotion: planned\nroute: [{{duration: 9, turn: 1}}]\nformation: {LINE}",
            3,
            "in the plane",
        ),
    ],
)
def test_a_fault_is_refused_with_its_line_and_cause(text, line, words):
    with pytest.raises(InputError) as caught:
        parse_mission(text, "m.yaml")
    assert str(caught.value).startswith(f"m.yaml:{line}:")
    assert words in str(caught.value)


def test_open_slots_go_to_the_nearest_robots_and_take_units():
    text = open_slots(
        "{shape: column, spacing: 60 cm}", motion="planned", route="[{duration: 9, turn: 90 deg}]"
    )
    mission = parse_mission(text)
    assert mission.shapes["home"] == {"a": (-0.3, 0.0), "b": (0.3, 0.0)}
    assert mission.route[0].turn == pytest.approx(math.pi / 2)
