"""`stcq doctor`: checks a live fleet against its mission, and moves nothing."""

import math
from argparse import ArgumentParser, Namespace
from dataclasses import asdict
from pathlib import Path

from ..errors import InputError
from ..mission.designer import design_mission
from ..mission.load import load_mission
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


def main(arguments: Namespace) -> int:
    """Listen, and print what was measured and each fault with its cure. Any fault makes the status 1."""
    if not 4.0 <= arguments.timeout < math.inf:
        raise InputError("--timeout must be at least 4 seconds, which it takes to measure")
    mission = load_mission(arguments.mission)
    design = design_mission(mission)
    require_ros()

    from ..ros.doctor.diagnosis import diagnose
    from ..ros.doctor.listener import observation

    with Progress("listening") as progress:
        observed = observation(mission, arguments.timeout, progress)
    reports, findings = diagnose(mission, design, observed)

    rows: list[tuple[str, ...]] = [
        ("robot", "sensor Hz", "odometry Hz", "clock s", "noise/preset", "twist", "sees", "agent")
    ]
    for name, report in reports.items():
        figures = (
            report.sensor_rate,
            report.odometry_rate,
            report.clock_offset,
            report.noise_ratio,
        )
        numbers = ("-" if value is None else f"{round(value, 1) + 0.0:.1f}" for value in figures)
        rows.append(
            (
                name,
                *numbers,
                report.twist or "-",
                " ".join(report.sees) or "-",
                report.agent or "none",
            )
        )
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
    lines += [f"\n{finding.robot}: {finding.problem}.\n  Cure: {finding.cure}." for finding in findings]
    lines.append(f"\nFaults: {len(findings)}." if findings else "\nNo fault found.")
    result = {
        "healthy": not findings,
        "findings": [asdict(finding) for finding in findings],
        "robots": {name: asdict(report) for name, report in reports.items()},
    }
    emit(arguments, result, "\n".join(lines))
    return int(bool(findings))
