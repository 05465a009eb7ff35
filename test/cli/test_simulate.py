"""`stcq simulate`, as a script would use it."""

import json

import pytest
import yaml

from stcq_ros.cli.main import main
from support.trial import CONFIG


def changed(tmp_path, name, **changes):
    path = tmp_path / "mission.yaml"
    path.write_text(yaml.safe_dump(yaml.safe_load((CONFIG / name).read_text("utf-8")) | changes))
    return str(path)


def test_the_papers_example_gives_its_events(capsys):
    assert main(["simulate", str(CONFIG / "paper.yaml"), "--json", "--events"]) == 0
    result = json.loads(capsys.readouterr().out)
    assert list(result["samples"].values()) == [41, 19, 17, 31, 19, 31]
    assert [event["index"] for event in result["events"][:6]] == [[5], [5], [1], [-6], [-5], [0]]
    assert result["events"][6] == {"t": pytest.approx(0.041845, abs=1e-6), "robot": "r1", "index": [5]}
    assert (result["converged"], result["saturations"]) == (True, 0)


def test_a_run_that_ends_unformed_exits_with_1(tmp_path, capsys):
    assert main(["simulate", changed(tmp_path, "hexagon.yaml", duration=2), "--json"]) == 1
    result = json.loads(capsys.readouterr().out)
    assert (result["converged"], result["settling_time"], result["samples_to_settle"]) == (False, None, None)


def test_a_seed_decides_the_whole_run(tmp_path, capsys):
    path, outputs = changed(tmp_path, "hexagon.yaml", duration=3), []
    for seed in ("1", "1", "2"):
        main(["simulate", path, "--json", "--events", "--seed", seed])
        outputs.append(capsys.readouterr().out)
    assert outputs[0] == outputs[1] != outputs[2]


def test_a_fleet_that_cannot_start_says_why(tmp_path, capsys):
    path = changed(tmp_path, "hexagon.yaml", world={"walls": [[0.7, -2.0, 0.7, 2.0]]})
    assert main(["simulate", path]) == 1
    assert "in doubt about r1: move it" in capsys.readouterr().out


def test_a_mission_that_asks_for_a_heartbeat_is_given_one(tmp_path):
    assert main(["simulate", changed(tmp_path, "hexagon.yaml", duration=15, safety={"heartbeat": 0.5})]) == 0


def test_the_exact_simulator_refuses_a_route(capsys):
    assert main(["simulate", str(CONFIG / "tour.yaml"), "--exact"]) == 2
    assert "runs no route" in capsys.readouterr().err
