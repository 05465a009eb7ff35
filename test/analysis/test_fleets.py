"""Bags of fleets that have a namespace."""

import pytest

from stcq_ros.analysis.bag import Bag, BagWriter
from stcq_ros.analysis.fleets import choose_fleet
from stcq_ros.analysis.metrics import summary
from stcq_ros.analysis.replay import replay
from stcq_ros.analysis.run import analyze
from stcq_ros.cli.main import main
from stcq_ros.mission.load import parse_mission
from support.bags import TRIANGLE, RecordedFleet

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def bags(tmp_path_factory):
    """A bag of each of two fleets with the same robots' names, and one that holds both."""
    folder = tmp_path_factory.mktemp("fleets")
    for seed, (name, namespace) in enumerate({"plain": "/", "lab": "/lab/a"}.items()):
        mission = parse_mission(f"{TRIANGLE}namespace: {namespace}")
        with RecordedFleet(mission, folder / name, seed) as fleet:
            fleet.run(3.0 + seed)
    both = Bag([folder / "plain", folder / "lab"])
    with BagWriter(folder / "both") as writer:
        for topic, kind in both.topics.items():
            writer.add_topic(topic, kind)
        for record in both.messages():
            writer.write(record.topic, record.time_ns, record.data)
    return folder


def analysed(bag, namespace=None):
    analysis = analyze([bag], namespace=namespace)
    assert not analysis.warnings
    return summary(analysis)["robots"]


def replayed(bag, namespace=None):
    findings, _ = replay([bag], namespace=namespace)
    assert findings.warnings == findings.gaps == []
    assert findings.mismatches.total() == findings.copies_used.total() == 0
    return findings.decisions


@pytest.mark.parametrize("result", [analysed, replayed])
def test_a_fleet_is_read_alike_alone_and_beside_another(bags, result):
    lab, plain = result(bags / "lab"), result(bags / "plain")
    assert lab != plain
    assert result(bags / "both", "lab/a") == lab
    assert result(bags / "both", "/") == plain


@pytest.mark.parametrize("command", ["analyze", "replay"])
def test_a_missing_or_wrong_choice_lists_the_fleets(bags, command, capsys):
    assert main([command, str(bags / "both")]) == 2
    assert "namespaces /, /lab/a. Choose one, as in --namespace /lab/a" in capsys.readouterr().err
    assert main([command, str(bags / "lab"), "--namespace", "/lab"]) == 2
    assert "no fleet in the namespace /lab, but in /lab/a" in capsys.readouterr().err


def test_a_bag_that_was_being_played_is_no_second_fleet():
    assert choose_fleet(["/lab/a/stcq/info", "/fleet/replay/a/stcq/info"]) == "/lab"
