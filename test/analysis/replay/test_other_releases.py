"""Bags that other code recorded are replayed at the level of the protocol."""

import json
import math
from base64 import b64decode, b64encode
from pathlib import Path

import pytest
import yaml

from stcq_ros.analysis.bag import Bag, decode
from stcq_ros.cli.main import main
from stcq_ros.mission import designer
from support.bags import copy_bag, edited, edited_json, on, rows_of, stcq

STORED = Path(__file__).parents[1] / "stored"
PAIR = STORED / "format_1.mcap.zstd"  # of release 0.1.0: robots a and b, and two epochs


def changed(topic, edit):
    change = edited_json(edit)
    return lambda record: change(record) if record.topic.endswith(topic) else record


def relabelled(bag, target, **labels):
    return copy_bag(bag, target, changed("stcq/info", lambda info: info.update(labels)))


def with_row(source, target, kind, number, edit):
    """A copy in which `edit` has altered one of the rows of `a` that hold an event or action of this kind."""
    seen = iter(range(10**9))

    def edit_chunk(chunk):
        for _, event, *done in chunk["rows"]:
            items = {item[0]: item for item in (event, *(done[0] if done else ()))}
            if kind in items and next(seen) == number:
                edit(items)

    return copy_bag(source, target, changed("/a/stcq/trace", edit_chunk))


@pytest.fixture(scope="module")
def later(toured, tmp_path_factory):
    """A bag with this release's trace, under another release's name."""
    return relabelled(toured.bag, tmp_path_factory.mktemp("later") / "bag", release="0.99.0")


@pytest.fixture(params=["0.1.0", "0.99.0"])
def bag(request):
    return PAIR if request.param == "0.1.0" else request.getfixturevalue("later")


def samples(bag):
    return [item for row in rows_of(bag, "a") for done in row[2:] for item in done if item[0] == "Sampled"]


def second_of_last_epoch(bag):
    epochs = [sample[1] for sample in samples(bag)]
    assert epochs[0] != epochs[-1]
    return epochs.index(epochs[-1]) + 1


def test_an_unaltered_bag_passes_without_the_designer_and_says_at_which_level(bag, capsys, monkeypatch):
    for name in ("tuned_design", "_quick_design"):
        monkeypatch.delattr(designer, name)
    status, result = stcq(capsys, "replay", bag)
    assert (status, result["level"], result["inferred_epochs"]) == (0, "protocol", int(bag == PAIR))
    assert result["decisions"] > 4 * len(samples(bag))
    main(["replay", str(bag)])
    assert "at the level of the protocol" in capsys.readouterr().out


def test_losses_restarts_and_clocks_apart_pass_at_both_levels(troubled, tmp_path, capsys):
    status, result = stcq(capsys, "replay", troubled.bag)
    assert (status, result["level"]) == (0, "exact")
    status, result = stcq(capsys, "replay", relabelled(troubled.bag, tmp_path / "bag", release="0.99.0"))
    assert (status, result["level"], result["inferred_epochs"]) == (0, "protocol", 0)


@pytest.mark.slow
@pytest.mark.parametrize("level", ["exact", "protocol"])
def test_a_planned_run_passes_at_both_levels_and_an_altered_index_is_found(planned, tmp_path, capsys, level):
    bag = planned.bag if level == "exact" else relabelled(planned.bag, tmp_path / "later", release="0.99.0")
    status, result = stcq(capsys, "replay", bag)
    assert (status, result["level"], result["inferred_epochs"]) == (0, level, 0)
    assert result["decisions"] > 4 * len(samples(bag))
    altered = with_row(bag, tmp_path / "altered", "Sampled", second_of_last_epoch(bag), raise_index)
    traces = copy_bag(altered, tmp_path / "bag", lambda r: None if r.topic.endswith("index") else r)
    status, result = stcq(capsys, "replay", traces)
    assert (status, result["level"], result["first_mismatch"]["robot"]) == (1, level, "a")


def test_an_index_altered_on_its_topic_is_found(bag, tmp_path, capsys):
    @edited
    def alter(fields):
        fields["data"][4] += 1

    status, result = stcq(capsys, "replay", copy_bag(bag, tmp_path / "bag", on("/b/stcq/index", 2, alter)))
    assert status == 1
    assert "/b/stcq/index differs" in result["first_mismatch"]["cause"]


def raise_index(items):
    items["Sampled"][3][0] += 1
    items["SendIndex"][1][4] += 1


def move_neighbour(items):
    items["Sampled"][7]["b"][0] += 0.25  # more than a step of the quantizer


def postpone(items):
    items["WakeAt"][1] += 0.01
    items["Sampled"][9:10] = [due + 0.01 for due in items["Sampled"][9:10]]


def raise_sent_index(items):
    items["SendIndex"][1][4] += 1


@pytest.mark.parametrize("epoch", ["first", "last"])
@pytest.mark.parametrize(
    ("edit", "cause"),
    [
        (raise_index, "another index"),
        (move_neighbour, "another index"),
        (postpone, "another time"),
        (raise_sent_index, "not that of the sample"),
    ],
)
def test_an_altered_sample_is_found_by_the_traces_alone(bag, tmp_path, capsys, epoch, edit, cause):
    traces = copy_bag(bag, tmp_path / "traces", lambda r: r if r.topic.endswith(("info", "trace")) else None)
    number = 1 if epoch == "first" else second_of_last_epoch(bag)
    status, result = stcq(capsys, "replay", with_row(traces, tmp_path / "bag", "Sampled", number, edit))
    assert status == 1
    assert cause in result["first_mismatch"]["cause"]


def test_an_altered_index_that_was_heard_is_found_by_the_traces_alone(bag, tmp_path, capsys):
    def alter(items):
        items["IndexHeard"][2][4] += 1

    traces = copy_bag(bag, tmp_path / "traces", lambda r: r if r.topic.endswith(("info", "trace")) else None)
    status, result = stcq(capsys, "replay", with_row(traces, tmp_path / "bag", "IndexHeard", 2, alter))
    assert (status, result["first_mismatch"]["robot"]) == (1, "a")


def test_an_altered_beacon_is_found(bag, tmp_path, capsys):
    def alter(items):
        data = b64decode(items["BeaconHeard"][2])
        items["BeaconHeard"][2] = b64encode(data[:-1] + bytes([data[-1] ^ 1])).decode()

    status, result = stcq(capsys, "replay", with_row(bag, tmp_path / "bag", "BeaconHeard", 20, alter))
    assert status == 1
    assert "/stcq/beacon differs" in result["first_mismatch"]["cause"]


def test_edited_code_under_the_same_release_is_told_from_an_altered_bag(plain, tmp_path, capsys):
    def steer_otherwise(items):
        items["Drive"][1] += 0.01

    status, result = stcq(capsys, "replay", relabelled(plain.bag, tmp_path / "alike", source="other"))
    assert (status, result["level"], result["warnings"]) == (0, "exact", [])
    altered = with_row(plain.bag, tmp_path / "altered", "Drive", 30, steer_otherwise)
    status, result = stcq(capsys, "replay", altered)
    assert (status, result["level"]) == (1, "exact")
    status, result = stcq(capsys, "replay", relabelled(altered, tmp_path / "edited", source="other"))
    assert (status, result["level"]) == (0, "protocol")
    assert "other code that is also called release" in result["warnings"][0]


def test_a_bag_of_the_first_release_can_be_remeasured(tmp_path, capsys):
    info = json.loads(decode(next(iter(Bag([PAIR]).messages(["/a/stcq/info"])))).data)
    mission = yaml.safe_load(info["mission"])
    mission["platform"].setdefault("sensor", {})["mount"] = [0, 0, 0.05]
    (tmp_path / "turned.yaml").write_text(yaml.safe_dump(mission))
    status, result = stcq(capsys, "replay", PAIR, "--mission", tmp_path / "turned.yaml")
    measurements = result["open_loop"]["measurements"]
    assert (status, result["level"], len(measurements)) == (0, "protocol", 26)
    assert "approximate" in result["warnings"][0]
    for one in measurements:
        turn = complex(*one["changed"]) / complex(*one["recorded"])
        assert turn == pytest.approx(complex(math.cos(0.05), math.sin(0.05)), abs=0.015)  # moving, at 5 Hz
