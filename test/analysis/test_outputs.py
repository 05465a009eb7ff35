"""What `stcq analyze` and `stcq simulate --plot` write, and where they refuse to."""

import csv
import shutil
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from PIL import Image

from stcq_ros.analysis.bag import BagWriter, encode
from stcq_ros.analysis.figures import thinned
from stcq_ros.cli.main import main
from support.bags import STRING, copy_bag, edited_json, on, stcq

ROOT = Path(__file__).parents[2]
PUBLIC = ROOT.parent / "shared/data/bags"


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def rows(path):
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


@pytest.fixture
def foreign(tmp_path):
    with BagWriter(tmp_path / "talker") as writer:
        writer.add_topic("/chatter", STRING)
        for time in range(3):
            writer.write("/chatter", time, encode(STRING, {"data": "hello"}))
    return tmp_path / "talker"


@pytest.mark.slow
def test_the_exports_hold_the_run_and_the_bag_is_untouched(plain, tmp_path, capsys):
    before = contents(plain.bag.parent)
    options = ["--out", tmp_path / "r.html", "--csv", tmp_path / "csv", "--figures", tmp_path / "figures"]
    status, result = stcq(capsys, "analyze", plain.bag, *options, "--gif", tmp_path / "top.gif")
    assert (status, result["report"]) == (0, str(tmp_path / "r.html"))
    assert contents(plain.bag.parent) == before
    samples = [
        (row["robot"], (int(row["index_x"]), int(row["index_y"])))
        for row in rows(tmp_path / "csv/samples.csv")
    ]
    assert sorted(samples) == sorted((event.robot, event.index) for event in plain.outcome.events)
    assert float(rows(tmp_path / "csv/error.csv")[-1]["error"]) == pytest.approx(
        result["final_error"], abs=1e-8
    )
    assert {row["robot"]: int(row["samples"]) for row in rows(tmp_path / "csv/robots.csv")} == result[
        "samples"
    ]
    for name in ("trajectories", "samples", "error", "intervals", "paths"):
        assert (tmp_path / f"figures/{name}.pdf").read_bytes().startswith(b"%PDF")
        assert ElementTree.parse(tmp_path / f"figures/{name}.svg").getroot().tag.endswith("svg")
    with Image.open(tmp_path / "top.gif") as animation:
        assert animation.n_frames == pytest.approx(10 * result["duration"], abs=2)


def test_text_from_a_bag_is_no_formula_in_csv(plain, tmp_path):
    from stcq_ros.analysis.export import csv_files
    from stcq_ros.analysis.run import analyze

    said = edited_json(
        lambda chunk: chunk["rows"][0].__setitem__(slice(2, None), [[["Note", "warning", "@k", "=1+1"]]])
    )
    run = analyze([copy_bag(plain.bag, tmp_path / "bag", on("/a/stcq/trace", 9, said))]).run
    assert ",'@k,'=1+1" in dict(csv_files([("-run", run)]))["notes.csv"].decode()
    positions = dict(csv_files([("-run", run)]))["positions.csv"].decode()
    assert "\n'-run," in positions
    assert ",-0." in positions  # numbers stay numbers


@pytest.mark.slow
def test_a_bag_cut_at_three_quarters_gives_a_report_and_a_replay(plain, tmp_path, capsys):
    whole = (plain.bag / "bag_0.mcap").read_bytes()
    (tmp_path / "cut.mcap").write_bytes(whole[: len(whole) * 3 // 4])
    status, result = stcq(capsys, "analyze", tmp_path / "cut.mcap", "--out", tmp_path / "r.html")
    assert status == 0
    assert 0 < sum(result["samples"].values()) < len(plain.outcome.events)
    assert "is cut short" in (tmp_path / "r.html").read_text("utf-8")
    status, result = stcq(capsys, "replay", tmp_path / "cut.mcap")
    assert (status, result["mismatches"]) == (0, 0)


def test_a_foreign_bag_is_listed(foreign, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    status, result = stcq(capsys, "analyze", foreign)
    assert (status, result["messages_read"], result["samples"]) == (0, 3, {})
    assert result["topics"] == {"/chatter": {"type": STRING, "messages": 3}}
    assert len(result["missing"]) == 3
    main(["analyze", str(foreign)])
    assert "nothing of this protocol" in capsys.readouterr().out
    assert main(["analyze", str(foreign), "--csv", "csv"]) == 2


@pytest.mark.skipif(not PUBLIC.is_dir(), reason="the public recordings (../shared/data) are absent")
@pytest.mark.parametrize(("name", "count"), [("mcap_v8_services", 10), ("sqlite_v4_empty_wal", 0)])
def test_the_command_lists_a_public_bag(tmp_path, capsys, name, count):
    bag = shutil.copytree(PUBLIC / name, tmp_path / name)
    status, result = stcq(capsys, "analyze", bag, "--out", tmp_path / "r.html")
    assert (status, result["messages_read"]) == (0, count)


def test_the_default_report_replaces_nothing_and_stays_out_of_the_bag(foreign, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert [stcq(capsys, "analyze", foreign)[1]["report"] for _ in range(2)] == [
        "talker_report.html",
        "talker_report_2.html",
    ]
    before = contents(foreign)
    monkeypatch.chdir(foreign)
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    assert Path(stcq(capsys, "analyze", ".")[1]["report"]).is_file()
    assert contents(foreign) == before


@pytest.mark.parametrize(
    "option",
    [
        "--out mine/old.html",
        "--out talker/new.html",
        "--out talker",
        "--out new.txt",
        "--out mine/old.html/new.html",
        "--csv mine",
        "--csv talker/csv",
        "--figures mine/old.html",
        "--gif new.mp4",
    ],
)
def test_a_bad_place_is_refused_before_anything_is_written(
    plain, foreign, tmp_path, monkeypatch, capsys, option
):
    monkeypatch.chdir(tmp_path)
    Path("mine").mkdir()
    Path("mine/old.html").write_text("mine")
    before = contents(tmp_path)
    assert main(["analyze", str(plain.bag), *option.split()]) == 2
    assert option.split()[1] in capsys.readouterr().err
    assert contents(tmp_path) == before


def test_simulate_draws_the_paper_s_figures_once(tmp_path, capsys):
    words = ["simulate", str(ROOT / "config/paper.yaml"), "--plot", str(tmp_path / "paper.pdf")]
    assert main(words) == 0
    assert (tmp_path / "paper.pdf").read_bytes().startswith(b"%PDF")
    assert main(words) == 2
    assert "never overwritten" in capsys.readouterr().err


def test_thinning_keeps_a_lone_peak_and_both_ends():
    values = np.zeros(100_003)
    values[[12_345, 77_777]] = 1.0, -1.0
    kept = thinned(values)
    assert len(kept) < 1600
    assert {0, 12_345, 77_777, 100_002} <= set(kept.tolist())


@pytest.mark.slow
def test_neither_command_imports_ros(plain):
    code = (
        "import sys, stcq_ros.cli.analyze; from stcq_ros.cli.main import main; main(['replay', sys.argv[1]]);"
        "sys.exit(any(name.startswith(('rclpy', 'std_msgs', 'stcq_ros.ros')) for name in sys.modules))"
    )
    done = subprocess.run([sys.executable, "-c", code, plain.bag], cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert "none differs" in done.stdout
