"""`stcq replay`: a bag's inputs through the robots' own code, decision by decision."""

from argparse import ArgumentParser, Namespace
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import asdict
from math import dist
from pathlib import Path
from statistics import median
from typing import Any

from .. import __version__
from ..analysis.replay import Finding, Findings, replay
from ..analysis.replay.findings import FRAME_COUNTS
from ..analysis.verdict import counted, length
from ..mission.load import load_mission
from .bags import add_namespace_option
from .outcome import printable
from .output import Progress, emit


def configure(parser: ArgumentParser) -> None:
    """Declare the arguments."""
    parser.add_argument(
        "bags", type=Path, nargs="+", metavar="BAG", help="a bag or a run's folder; several are merged"
    )
    add_namespace_option(parser)
    parser.add_argument(
        "--mission",
        type=Path,
        metavar="FILE",
        help="also show what this file's platform.sensor and platform.body would have measured (open loop)",
    )


def main(arguments: Namespace) -> int:
    """Replay. The status is 0 only if all could be replayed, and nothing differs."""
    changed = load_mission(arguments.mission) if arguments.mission else None
    with Progress("replaying") as progress:
        findings, changes = replay(arguments.bags, changed, progress, arguments.namespace)
    decisions, mismatches = findings.decisions.total(), findings.mismatches.total()
    if not decisions and not findings.gaps:
        findings.gaps.append("the traces hold no decision that can be replayed")
    first = findings.firsts[0] if findings.firsts else None
    result: dict[str, Any] = {
        "level": "protocol" if findings.other_releases else "exact",
        "inferred_epochs": findings.inferred_epochs,
        "decisions": decisions,
        "mismatches": mismatches,
        "first_mismatch": first and {key: value for key, value in asdict(first).items() if key != "logged"},
        "not_replayed": findings.gaps,
        "frames": {key: findings.frames[key] for key in FRAME_COUNTS},
        "warnings": findings.warnings,
    }
    where = ", ".join(f"{robot} {count:,}" for robot, count in sorted(findings.mismatches.items()))
    lines = [
        f"Replayed {counted(decisions, 'decision')} of {counted(len(findings.decisions), 'robot')}: "
        + (f"{mismatches:,} differ{'s' * (mismatches == 1)} ({where})." if mismatches else "none differs.")
    ] * bool(decisions)
    lines += _level(findings) if decisions else []
    lines += [f"{gap}." for gap in findings.gaps]
    lines += _first(first) if first else []
    lines += _sources(findings)
    if changed:
        result["open_loop"] = {
            "changes": {key: {"recorded": old, "changed": new} for key, (old, new) in changes.items()},
            "measurements": [asdict(one) for one in findings.remeasured],
        }
        lines += _open_loop(findings, changes)
    lines += [f"Warning: {warning}." for warning in findings.warnings]
    emit(arguments, result, "\n".join(map(printable, lines)))
    return 1 if mismatches or findings.gaps else 0


def _level(findings: Findings) -> list[str]:
    if not findings.other_releases:
        return ["The replay was exact: every recorded input went through the agents' code."]
    lines = [
        f"Checked at the level of the protocol, since release {', '.join(sorted(findings.other_releases))} recorded "
        f"this with other code than that of this {__version__}: every index and sampling time, from the recorded "
        "measurements and the indices heard. Scans, odometry and commands were not checked."
    ]
    if findings.inferred_epochs:
        lines.append(
            f"The bag holds only a part of the design of {counted(findings.inferred_epochs, 'epoch')}. "
            "The rest was inferred from the records, and those were checked against each other."
        )
    return lines


def _first(finding: Finding) -> list[str]:
    since = finding.since_start
    when = "before its first epoch" if since is None else f"{since:.3f} s after its first epoch began"
    lines = ["", f"The first: {finding.robot}, {when}, at row {finding.row:,} of its trace."]
    lines.append(f"  Cause:    {finding.cause}")
    parts = {
        "Event": [finding.event],
        "Recorded": finding.recorded,
        "Replayed": finding.replayed,
        "Inputs": finding.inputs,
    }
    for title, entries in parts.items():
        for number, entry in enumerate(entries or ["nothing"]):
            lines.append(f"  {'' if number else title + ':':<10}{entry}")
    return [*lines, ""]


def _sources(findings: Findings) -> list[str]:
    scans, lines = findings.frames, []
    if scans["delivered"]:
        lines.append(f"The robots read {scans['read']:,} of {counted(scans['delivered'], 'scan')}.")
    remarks = {
        "unread_altered": "Altered, but never read, so they changed no decision: {:,}.",
        "unread_missing": "Not in the bag, but never read, so they are not needed: {:,}.",
        "unread_unchecked": "Never read, so a change to them would alter no decision and cannot be seen: {:,}.",
    }
    lines += [text.format(scans[key]) for key, text in remarks.items() if scans[key]]
    if copies := ", ".join(f"{kind} {count:,}" for kind, count in findings.copies_used.items() if count):
        lines.append(f"Not on their own topics, so taken from the copies in the traces: {copies}.")
    return lines


def _open_loop(findings: Findings, changes: Mapping[str, tuple[Any, Any]]) -> list[str]:
    shifts: dict[tuple[str, str], list[float | None]] = defaultdict(list)
    for one in findings.remeasured:
        shifts[one.robot, one.neighbour].append(
            None if one.changed is None else dist(one.changed, one.recorded)
        )
    lines = [
        "",
        "With " + ", ".join(f"{key} {new} instead of {old}" for key, (old, new) in changes.items()) + ".",
        "This is open loop: the robots move and sample as recorded, whatever they would have measured.",
        f"{'robot':<10}{'sees':<10}{'samples':>8}{'missed':>8}{'median shift':>14}{'largest':>10}",
    ]
    for (robot, neighbour), all_shifts in sorted(shifts.items()):
        seen = [shift for shift in all_shifts if shift is not None]
        typical, largest = (length(median(seen)), length(max(seen))) if seen else ("-", "-")
        missed = len(all_shifts) - len(seen)
        lines.append(f"{robot:<9} {neighbour:<9} {len(all_shifts):>8}{missed:>8}{typical:>14}{largest:>10}")
    return [*lines, "--json lists every measurement."]
