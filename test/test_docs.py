"""The manual's commands, examples and links work."""

import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from stcq_ros.cli.main import COMMANDS, main, parse
from stcq_ros.ros.runtime.availability import has_ros
from support.live import LIVE, LiveFleet, write_mission

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def commands(page):
    """The words after `stcq` of each such line in a page's shell blocks."""
    blocks = re.findall(r"```(?:sh|bash|console)\n(.*?)```", page.read_text("utf-8"), re.DOTALL)
    lines = (line.strip().removeprefix("$ ") for line in "".join(blocks).replace("\\\n", " ").splitlines())
    return [shlex.split(line, comments=True)[1:] for line in lines if line.startswith("stcq ")]


def live(test):
    for mark in LIVE:
        test = mark(test)
    return test


def run_example(name):
    code = f"import runpy; runpy.run_path('examples/{name}.py')"
    done = subprocess.run([sys.executable, "-c", code], cwd=ROOT, capture_output=True, text=True, timeout=240)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_command_is_one_that_stcq_takes(page):
    for words in commands(page):
        assert parse(words).command == words[0]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_leads_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings], anchor


def test_the_readme_lists_every_page():
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in PAGES[0].read_text("utf-8")] == []


@pytest.mark.parametrize("command", COMMANDS)
def test_the_reference_names_every_option(command, capsys):
    with pytest.raises(SystemExit):
        parse([command, "--help"])
    section = (ROOT / "docs/cli.md").read_text("utf-8").split(f"## `stcq {command}`")[1].split("\n## ")[0]
    options = set(re.findall(r"^ +(--[a-z]+)", capsys.readouterr().out, re.MULTILINE)) - {"--json"}
    assert {option for option in options if option not in section} == set()


@pytest.mark.xdist_group("live")
def test_the_tutorial_runs_from_top_to_bottom(tmp_path):
    shutil.copytree(ROOT / "config", tmp_path / "config")
    steps = commands(ROOT / "docs/tutorial.md")
    if not has_ros():
        steps = steps[: [words[0] for words in steps].index("run")]
    assert len(steps) >= 5
    for words in steps:
        code = f"import sys; sys.path.insert(0, {str(ROOT)!r}); from {main.__module__} import main; sys.exit(main())"
        done = subprocess.run(
            [sys.executable, "-c", code, *words], cwd=tmp_path, capture_output=True, timeout=300
        )
        assert done.returncode == 0, (words, done.stdout, done.stderr)


@pytest.mark.parametrize("example", sorted(ROOT.glob("examples/*.py")), ids=lambda path: path.name)
def test_the_manual_shows_each_example_as_it_is(example):
    code = example.read_text("utf-8").split('"""')[2].strip()
    assert code in (ROOT / "docs/python.md").read_text("utf-8")


def test_the_simulation_example_runs():
    assert run_example("design_and_simulate").count("formed after") == 3


@live
def test_the_operator_example_runs(tmp_path):
    with LiveFleet(write_mission(tmp_path, formations={"rows": {"a": [0, 0], "b": [0.4, 0.2]}})) as fleet:
        fleet.start(autostart=False)
        fleet.until(lambda: fleet.all_say("ready"))
        assert sorted(run_example("drive_the_fleet").splitlines()) == ["a stopped rows", "b stopped rows"]
