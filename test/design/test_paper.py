"""The paper's example, through the command line where it prints the figure."""

import json
import re

import pytest

from stcq_ros.cli.main import main
from stcq_ros.mission.designer import design_mission
from stcq_ros.sim.exact import simulate_exact
from support.fleets import CONFIG, paper


def test_the_design_has_the_papers_figures(capsys):
    assert main(["design", str(CONFIG / "paper.yaml"), "--json"]) == 0
    design = json.loads(capsys.readouterr().out)
    assert design["lambda2"] == 1.0
    assert 5 / 3 <= design["gamma_inf"] < 5 / 3 + 1e-9
    assert (design["levels"], design["min_levels"], design["index_bits"]) == (19, 13, 6)
    assert design["decay"] == pytest.approx(0.21446004, abs=5e-9)
    assert (design["initial_range"], design["range_floor"]) == (pytest.approx(10 / 3), 0.0)
    assert list(design["min_interval"].values()) == pytest.approx(
        [2.1925e-3, *[8.5749e-3] * 4, 2.1925e-3], abs=5e-8
    )


def test_the_run_has_the_recomputed_samples():
    outcome = simulate_exact(paper(), design_mission(paper()))
    assert [(event.time, event.index) for event in outcome.events[:6]] == [
        (0.0, (index,)) for index in (5, 5, 1, -6, -5, 0)
    ]
    assert [(round(event.time, 6), event.robot, *event.index) for event in outcome.events[6:10]] == [
        (0.041845, "r1", 5),
        (0.049760, "r4", -5),
        (0.064951, "r6", 0),
        (0.076463, "r5", -5),
    ]
    assert list(outcome.summary()["samples"].values()) == [41, 19, 17, 31, 19, 31]


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("gain: 1.0", "decay: 0.2145", r"ω ≤ ω̃ is broken.*0\.21446004.*rounded up.*decay: 0\.21446 or less"),
        ("levels: 19", "levels: 11", r"δ \+ d/R < λ2/\(2Γ∞\) is broken for r[16].*levels: 13 or more"),
        ("r3: 0.09", "r3: 0.25", r"broken for r3.*threshold: 0\.194 or less"),
        ("initial_bound: 1.0", "initial_bound: 0.9", r"start of r5 is outside E0.*0\.942 or more"),
    ],
)
def test_what_the_theorem_does_not_cover_is_refused_with_the_nearest_value(old, new, words, tmp_path, capsys):
    file = tmp_path / "mission.yaml"
    file.write_text(paper().text.replace(old, new))
    assert main(["design", str(file)]) == 2
    assert re.search(words, capsys.readouterr().err, re.DOTALL)
