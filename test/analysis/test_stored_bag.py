"""A bag of format 1, which every later release must open and analyse. Never make it anew: add one for a new format.

Two real agents formed a pair and changed its shape under `stcq run`. Their trace has recaps, copies of frames and
checksums. The samples, the error and the settling time below are what that run's referee printed.
"""

import json
from pathlib import Path

import pytest

from stcq_ros.analysis.bag import Bag
from stcq_ros.analysis.metrics import summary
from stcq_ros.analysis.run import analyze
from stcq_ros.analysis.trace_chunks import read_chunk
from stcq_ros.robot.formats.trace import decode_action, decode_event, encode
from support.bags import copy_bag, stcq

STORED = Path(__file__).parent / "stored/format_1.mcap.zstd"


@pytest.mark.slow
def test_it_is_analysed_as_when_it_was_made(tmp_path, capsys):
    status, result = stcq(capsys, "analyze", STORED, "--out", tmp_path / "report.html")
    assert (status, result["warnings"], result["messages_read"]) == (0, [], 926)
    assert result["samples"] == {"a": 13, "b": 13}
    assert result["final_error"] == pytest.approx(0.00175, abs=1e-4)
    assert result["settling_time"] == pytest.approx(4.656, abs=0.02)
    assert [leg["shape"] for leg in result["legs"]] == ["home", "wide"]
    assert result["robots"]["a"]["causes"] == {"start": 2, "threshold": 4, "max_interval": 7}
    assert result["robots"]["b"]["frames_read"] == {"sample": 13, "guard": 29, "search": 9, "survey": 0}


def test_its_measurements_still_tell_the_error(tmp_path):
    bag = copy_bag(STORED, tmp_path / "bag", lambda record: None if "truth" in record.topic else record)
    result = summary(analyze([bag]))
    assert (result["error_source"], result["converged"]) == ("measurements", True)
    assert result["settling_time"] == pytest.approx(4.656, abs=0.5)


def test_every_event_and_action_in_it_keeps_its_fields():
    for record in Bag([STORED]).messages(["/a/stcq/trace", "/b/stcq/trace"]):
        for _, event, *done in read_chunk("", record).rows:
            pairs = [(item, decode_action(item)) for actions in done for item in actions]
            pairs += [(event, decode_event(event))] if event[0] != "Frame" else []
            for item, decoded in pairs:
                assert json.loads(json.dumps(encode(decoded)))[: len(item)] == item


def test_it_replays_at_the_level_of_the_protocol(capsys):
    status, result = stcq(capsys, "replay", STORED)
    assert (status, result["level"], result["decisions"]) == (0, "protocol", 78)
