"""`stcq design`: choose and certify the protocol's parameters."""

from argparse import ArgumentParser, Namespace
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from pathlib import Path

from ..design.result import Design
from ..design.rounding import up
from ..mission.assessment import Verdict, judge
from ..mission.changes import Change, check_changes
from ..mission.designer import design_mission, fingerprint
from ..mission.load import load_mission
from ..mission.model import Mission
from ..mission.pin import write_pinned
from .output import Progress, emit


def configure(parser: ArgumentParser) -> None:
    """Declare the command's arguments."""
    parser.add_argument("mission", type=Path, metavar="MISSION", help="the mission file")
    parser.add_argument(
        "--pin", type=Path, metavar="FILE", help="write a copy of the mission with the design filled in"
    )


def main(arguments: Namespace) -> int:
    """Print the design."""
    mission = load_mission(arguments.mission)
    with Progress("designing") as progress:
        design = design_mission(mission, progress)
        changes = check_changes(mission)
        verdict = judge(mission, design)
    if arguments.pin:
        write_pinned(mission, design, arguments.pin)
    result = {
        **{key: value for key, value in asdict(design).items() if not key.startswith("error_")},
        **asdict(verdict),
        "fingerprint": f"{fingerprint(mission, design):08x}",
        "changes": [{"from": c.old, "to": c.new, "refusal": c.refusal or None} for c in changes],
    }
    sections = [_parameters(mission, design), _robots(design), _changes(changes), _verdict(mission, verdict)]
    if arguments.pin:
        sections.append([f"Wrote {arguments.pin}. Give this file to every robot."])
    emit(arguments, result, "\n\n".join("\n".join(lines) for lines in sections if lines))
    return 0


def _parameters(mission: Mission, design: Design) -> list[str]:
    schedule = design.schedule
    rows: Mapping[str, str] = {
        "certificate": design.certificate,
        "graph": f"λ2 = {design.lambda2:.6g}, Γ∞ ≤ {design.gamma_inf:.6g}",
        "initial_bound": f"{design.initial_bound:g} m",
        "levels": f"{design.levels} (these thresholds need at least {design.min_levels})",
        "index": f"{design.index_bits} bits" + (" on each axis" if mission.axes > 1 else ""),
        "gain": f"{design.gain:g} /s",
        "decay": f"{design.decay:.8g} /s",
        "range": f"{design.initial_range:.6g} m at first, shrinking to {schedule.floor:g} m",
        "dead_band": f"{design.dead_band:g} m",
        "fingerprint": f"{fingerprint(mission, design):08x}",
    }
    return [f"{name:<15}{value}" for name, value in rows.items()]


def _robots(design: Design) -> list[str]:
    """One line for each set of robots with the same parameters."""
    alike: dict[str, list[str]] = {}
    for name, threshold in design.threshold.items():
        line = f"{threshold:<11g}{design.max_interval[name]:<17g}{design.min_interval[name]:<17.5g}"
        alike.setdefault(line, []).append(name)
    lines = ["threshold  max_interval, s  min_interval, s  robots"]
    for line, names in alike.items():
        lines.append(line + ", ".join(names[:6]) + (f" and {len(names) - 6} more" if len(names) > 6 else ""))
    return lines


def _verdict(mission: Mission, verdict: Verdict) -> list[str]:
    tolerance = f"tolerance of {mission.tolerance:g} m"
    guaranteed = f"an error of at most {up(verdict.guaranteed_error):g} m in the long run"
    expected = f"an error of {verdict.expected_error:.2g} m at {verdict.simulated_time:.4g} s"
    if verdict.expected_time is not None:
        expected += f"; within the tolerance after {verdict.expected_time:.3g} s"
    if verdict.guaranteed_time is not None:
        guaranteed += f"; within the tolerance after {up(verdict.guaranteed_time):g} s"
        headline = f"The {tolerance} is guaranteed."
        if verdict.expected_time is None and verdict.simulated_time >= mission.duration:
            headline += " It is not expected within the mission's duration: raise that."
    elif verdict.expected_time is not None:
        headline = f"The {tolerance} can be expected, but is not guaranteed."
    else:
        headline = (
            f"The {tolerance} is not guaranteed, nor expected within {verdict.simulated_time:.4g} s. "
            "Raise the tolerance or the duration, add edges, or use a better sensor."
        )
    return [
        headline,
        f"guaranteed     {guaranteed}",
        f"expected       {expected} (simulated as points)",
        "The guarantee assumes that",
        *(f"  - {assumption}" for assumption in verdict.assumptions),
        *(f"Warning: {warning}" for warning in verdict.warnings),
    ]


def _changes(changes: Sequence[Change]) -> list[str]:
    return [
        f"{change.old} → {change.new}: " + ("certified" if change.design else f"refused: {change.refusal}")
        for change in changes
    ]
