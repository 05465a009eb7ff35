"""The manual's commands, examples and links work, and its figures are those that the commands print."""

import functools
import io
import json
import re
import shlex
import shutil
import subprocess
import sys
from contextlib import redirect_stdout
from decimal import Decimal
from pathlib import Path

import pytest

from stcq_ros.cli.main import COMMANDS, main, parse
from stcq_ros.design.rounding import up
from stcq_ros.protocol.quantizer import index_count
from support.live import LIVE, LiveFleet, write_mission

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
TUTORIAL = ROOT / "docs/tutorial.md"


def commands(page):
    """The words after `stcq` of each such line in a page's shell blocks."""
    blocks = re.findall(r"```(?:sh|bash|console)\n(.*?)```", page.read_text("utf-8"), re.DOTALL)
    lines = (line.strip().removeprefix("$ ") for line in "".join(blocks).replace("\\\n", " ").splitlines())
    return [shlex.split(line, comments=True)[1:] for line in lines if line.startswith("stcq ")]


def live(test):
    for mark in LIVE:
        test = mark(test)
    return test


def printed(*words):
    """What `stcq` prints for these arguments, with which it must succeed."""
    with redirect_stdout(io.StringIO()) as output:
        assert main(list(words)) == 0, words
    return output.getvalue()


@functools.cache
def designed(name):
    return json.loads(printed("design", str(ROOT / f"config/{name}.yaml"), "--json"))


def prose(page):
    return " ".join(page.read_text("utf-8").split())


def row(page, label):
    """The other cells of the one table row whose first cell begins with `label`."""
    lines = (ROOT / f"docs/{page}.md").read_text("utf-8").splitlines()
    (line,) = [line for line in lines if line.startswith(f"| {label}")]
    return line.split("|")[2:-1]


def assert_rounded(text, values):
    """The numbers in `text` are `values`, each rounded to the digits that it is written with."""
    figures = re.findall(r"-?\d+(?:\.\d+)?(?:e-?\d+)?", text.replace("\N{MINUS SIGN}", "-"))
    for figure, value in zip(map(Decimal, figures), values, strict=True):
        assert Decimal(value).quantize(figure) == figure, text


@pytest.fixture
def tutorial_folder(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "config", tmp_path / "config")
    monkeypatch.chdir(tmp_path)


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


def test_no_page_sends_the_reader_outside_the_checkout():
    assert [page.name for page in PAGES if re.search(r"\.\./shared|/work/", page.read_text("utf-8"))] == []


def test_troubleshooting_quotes_words_that_the_source_has():
    source = "".join(path.read_text("utf-8") for path in ROOT.glob("stcq_ros/**/*.py"))
    tables = (ROOT / "docs/troubleshooting.md").read_text("utf-8").split("## A robot stands still")[1]
    cells = " ".join(re.findall(r"^\| (.*?) \|", tables, re.MULTILINE))
    quotes = [quote for _, quote in re.findall(r"(`+)(.+?)\1", cells)]
    # A message is put together at these places: around a name, a figure, a reason or a state.
    parts = [part.strip() for quote in quotes for part in re.split(r"r2|…|[():]", quote)]
    assert len(quotes) >= 25
    assert [part for part in parts if part not in source] == []


def test_the_tutorial_shows_what_its_commands_print(tutorial_folder):
    steps = commands(TUTORIAL)
    before_ros = steps[: [words[0] for words in steps].index("run")]
    output = "".join(printed(*words) for words in before_ros).splitlines()
    shown = "".join(re.findall(r"```text\n(.*?)```", TUTORIAL.read_text("utf-8"), re.DOTALL)).splitlines()
    assert len(shown) >= 8
    assert [line for line in shown if line not in output] == []


@live
def test_the_tutorial_runs_on_ros(tutorial_folder):
    steps = [words for words in commands(TUTORIAL) if words[0] not in ("design", "simulate")]
    assert [words[0] for words in steps] == ["init", "run", "analyze", "replay"]
    for words in steps:
        code = f"import sys; sys.path.insert(0, {str(ROOT)!r}); from {main.__module__} import main; sys.exit(main())"
        done = subprocess.run([sys.executable, "-c", code, *words], capture_output=True, timeout=300)
        assert done.returncode == 0, (words, done.stdout, done.stderr)


@pytest.mark.parametrize("name", ["hexagon", "burgers"])
def test_the_certificate_page_gives_the_designs_figures(name):
    design = designed(name)
    noise = float(re.search(r"measured to within ([\d.]+) m", " ".join(design["assumptions"]))[1])
    values = [noise, design["initial_range"], design["range_floor"], design["range_floor"] / noise]
    values += [
        design["decay"],
        design["index_bits"],
        up(design["guaranteed_error"]),
        design["expected_error"],
    ]
    assert_rounded(" ".join(row("certificate", f"`config/{name}.yaml`")), values)


def test_the_certificate_page_gives_the_gain_over_the_papers_proof(tmp_path):
    (sentence,) = re.findall(r"it allows ω = (.*?)\. ", prose(ROOT / "docs/certificate.md"))
    mission = (ROOT / "config/paper.yaml").read_text("utf-8").replace("seminorm", "edgewise")
    (tmp_path / "ours.yaml").write_text(f"{mission}  decay: {sentence.split()[0]}\n", "utf-8")
    designs = [json.loads(printed("design", str(tmp_path / "ours.yaml"), "--json")), designed("paper")]
    assert_rounded(sentence, [design[key] for key in ("decay", "initial_range") for design in designs])


def test_the_readme_gives_the_designs_errors():
    (sentence,) = re.findall(r"The bounds are (.*?) for six Burgers", prose(PAGES[0]))
    designs = [designed("hexagon"), designed("burgers")]
    assert_rounded(
        sentence, [x for d in designs for x in (100 * d["resting_error_bound"], d["guaranteed_error"])]
    )


def test_the_theory_page_gives_the_figures_of_the_papers_example():
    design = designed("paper")
    run = json.loads(printed("simulate", str(ROOT / "config/paper.yaml"), "--events", "--json"))
    first, later = run["events"][:6], run["events"][6:10]
    rows = {
        "λ₂, Γ∞": [design["lambda2"], design["gamma_inf"]],
        "smallest odd R": [design["min_levels"]],
        "indices and bits": [index_count(3, design["levels"]), design["index_bits"]],
        "ω̃": [design["decay"]],
        "τ̃min": [design["min_interval"]["r1"], design["min_interval"]["r2"]],
        "indices at t = 0": [event["index"][0] for event in first],
        "next samples": [x for e in later for x in (e["t"], int(e["robot"][1:]), e["index"][0])],
        "samples in 16 s": [len(run["events"]), *run["samples"].values()],
    }
    for label, values in rows.items():
        assert_rounded(row("theory", label)[-1], values)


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
        formed, *robots = run_example("drive_the_fleet").splitlines()
        assert robots == ["a stopped rows", "b stopped rows"]
        assert fleet.error("rows") <= float(formed.split()[-2]) <= fleet.mission.tolerance
