"""`stcq design`: its verdict, its advice, and pinning."""

import json
import re
from dataclasses import replace

import pytest
import yaml

from stcq_ros.cli.main import main
from stcq_ros.mission.designer import design_mission
from stcq_ros.mission.load import load_mission
from support.fleets import CONFIG

HEXAGON = (CONFIG / "hexagon.yaml").read_text()
PAIR = "robots: {a: {start: [0, 0]}, b: {start: [0.9, 0], slot: [0.6, 0]}}\nedges: [[a, b]]\n"
CHAIN = (
    "platform: ideal\nprotocol: {levels: 5}\nedges: [[a, b], [b, c], [c, d], [d, e], [e, f]]\nrobots:\n"
    + "".join(f"  {name}: {{start: [{place % 2}]}}\n" for place, name in enumerate("abcdef"))
)


@pytest.fixture
def design(tmp_path, capsys):
    """Run the command on a mission's text, and return its status and its result or complaint."""

    def run(text, *flags):
        (tmp_path / "mission.yaml").write_text(text)
        status = main(["design", str(tmp_path / "mission.yaml"), *map(str, flags)])
        printed = capsys.readouterr()
        return status, printed.err if status else printed.out

    return run


@pytest.mark.slow
@pytest.mark.parametrize(
    ("text", "words"),
    [
        (PAIR + "platform: ideal", "0.02 m is guaranteed."),
        (PAIR + "platform: ideal\nduration: 0.1", "not expected within the mission's duration"),
        (HEXAGON, "can be expected, but is not guaranteed"),
        (HEXAGON.replace("tolerance: 0.03", "tolerance: 0.0002"), "not guaranteed, nor expected"),
        (PAIR + "platform: {base: {max_speed: 0.05}}\nprotocol: {gain: 0.3}", "the bodies will fall behind"),
    ],
    ids=["guaranteed", "too short", "expected", "neither", "too fast"],
)
def test_the_verdict_is_plain_and_the_command_goes_on(design, text, words):
    status, printed = design(text)
    assert status == 0
    assert words in printed
    assert "assumes that" in printed


def test_a_bound_within_the_tolerance_is_no_guarantee_on_a_real_platform(design):
    result = json.loads(design(PAIR + "tolerance: 0.15\nprotocol: {dead_band: 0.01, gain: 0.1}", "--json")[1])
    assert result["certificate"] == "edgewise"
    assert 0 < result["expected_error"] < result["guaranteed_error"] < 0.15
    assert result["expected_error"] < result["resting_error_bound"] < result["guaranteed_error"]
    assert (result["is_guarantee"], result["guaranteed_time"]) == (False, None)


def test_the_edge_that_a_refusal_names_cures_it(design):
    status, printed = design(CHAIN)
    assert status == 2
    assert "add to edges: [a, f]" in printed
    assert design(CHAIN.replace("[e, f]", "[e, f], [a, f]"))[0] == 0


def test_the_sensor_that_a_refusal_names_cures_it(design):
    def with_noise(noise):
        return PAIR + f"platform: {{sensor: {{noise: {noise}}}}}\nprotocol: {{range_floor: 0.15}}"

    status, printed = design(with_noise(0.1))
    assert status == 2
    assert design(with_noise(re.search(r"at most sensor.noise: (\S+)", printed)[1]))[0] == 0


def test_a_platform_that_no_tuning_can_save_is_told_what_to_improve(design):
    chain = HEXAGON.replace("[r1, r2], ", "").replace("[r1, r6], ", "")
    status, printed = design(chain.replace("tof_omni", "{heading_error: 0.2, base: {odometry_drift: 0.2}}"))
    assert status == 2
    assert re.search(r"a platform with at most (heading_error|base.odometry_drift)", printed)


@pytest.mark.slow
@pytest.mark.parametrize(
    "text",
    [
        HEXAGON,
        "protocol:\n  gain: 0.1\n  threshold:\n    a: 0.1\n    b: 0.1\n# the robots\n" + PAIR,
        PAIR.replace("\n", "\r\n") + "protocol: {gain: 1e-1}",
        json.dumps(yaml.safe_load(CHAIN.replace("levels: 5", "certificate: seminorm"))),
        "---\n" + PAIR + "...\n",
    ],
    ids=["no protocol", "block first", "CRLF", "one flow mapping", "document markers"],
)
def test_a_pinned_copy_has_the_same_mission_and_design_and_nothing_left_to_choose(design, tmp_path, text):
    assert design(text, "--pin", tmp_path / "pinned.yaml")[0] == 0
    given, pinned = (load_mission(tmp_path / name) for name in ("mission.yaml", "pinned.yaml"))
    assert None not in vars(pinned.protocol).values()
    assert replace(pinned, protocol=given.protocol) == given
    assert design_mission(pinned) == design_mission(given)
    assert re.findall("#.*", pinned.text) == re.findall("#.*", text)


def test_pinning_never_overwrites(design, tmp_path):
    status, printed = design(PAIR, "--pin", tmp_path / "mission.yaml")
    assert (status, (tmp_path / "mission.yaml").read_text()) == (2, PAIR)
    assert "exists" in printed
    assert design(PAIR, "--pin", tmp_path / "missing/pinned.yaml")[0] == 2


@pytest.mark.usefixtures("untuned")
@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ("world: {posts: [[5, 5, 1], [0.9, 0, 0.02]]}", "b would stand inside the post [0.9, 0, 0.02]"),
        ("world: {posts: [[0, 0.27, 0.2]]}", "a would stand inside the post"),
        ("world: {posts: [[0, 0.1, 0.2]]}\nplatform: ideal", "a would stand inside the post"),
        ("world: {walls: [[0.97, -9, 0.97, 9]]}", "b would stand across the wall [0.97, -9, 0.97, 9]"),
        ("world: {walls: [[0, 0.07, 0, 2]]}\nmotion: planned", "a would stand across the wall"),
    ],
)
def test_a_start_position_in_an_obstacle_is_refused_but_its_file_opens(design, tmp_path, keys, words):
    status, complaint = design(PAIR + keys)
    assert status == 2
    assert words in complaint
    assert load_mission(tmp_path / "mission.yaml").names == ("a", "b")


@pytest.mark.usefixtures("untuned")
def test_a_start_position_may_be_a_radius_from_a_post_a_wall_or_its_end(design):
    walls = "[[0.98, -9, 0.98, 9], [0, -0.08, 0, -2]]"
    assert design(PAIR + f"world: {{posts: [[0, 0.28, 0.2]], walls: {walls}}}")[0] == 0
