"""A live bag of release 0.1.0, and the figures that this release read from it. Never make either anew.

Three Burger agents formed a triangle over DDS, travelled 0.2 m and changed its shape, under `stcq run`.
"""

import json
from pathlib import Path

import pytest

from support.bags import stcq

BAG = Path(__file__).parent / "stored/release_0_1_0.mcap.zstd"
FIGURES = BAG.with_name("release_0_1_0.json")


def leaves(value, path=()):
    """Every plain value of nested JSON, by its path."""
    if not value or not isinstance(value, dict | list):
        return {path: value}
    items = value.items() if isinstance(value, dict) else enumerate(value)
    return {where: leaf for key, item in items for where, leaf in leaves(item, (*path, key)).items()}


@pytest.mark.slow
def test_it_analyses_to_the_same_figures(tmp_path, capsys):
    status, result = stcq(capsys, "analyze", BAG, "--out", tmp_path / "report.html")
    found = leaves(result)
    assert status == 0
    for path, released in leaves(json.loads(FIGURES.read_text("utf-8"))).items():
        assert found[path] == (pytest.approx(released, abs=1e-6) if type(released) is float else released), (
            path
        )


def test_it_replays_with_no_mismatch(capsys):
    status, result = stcq(capsys, "replay", BAG)
    assert (status, result["decisions"], result["mismatches"], result["not_replayed"]) == (0, 88, 0, [])
    assert result["level"] == "protocol"
