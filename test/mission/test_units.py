"""Files as people type them: units, quotes, and degrees that do not say so."""

import json
import re
from math import pi

import pytest

from stcq_ros.cli.main import main
from stcq_ros.errors import InputError
from stcq_ros.mission.designer import design_mission, fingerprint
from stcq_ros.mission.load import parse_mission
from stcq_ros.mission.schema import mission_schema
from stcq_ros.mission.sight import check_sight
from support.mission_files import as_an_editor_reads, declared_keys, mission_text


def facing(one, other=0, **more):
    a, b = f"start: [0, 0], heading: {one}", f"start: [1, 0], slot: [0.6, 0], heading: {other}"
    return mission_text(f"\n  a: {{{a}}}\n  b: {{{b}}}", **more)


def part(name, keys):
    return mission_text(platform=f"{{{name}: {{{keys}}}}}")


ALIKE = [
    *((facing(typed), facing(pi / 2)) for typed in ("90 deg", "90°", "90º", "'90 degrees'", "pi/2", "0.5 π")),
    (facing("-3*pi/4"), facing(-3 * pi / 4)),
    *(
        (mission_text(tolerance=typed), mission_text(tolerance=0.033))
        for typed in ("3.3 cm", "33mm", "0.033 m", '"0.033"', "' 0.033 '")
    ),
    (mission_text(tolerance="2 in"), mission_text(tolerance=0.0508)),
    (mission_text("{a: {start: [-60 cm, '0']}, b: {start: [1 ft, 0], slot: [600 mm, 0]}}"),
     mission_text("{a: {start: [-0.6, 0]}, b: {start: [0.3048, 0], slot: [0.6, 0]}}")),
    (mission_text(duration="2 min", version="'1'"), mission_text(duration=120)),
    (part("sensor", "mount: [-4 cm, 0, 180°], rate: 5 Hz, dropouts: 3.5%, rays: '400', warm_up: 250 ms"),
     part("sensor", f"mount: [-0.04, 0, {pi}], rate: 5, dropouts: 0.035, rays: 400, warm_up: 0.25")),
    (part("sensor", "field_of_view: 360 deg"), mission_text()),
    (part("base", "max_speed: 22 cm/s, max_turn: 180°/s, max_acceleration: 50 cm/s^2"),
     part("base", f"max_speed: 0.22, max_turn: {pi}, max_acceleration: 0.5")),
    (mission_text(protocol="{gain: 0.31/s, decay: 0.01 1/s, max_interval: {a: 500 ms, b: 1 s}}"),
     mission_text(protocol="{gain: 0.31, decay: 0.01, max_interval: {a: 0.5, b: 1}}")),
    (mission_text(world="{posts: [[2 m, 0, 10 cm]]}", route="[{duration: 1 min, move: [50 cm, 0]}]"),
     mission_text(world="{posts: [[2, 0, 0.1]]}", route="[{duration: 60, move: [0.5, 0]}]")),
]  # fmt: skip


@pytest.mark.parametrize(("typed", "bare"), ALIKE, ids=range(len(ALIKE)))
def test_a_number_with_a_unit_or_in_quotes_is_read_as_meant(typed, bare):
    mission = parse_mission(typed)
    assert (mission, mission.warnings) == (parse_mission(bare), ())
    pytest.importorskip("jsonschema").Draft7Validator(mission_schema()).validate(as_an_editor_reads(typed))


def test_every_key_that_is_described_with_a_unit_takes_it():
    for path, entry in declared_keys().items():
        if named := re.search(r", (m|s|rad|1/s|(?:m|rad)/s²?)[.:]", entry.metadata["doc"]):
            assert entry.metadata["unit"] == named[1].replace("1/s", "Hz"), path


def test_a_heading_in_degrees_keeps_its_meaning_and_is_warned_of():
    mission, meant = parse_mission(facing(90), "lab.yaml"), parse_mission(facing("90 rad"))
    assert mission.robots["a"].heading == 90.0
    assert mission.warnings == (
        "lab.yaml:2: robots.a.heading: 90 looks like degrees, but is read as 90 rad, which is 117 deg. "
        "Write `90 deg`, or `90 rad` if you mean that.",
    )
    assert (meant, meant.warnings) == (mission, ())
    design = design_mission(mission)
    assert fingerprint(mission, design) == fingerprint(meant, design)


@pytest.mark.parametrize(
    ("text", "cures"),
    [
        (facing(-22.5), ["-22.5 deg"]),
        (facing("'180'", 5), ["180 deg", "5 deg"]),
        (facing(6.28, -3), []),
        (facing("5*pi/2"), []),
        (part("sensor", "first_angle: -180"), ["-180 deg"]),
        (part("sensor", "mount: [0, 0, 7]"), ["7 deg"]),
        (part("sensor", "kind: ranges, count: 24, field_of_view: 5"), ["5 deg"]),
        (part("sensor", "field_of_view: 4"), []),
        (part("base", "max_turn: 90, max_turn_acceleration: 180"), ["90 deg/s", "180 deg/s²"]),
        (part("base", "max_turn: 1e6, max_turn_acceleration: 20"), []),
    ],
)
def test_any_angle_that_is_plainly_in_degrees_is_warned_of(text, cures):
    assert [re.search("Write `(.*?)`", warning)[1] for warning in parse_mission(text).warnings] == cures


@pytest.mark.slow
@pytest.mark.parametrize("words", ["design --pin pinned.yaml", "simulate", "export --out out"])
def test_a_command_warns_once_on_standard_error(words, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "lab.yaml").write_text(facing(90, duration=1))
    command, *options = words.split()
    main([command, "lab.yaml", *options, "--json"])
    out, err = capsys.readouterr()
    assert json.loads(out)
    assert err.count("looks like degrees") == 1
    assert f"stcq {command}: warning: lab.yaml:2: robots.a.heading: 90 looks" in err


def turning(sensor):
    return parse_mission(mission_text(platform=f"{{base: {{kind: differential}}, sensor: {{{sensor}}}}}"))


@pytest.mark.parametrize(
    ("whole", "short"),
    [
        ("field_of_view: 6.28", "field_of_view: 6.26"),
        ("field_of_view: 359 deg", "field_of_view: 358.5 deg"),
        ("kind: ranges, count: 24, field_of_view: 0.26", "kind: ranges, count: 24, field_of_view: 0.255"),
    ],
)
def test_a_gap_of_up_to_one_ray_is_all_round(whole, short):
    check_sight(turning(whole))
    with pytest.raises(InputError, match=r"× (358.[57]|14.61)°\) is not all round"):
        check_sight(turning(short))
