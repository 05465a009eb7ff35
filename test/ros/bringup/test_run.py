"""`stcq run`, on real processes and real DDS."""

import json
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from stcq_ros.analysis.bag import Bag, decode
from stcq_ros.analysis.metrics import summary
from stcq_ros.analysis.run import analyze
from support.live import LIVE, ROOT, start_stcq, stcq, wait_for, write_mission, write_planned_mission

pytestmark = LIVE


def processes_of(out):
    """The ids of the live processes whose command line names the run's own copy of the mission."""
    found = []
    for entry in Path("/proc").glob("[0-9]*/cmdline"):
        try:
            if str(out / "mission.yaml").encode() in entry.read_bytes():
                found.append(int(entry.parent.name))
        except OSError:
            continue  # it has just ended
    return found


@pytest.mark.usefixtures("own_designs")
def test_real_agents_converge_and_the_bag_shows_it(tmp_path):
    out = tmp_path / "run"
    done = stcq("run", write_mission(tmp_path, robots=3), "--out", out, "--json")
    assert done.returncode == 0, done.stdout + done.stderr
    result = json.loads(done.stdout)
    assert result["converged"]
    assert (result["saturations"], result["contacts"]) == (0, 0)
    assert not processes_of(out)

    bag = Bag([out / "bag"])
    last = {record.topic: record for record in bag.messages()}
    assert not bag.warnings
    at = {}
    for robot in "abc":
        assert bag.counts[f"/{robot}/stcq/index"] == result["samples"][robot] > 1
        assert bag.counts[f"/{robot}/scan"] > 0
        position, twist = (decode(last[topic]) for topic in (f"/{robot}/ground_truth", f"/{robot}/cmd_vel"))
        at[robot] = complex(position.pose.position.x, position.pose.position.y)
        twist = getattr(twist, "twist", twist)
        assert (twist.linear.x, twist.linear.y, twist.angular.z) == (0.0, 0.0, 0.0)
    assert at["b"] - at["a"] == pytest.approx(0.6, abs=0.06)
    assert at["c"] - at["b"] == pytest.approx(0.6j, abs=0.06)


LATE_RECORDER = """
import sys, time
from stcq_ros.cli.main import main
from stcq_ros.ros.bringup import live_run

def late(node, mission, robots, bag, recording=live_run.Recording):
    logs = [bag.parent / f"logs/{robot}_agent.log" for robot in robots]
    while not all(log.read_text() for log in logs):
        time.sleep(0.1)
    time.sleep(4)
    return recording(node, mission, robots, bag)

live_run.Recording = late
main(sys.argv[1:])
"""


def test_the_fleet_waits_for_a_recorder_that_finds_it_late(tmp_path):
    words = ["run", write_mission(tmp_path, duration=2), "--out", tmp_path / "run", "--json"]
    done = subprocess.run([sys.executable, "-c", LATE_RECORDER, *words], capture_output=True, timeout=180)
    assert done.stdout, done.stderr
    samples, bag = json.loads(done.stdout)["samples"], Bag([tmp_path / "run/bag"])
    for robot in "ab":
        assert len(list(bag.messages([f"/{robot}/stcq/index"]))) == samples[robot] > 0


def test_a_run_with_no_starts_and_a_turn_forms_is_reported_and_replays(tmp_path):
    route = [{"duration": 3, "turn": 0.6}]
    out, path = tmp_path / "run", write_planned_mission(tmp_path, robots=["a", "b", "c"], route=route)
    done = stcq("run", path, "--out", out, "--json")
    assert done.returncode == 0, done.stdout + done.stderr
    assert "ends turned by" in (out / "report.html").read_text()
    figures = summary(analyze([out]))
    assert figures["converged"]
    assert figures["legs"][-1]["plan"]["angle"] == pytest.approx(0.6, abs=0.05)
    replayed = stcq("replay", out, "--json")
    assert replayed.returncode == 0, replayed.stdout + replayed.stderr
    assert json.loads(replayed.stdout)["level"] == "exact"


def test_the_papers_example_runs(tmp_path):
    done = stcq("run", ROOT / "config/paper.yaml", "--out", tmp_path / "run", "--json")
    assert done.returncode == 0, done.stdout + done.stderr
    assert json.loads(done.stdout)["final_error"] < 0.02


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGKILL], ids=["ctrl-c", "killed"])
def test_no_process_outlives_the_run(tmp_path, number):
    out = tmp_path / "run"
    # It only gets to `running` if the run sends the heartbeat that the mission asks for.
    mission = write_mission(tmp_path, route=[{"duration": 600}], duration=600, safety={"heartbeat": 2.0})
    with start_stcq("run", mission, "--out", out) as run:
        try:
            log = out / "logs/a_agent.log"
            wait_for(lambda: log.exists() and "running" in log.read_text())
            assert len(processes_of(out)) == 3
            run.send_signal(number)
            _, errors = run.communicate(timeout=60)
        finally:
            run.kill()
    if number == signal.SIGINT:
        assert not processes_of(out)
        assert run.returncode == 1
        assert "Traceback" not in errors
        assert any(Bag([out / "bag"]).messages())
    wait_for(lambda: not processes_of(out))


def test_an_existing_run_is_never_overwritten(tmp_path):
    earlier = tmp_path / "run/report.html"
    earlier.parent.mkdir()
    earlier.write_text("mine")
    done = stcq("run", write_mission(tmp_path), "--out", earlier.parent)
    assert done.returncode == 2
    assert "never overwritten" in done.stderr
    assert list(earlier.parent.iterdir()) == [earlier]
    assert earlier.read_text() == "mine"
