"""`stcq doctor`: checks a live or recorded fleet against its mission, measures its platform, and moves nothing."""

import json
import math
import os
from argparse import ArgumentParser, Namespace
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from ..analysis.doctor.calibration import Calibration
from ..analysis.doctor.diagnosis import Diagnosis, diagnose
from ..analysis.doctor.finding import FLEET, Finding
from ..analysis.doctor.observation import Observation
from ..errors import InputError
from ..files import exists_error, write_new
from ..mission.designer import design_mission, fingerprint
from ..mission.load import load_mission
from ..mission.model import Mission
from ..ros.runtime.availability import require_ros
from .output import Progress, emit


def configure(parser: ArgumentParser) -> None:
    """Declare the arguments."""
    parser.add_argument("mission", type=Path, help="the mission file")
    parser.add_argument(
        "--timeout",
        type=float,
        default=10.0,
        metavar="SECONDS",
        help="how long to wait for silent topics (10)",
    )
    parser.add_argument("--bag", type=Path, help="check this recording instead of a live fleet; needs no ROS")
    parser.add_argument(
        "--write", type=Path, metavar="FILE", help="write a copy of the mission with the platform as measured"
    )


def main(arguments: Namespace) -> int:
    """Print what was measured and each fault with its cure. Any fault makes the status 1.

    With `--write`, the faults are those that remain with the written mission.
    """
    if not 4.0 <= arguments.timeout < math.inf:
        raise InputError("--timeout must be at least 4 seconds, which it takes to measure")
    mission = load_mission(arguments.mission)
    more: dict[str, Any] = {}
    lines: list[str] = []
    if arguments.write is None:
        design = design_mission(mission)
        diagnosis = diagnose(
            mission, design, _observe(mission, arguments), f"{fingerprint(mission, design):08x}"
        )
    else:
        diagnosis, more, lines = _write(mission, arguments)
    result = {
        "healthy": not diagnosis.findings,
        "findings": [asdict(finding) for finding in diagnosis.findings],
        "unchecked": [asdict(gap) for gap in diagnosis.unchecked],
        "robots": {name: asdict(report) for name, report in diagnosis.reports.items()},
    }
    emit(arguments, result | more, "\n".join([*_table(diagnosis), *lines, *_verdict(diagnosis)]))
    return int(bool(diagnosis.findings))


def _observe(mission: Mission, arguments: Namespace) -> Observation:
    if arguments.bag is not None:
        from ..analysis.doctor.recording import recorded

        with Progress("reading") as progress:
            return recorded(mission, arguments.bag, progress)
    require_ros()

    from ..ros.doctor.listener import observation

    with Progress("listening") as progress:
        return observation(mission, arguments.timeout, progress, search=arguments.write is not None)


def _write(given: Mission, arguments: Namespace) -> tuple[Diagnosis, dict[str, Any], list[str]]:
    """The diagnosis of the measured mission, and what there is to say of the file, as JSON and as lines."""
    path = arguments.write
    if os.path.lexists(path):
        raise exists_error(path)
    observed = _observe(given, arguments)
    calibration = Calibration(replace(given, source=str(path)), observed)
    mission, design, refusals = calibration.mission, None, []
    try:
        design = design_mission(mission)
    except InputError as error:
        cause = str(error).removeprefix(f"{mission.source}: ").rstrip(".")
        problem = f"with the platform as measured, the mission is refused: {cause}"
        refusals.append(
            Finding(FLEET, "file", problem, f"change that in {path}, and check it with `stcq design`")
        )
    diagnosis = diagnose(mission, design, observed, fingerprint="")  # no agent has the new file yet
    diagnosis.findings[:0] = refusals
    if all(report.sensor_rate is None for report in diagnosis.reports.values()):
        nothing: dict[str, Any] = {"written": None, "measured": {}, "changes": {}, "unmeasured": {}}
        return diagnosis, nothing, [f"\nNo sensor was heard, so {path} is not written."]
    write_new(path, calibration.text().encode())
    lines = [f"\nWrote {path}, with {'these changes:' if calibration.changes else 'no change.'}"]
    lines += [f"  {key}: {json.dumps(value)}" for key, value in calibration.changes.items()]
    lines += ["Not measured, so check these keys of its `platform` yourself:"]
    lines += [f"  {line}" for line in calibration.left_to_check()]
    more = {key: getattr(calibration, key) for key in ("measured", "changes", "unmeasured")}
    return diagnosis, {"written": str(path), **more}, lines


def _table(diagnosis: Diagnosis) -> list[str]:
    rows: list[tuple[str, ...]] = [
        ("robot", "sensor Hz", "odometry Hz", "clock s", "noise/preset", "rays", "twist", "sees", "agent")
    ]
    for name, report in diagnosis.reports.items():
        figures = (report.sensor_rate, report.odometry_rate, report.clock_offset, report.noise_ratio)
        numbers = ("-" if value is None else f"{round(value, 1) + 0.0:.1f}" for value in figures)
        words = (str(report.rays or ""), report.twist, " ".join(report.sees))
        rows.append((name, *numbers, *(word or "-" for word in words), report.agent or "none"))
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]


def _verdict(diagnosis: Diagnosis) -> list[str]:
    """Robots of which the same is said share an entry."""
    gaps: dict[tuple[str, str], list[str]] = {}
    for gap in diagnosis.unchecked:
        gaps.setdefault((gap.what, gap.why), []).append(gap.robot)
    faults: dict[tuple[str, str], list[str]] = {}
    for finding in diagnosis.findings:
        faults.setdefault((finding.problem, finding.cure), []).append(finding.robot)
    lines = ["\nNot checked:"] if gaps else []
    lines += [f"  {', '.join(robots)}: {what}; {why}." for (what, why), robots in gaps.items()]
    lines += [
        f"\n{', '.join(robots)}: {problem}.\n  Cure: {cure}." for (problem, cure), robots in faults.items()
    ]
    return [*lines, f"\nFaults: {len(diagnosis.findings)}." if faults else "\nNo fault found."]
