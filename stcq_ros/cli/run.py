"""`stcq run`: the built-in world and one process for each robot, over DDS on loopback."""

import sys
import time
from argparse import ArgumentParser, Namespace
from pathlib import Path

from ..errors import InputError, RunError
from ..files import write_new
from ..mission.designer import design_mission
from ..mission.load import load_mission
from ..ros.runtime.availability import require_ros
from ..ros.runtime.isolation import claim_domain
from .outcome import add_run_options, report_outcome
from .output import Progress

MAX_LIVE_ROBOTS = 30
"""On loopback, Fast DDS looks for no more than 32 processes of a domain."""


def configure(parser: ArgumentParser) -> None:
    """Declare the arguments."""
    add_run_options(parser)
    parser.add_argument(
        "--out",
        type=Path,
        metavar="DIR",
        help="a new or empty folder for the bag and the report (default: runs/TIME)",
    )


def main(arguments: Namespace) -> int:
    """Run, and print the outcome."""
    mission = load_mission(arguments.mission)
    if len(mission.names) > MAX_LIVE_ROBOTS:
        raise InputError(
            f"{mission.source}: `run` takes at most {MAX_LIVE_ROBOTS} robots; `stcq simulate` takes more"
        )
    with Progress("designing") as progress:
        design_mission(mission, progress)
    require_ros()
    out = arguments.out or Path("runs") / time.strftime("%Y%m%d_%H%M%S")
    _claim_folder(out)

    from ..ros.bringup.live_run import run_mission

    domain = claim_domain()
    print(f"Starting {len(mission.names)} robots on loopback, ROS_DOMAIN_ID={domain}.", file=sys.stderr)
    try:
        with Progress("running") as progress:
            outcome, cut_short = run_mission(mission, out, domain, arguments.seed, progress)
    except RunError as error:
        report = _leave_report(out, [str(error)])
        raise RunError(f"{error}\nReport: {report}" if report else str(error)) from error
    files = {"bag": out / "bag"}
    if report := _leave_report(out, [f"the run was cut short: {outcome.notes[-1]}"] if cut_short else []):
        files["report"] = report
    return max(report_outcome(arguments, mission, outcome, files), int(cut_short or not report))


def _leave_report(out: Path, remarks: list[str]) -> Path | None:
    """Make the report from the bag. If that fails, the run's own outcome is still worth telling."""
    from ..analysis.report import report_of
    from ..analysis.run import analyze

    try:
        with Progress("reporting") as progress:
            write_new(out / "report.html", report_of([analyze([out / "bag"], progress)], remarks))
    except InputError as error:
        print(f"stcq run: there is no report: {error}", file=sys.stderr)
        return None
    return out / "report.html"


def _claim_folder(out: Path) -> None:
    try:
        out.mkdir(parents=True, exist_ok=True)
        if any(out.iterdir()):
            raise InputError(f"{out} is not empty, and a run is never overwritten: give --out a new folder")
        (out / "logs").mkdir()
    except OSError as error:
        raise InputError(f"cannot write to {out} ({error.strerror}): give --out another folder") from error
