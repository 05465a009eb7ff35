import json

from stcq_ros.cli.main import main
from stcq_ros.mission.load import load_mission


def test_init_writes_a_mission_that_design_takes(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert main(["init", "--robots", "4", "--shape", "grid", "--platform", "turtlebot4", "--json"]) == 0
    result, mission = json.loads(capsys.readouterr().out), load_mission("mission.yaml")
    assert (result["mission"], result["robots"]) == ("mission.yaml", ["r1", "r2", "r3", "r4"])
    assert (tuple(map(tuple, result["edges"])), mission.platform.preset) == (mission.edges, "turtlebot4")
    assert main(["design", "mission.yaml"]) == 0


def test_starts_may_be_negative_and_say_how_many_robots_there_are(tmp_path):
    assert main(["init", str(tmp_path / "m.yaml"), "--start", "-1", "-0.5", "-3.1", "--start", "0", "0"]) == 0
    robots = load_mission(tmp_path / "m.yaml").robots.values()
    assert [(robot.start, robot.heading) for robot in robots] == [((-1, -0.5), -3.1), ((0, 0), 0)]


def test_init_never_overwrites(tmp_path, capsys):
    (tmp_path / "m.yaml").write_text("mine")
    assert main(["init", str(tmp_path / "m.yaml")]) == 2
    assert "never overwritten" in capsys.readouterr().err
    assert (tmp_path / "m.yaml").read_text() == "mine"


def test_a_refusal_leaves_no_file(tmp_path, capsys):
    assert main(["init", str(tmp_path / "m.yaml"), "--robots", "0"]) == 2
    assert main(["init", str(tmp_path / "absent/m.yaml")]) == 2
    assert "cannot be written" in capsys.readouterr().err
    assert list(tmp_path.iterdir()) == []
