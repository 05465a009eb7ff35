import codecs
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from stcq_ros.errors import InputError
from stcq_ros.mission.document import MAX_BYTES
from stcq_ros.mission.load import load_mission, parse_mission
from stcq_ros.mission.presets import PRESETS, TOLERANCES
from support.mission_files import (
    BAD_VALUES,
    BAD_WHOLES,
    ROOT,
    STORED,
    as_an_editor_reads,
    declared_keys,
    mission_text,
)

EVERY_KEY = (STORED / "version_1.yaml").read_text(encoding="utf-8")
BAD = BAD_VALUES + BAD_WHOLES


@pytest.mark.parametrize(("text", "line", "words"), BAD, ids=[words for *_, words in BAD])
def test_a_fault_is_named_with_its_line(text, line, words):
    with pytest.raises(InputError) as caught:
        parse_mission(text, "lab.yaml")
    assert str(caught.value).startswith(f"lab.yaml:{line}: ")
    assert words in str(caught.value)


def test_the_parts_of_a_disconnected_graph_are_named():
    robots = "{" + ", ".join(f"{name}: {{start: [0]}}" for name in "abcde") + "}"
    with pytest.raises(InputError, match=r"\{a, c, e\}, \{b, d\}.*\[a, b\]"):
        parse_mission(mission_text(robots, "[[a, c], [d, b], [e, c]]", platform="ideal"))


def test_what_is_left_out_is_filled_in():
    text = mission_text("{a: {start: [1, 2]}, b: {start: [3, 4], slot: [1, 0]}}", protocol="", route="")
    mission = parse_mission(text, "lab")
    assert mission.robots["a"].slot == (0.0, 0.0)
    assert (mission.platform, mission.route, mission.protocol.gain) == (PRESETS["tof_omni"], (), None)
    assert (mission.text, mission.source) == (text, "lab")


@pytest.mark.parametrize("preset", PRESETS)
def test_an_override_keeps_the_rest_of_its_preset(preset):
    plain = parse_mission(mission_text(platform=preset))
    assert (plain.platform, plain.tolerance) == (PRESETS[preset], TOLERANCES[preset])
    changed = parse_mission(
        mission_text(platform=f"{{preset: {preset}, sensor: {{rate: 6}}}}", tolerance=0.03)
    )
    assert changed.platform == replace(plain.platform, sensor=replace(plain.platform.sensor, rate=6.0))
    assert changed.tolerance == 0.03


def test_null_clears_an_optional_value_of_the_preset():
    mission = parse_mission(mission_text(platform="{preset: turtlebot4, base: {timeout: null}}"))
    assert mission.platform.base.timeout is None


@pytest.mark.parametrize(
    ("sensor", "topic"),
    [
        ("kind: poses", "neighbours/{}"),
        ("kind: ranges, count: 8", "range_{}"),
        ("kind: cloud", "pointcloud"),
        ("kind: cloud, count: 8", "tof_{}/pointcloud"),
        ("kind: cloud, topic: scan", "scan"),
    ],
)
def test_another_kind_of_sensor_gets_its_usual_topic(sensor, topic):
    assert parse_mission(mission_text(platform=f"{{sensor: {{{sensor}}}}}")).platform.sensor.topic == topic


@pytest.mark.parametrize(
    ("typed", "number"),
    [("1e-3", 0.001), ("1E3", 1000), ("+.5", 0.5), ("2.", 2), ("010", 10), ("1_000", 1000)],
)
def test_numbers_read_as_a_person_means_them(typed, number):
    assert parse_mission(mission_text(duration=typed)).duration == number


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    ("mark", "encoding"),
    [
        (codecs.BOM_UTF8, "utf-8"),
        (codecs.BOM_UTF16_LE, "utf-16-le"),
        (codecs.BOM_UTF16_BE, "utf-16-be"),
        (codecs.BOM_UTF32_LE, "utf-32-le"),
        (b"", "utf-16-le"),
        (b"", "utf-16-be"),
    ],
)
def test_encodings_and_line_ends_read_like_a_clean_file(tmp_path, mark, encoding, newline):
    text = "# ω, 2°\n" + EVERY_KEY
    (tmp_path / "m.yaml").write_bytes(mark + text.replace("\n", newline).encode(encoding))
    mission = load_mission(tmp_path / "m.yaml")
    assert (mission, mission.text) == (parse_mission(text), text)


@pytest.mark.parametrize("comment", ["Größe… 2°".encode("cp1252"), b"\x8e\xc2\x91", b"\xc2\x85 gain: 1"])
def test_a_legacy_code_page_in_a_comment_does_no_harm(tmp_path, comment):
    (tmp_path / "m.yaml").write_bytes(b"# " + comment + b"\n" + EVERY_KEY.encode())
    assert load_mission(tmp_path / "m.yaml") == parse_mission(EVERY_KEY)


def test_no_break_spaces_are_spaces():
    assert parse_mission(EVERY_KEY.replace(" ", "\xa0")) == parse_mission(EVERY_KEY)


def test_aliases_and_merges_work():
    robots = "{a: &a {start: &p [0, 1], slot: *p, heading: 2}, b: {start: [1, 1], slot: [1, 0], <<: *a}}"
    mission = parse_mission(mission_text(robots))
    assert mission.robots["a"].slot == (0, 1)
    assert (mission.robots["b"].start, mission.robots["b"].heading) == ((1, 1), 2)


def test_aliases_that_multiply_are_refused():
    text = "a0: &a0 [1]\n" + "".join(f"a{n}: &a{n} [{f'*a{n - 1}, ' * 9}]\n" for n in range(1, 30))
    with pytest.raises(InputError, match="with aliases written out"):
        parse_mission(text)


def test_what_is_no_mission_file_is_refused(tmp_path):
    (tmp_path / "large.yaml").write_bytes(b"#" * (MAX_BYTES + 1))
    for name, words in {"": "a folder", "absent": "no such file", "large.yaml": "larger than 4 MiB"}.items():
        with pytest.raises(InputError, match=words):
            load_mission(tmp_path / name)


def test_five_thousand_robots_are_within_the_limits():
    robots = "".join(f"\n  r{n}: {{start: [{n}, 0], slot: [0, {n}], heading: 0}}" for n in range(5000))
    edges = "".join(f"\n- [r{n}, r{n + hop}]" for hop in (1, 2) for n in range(5000 - hop))
    assert parse_mission(mission_text(robots, edges)).neighbours["r4999"] == ("r4998", "r4997")


@settings(max_examples=200, derandomize=True, deadline=None, database=None)
@given(
    st.integers(100, len(EVERY_KEY)), st.integers(0, 12), st.text("[]{}:,-&*!?|>'\"#%\n\t 0.e~é", max_size=4)
)
def test_a_slip_of_the_hand_never_gives_a_traceback(at, lost, typed):
    try:
        outcome = parse_mission(EVERY_KEY[:at] + typed + EVERY_KEY[at + lost :], "lab").source
    except InputError as error:
        outcome = str(error).partition(":")[0]
    assert outcome == "lab"


def _assert_holds(value, data):
    if isinstance(data, dict):
        for name, inner in data.items():
            _assert_holds(value[name] if isinstance(value, dict) else getattr(value, name), inner)
    elif isinstance(data, list):
        for item, inner in zip(value, data, strict=True):
            _assert_holds(item, inner)
    else:
        assert value == data


def _paths(data, path=()):
    if isinstance(data, list) or path == ("robots",):
        items = data if isinstance(data, list) else data.values()
        return {(*path, name) for item in items if isinstance(item, dict) for name in item}
    inside = data.items() if isinstance(data, dict) else ()
    return {found for name, inner in inside for found in {(*path, name), *_paths(inner, (*path, name))}}


def test_stored_files_keep_opening_and_use_every_key():
    used = set()
    for path in STORED.glob("*.yaml"):
        data = as_an_editor_reads(path.read_text(encoding="utf-8"))
        _assert_holds(load_mission(path), data)
        used |= _paths(data)
    assert set(declared_keys()) - used == set()


@pytest.mark.parametrize("name", ["hexagon", "burgers"])
def test_the_examples_are_hexagons_with_starts_well_off(name):
    robots = load_mission(ROOT / f"config/{name}.yaml").robots
    rim = [complex(*robots[f"r{number}"].slot) for number in (1, 2, 4, 6, 5, 3)]
    assert [abs(slot - rim[at - 1]) for at, slot in enumerate(rim)] == pytest.approx([0.6] * 6, abs=1e-4)
    off = [abs(complex(*robot.start) - complex(*robot.slot)) for robot in robots.values()]
    assert off == pytest.approx([0.4] * 6, abs=0.01)
