"""A live bag of each release, and the figures that this release read from it. Never make either anew.

Under `stcq run`, with release 0.1.0, three Burger agents formed a triangle over DDS, travelled 0.2 m and changed its
shape. With 0.2.0, two Burgers with no start positions searched, followed a plan and turned. With 0.3.0, two
Burgers formed with a tight range, and verified their error.
"""

import json
from pathlib import Path

import pytest

from support.bags import stcq

STORED = Path(__file__).parent / "stored"
BAG = STORED / "release_0_1_0.mcap.zstd"


def leaves(value, path=()):
    """Every plain value of nested JSON, by its path."""
    if not value or not isinstance(value, dict | list):
        return {path: value}
    items = value.items() if isinstance(value, dict) else enumerate(value)
    return {where: leaf for key, item in items for where, leaf in leaves(item, (*path, key)).items()}


@pytest.mark.slow
@pytest.mark.parametrize("name", ["release_0_1_0", "release_0_2_0", "release_0_3_0"])
def test_it_analyses_to_the_same_figures(name, tmp_path, capsys):
    status, result = stcq(capsys, "analyze", STORED / f"{name}.mcap.zstd", "--out", tmp_path / "report.html")
    found = leaves(result)
    assert status == 0
    for path, released in leaves(json.loads((STORED / f"{name}.json").read_text("utf-8"))).items():
        assert found[path] == (pytest.approx(released, abs=1e-6) if type(released) is float else released), (
            path
        )


def test_it_replays_with_no_mismatch(capsys):
    status, result = stcq(capsys, "replay", BAG)
    assert (status, result["decisions"], result["mismatches"], result["not_replayed"]) == (0, 88, 0, [])
    assert result["level"] == "protocol"


@pytest.mark.parametrize("name", ["release_0_2_0", "release_0_3_0"])
def test_those_of_later_releases_replay_too(name, capsys):
    status, result = stcq(capsys, "replay", STORED / f"{name}.mcap.zstd")
    assert (status, result["mismatches"], result["not_replayed"]) == (0, 0, [])
    assert result["decisions"] >= 8
