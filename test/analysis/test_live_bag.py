"""The bags and reports of real agents on real DDS."""

import json
import os
import signal
from contextlib import suppress
from pathlib import Path

import pytest
from mcap.reader import make_reader

from stcq_ros.analysis.bag import Bag
from support.live import LIVE, start_stcq, stcq, wait_for, write_mission

pytestmark = LIVE


def test_a_live_run_leaves_a_report_and_a_bag_that_replays_and_opens_elsewhere(tmp_path):
    out = tmp_path / "run"
    ran = json.loads(stcq("run", write_mission(tmp_path), "--out", out, "--json").stdout)
    assert ran["report"] == str(out / "report.html")
    assert "The fleet formed after" in (out / "report.html").read_text("utf-8")

    analysed = json.loads(stcq("analyze", out, "--out", tmp_path / "again.html", "--json").stdout)
    assert analysed["samples"] == ran["samples"]
    assert analysed["final_error"] == pytest.approx(ran["final_error"], abs=0.005)
    replayed = json.loads(stcq("replay", out, "--json").stdout)
    assert (replayed["mismatches"], replayed["not_replayed"]) == (0, [])
    assert replayed["decisions"] > 50

    with (out / "bag/bag_0.mcap").open("rb") as file:
        read = [
            (channel.topic, schema)
            for schema, channel, _ in make_reader(file, validate_crcs=True).iter_messages()
        ]
    types = Bag([out]).topics
    assert len(read) == analysed["messages_read"]
    assert all(
        schema.name == types[topic] and schema.encoding == "ros2msg" and schema.data for topic, schema in read
    )


@pytest.mark.parametrize("victim", ["run", "agent"])
def test_an_interrupted_or_failed_run_has_a_report_that_says_so(tmp_path, victim):
    out, mission = tmp_path / "run", write_mission(tmp_path, route=[{"duration": 600}], duration=600)
    with start_stcq("run", mission, "--out", out, "--json") as run:
        try:
            log = out / "logs/a_agent.log"
            wait_for(lambda: log.exists() and "running" in log.read_text())
            if victim == "run":
                run.send_signal(signal.SIGINT)
            else:
                os.kill(child_in_namespace(run.pid, "a"), signal.SIGKILL)
            told = "".join(run.communicate(timeout=120))
        finally:
            run.kill()
    assert run.returncode == 1
    assert str(out / "report.html") in told
    assert ("interrupted" if victim == "run" else "a_agent ended") in (out / "report.html").read_text("utf-8")


def child_in_namespace(parent, robot):
    for process in Path("/proc").glob("[0-9]*"):
        with suppress(OSError):
            mine = f"PPid:\t{parent}\n" in (process / "status").read_text()
            if mine and f"__ns:=/{robot}\0" in (process / "cmdline").read_text():
                return int(process.name)
    raise AssertionError(f"no agent of {robot}")
