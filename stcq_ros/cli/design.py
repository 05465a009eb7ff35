"""`stcq design`: choose and certify the protocol's parameters."""

import math
from argparse import ArgumentParser, Namespace
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from pathlib import Path

from ..design.result import Design
from ..design.rounding import up
from ..mission.accuracy import RISK
from ..mission.assessment import Verdict, judge
from ..mission.changes import Change, check_changes
from ..mission.designer import design_mission, fallback_design, fingerprint
from ..mission.load import load_mission
from ..mission.model import Mission
from ..mission.pin import write_pinned
from ..mission.stages import Stage, stages_of, travel_time
from ..mission.view import View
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
        fallback = fallback_design(mission) if design.zoom else None
        changes = check_changes(mission)
        verdict = judge(mission, design)
        stages = stages_of(mission) if mission.is_planned else ()
    if arguments.pin:
        write_pinned(mission, design, arguments.pin)
    result = {
        **_as_json(design),
        "fallback": fallback and _as_json(fallback),
        **asdict(verdict),
        "fingerprint": f"{fingerprint(mission, design):08x}",
        "changes": [{"from": c.old, "to": c.new, "refusal": c.refusal or None} for c in changes],
        "plans": [
            {
                "duration": stage.plan.duration,
                "edges": [[mission.names[one], mission.names[other]] for one, other in stage.plan.edges],
                "guaranteed_error": stage.design.error_floor,
            }
            for stage in stages
            if mission.has_starts
        ],
    }
    sections = [
        _parameters(mission, design, fallback),
        _robots(design),
        _plans(stages) if mission.has_starts else _anywhere(mission),
        _changes(mission, changes),
        _verdict(mission, verdict, stages),
    ]
    if mission.is_planned:
        sections[0].insert(
            0, "This design holds `home` on adjacent slots. Each plan gets one for its own edges."
        )
    if arguments.pin:
        sections.append([f"Wrote {arguments.pin}. Give this file to every robot."])
    emit(arguments, result, "\n\n".join("\n".join(lines) for lines in sections if lines))
    return 0


def _as_json(design: Design) -> dict[str, object]:
    return {
        key: value for key, value in asdict(design).items() if not key.startswith(("error_", "disturbance"))
    }


def _parameters(mission: Mission, design: Design, fallback: Design | None) -> list[str]:
    schedule = design.schedule
    rows: Mapping[str, str] = {
        "certificate": design.certificate,
        "graph": f"λ2 = {design.lambda2:.6g}, Γ∞ ≤ {design.gamma_inf:.6g}",
        "initial_bound": f"{design.initial_bound:g} m",
        "levels": f"{design.levels}"
        + f" (these thresholds need at least {design.min_levels})" * (not design.zoom),
        "index": f"{design.index_bits} bits" + (" on each axis" if mission.axes > 1 else ""),
        "gain": f"{design.gain:g} /s",
        "decay": f"{design.decay:.8g} /s",
        "range": f"{design.initial_range:.6g} m at first, shrinking to {schedule.floor:g} m",
        "fallback": ""
        if fallback is None
        else (
            f"after a saturation, a certified range of about {fallback.initial_range:.3g} m, shrinking to "
            f"{fallback.range_floor:g} m, on {fallback.index_bits} bits"
        ),
        "dead_band": f"{design.dead_band:g} m",
        "rest_interval": f"{design.rest_interval:g} s" * bool(design.rest_interval),
        "fingerprint": f"{fingerprint(mission, design):08x}",
    }
    return [f"{name:<15}{value}" for name, value in rows.items() if value]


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


def _verdict(mission: Mission, verdict: Verdict, stages: Sequence[Stage]) -> list[str]:
    tolerance, resting = f"tolerance of {mission.tolerance:g} m", verdict.resting_error_bound
    bound = f"an error of at most {up(verdict.guaranteed_error):g} m in the long run"
    expected = f"an error of {verdict.expected_error:.2g} m at {verdict.simulated_time:.4g} s"
    if verdict.expected_time is not None:
        expected += f"; within the tolerance after {verdict.expected_time:.3g} s"
    if verdict.guaranteed_time is not None:
        bound += f"; within the tolerance after {up(verdict.guaranteed_time):g} s"
        headline = f"The {tolerance} is guaranteed."
        if verdict.expected_time is None and verdict.simulated_time >= mission.duration:
            headline += " It is not expected within the mission's duration: raise that."
    elif verdict.expected_time is not None:
        headline = f"The {tolerance} can be expected, but is not guaranteed."
    elif travel_time(stages) > mission.duration:
        headline = f"The plans take longer than the mission's duration of {mission.duration:g} s: raise that."
    else:
        graph = "choose a more compact formation" if mission.is_planned else "add edges"
        headline = (
            f"The {tolerance} is not guaranteed, nor expected within {verdict.simulated_time:.4g} s. "
            f"Raise the tolerance or the duration, {graph}, or use a better sensor."
        )
    return [
        headline,
        f"verified       at rest: the measured error, plus a margin of {verdict.least_verified_error:.2g} m",
        *(
            [f"at rest        an error of at most {resting:g} m, if the fleet comes to rest"]
            if resting
            else []
        ),
        f"expected       {expected} (simulated as points)",
        f"guaranteed     {bound}"
        if verdict.is_guarantee
        else f"in motion      {bound}, while its assumptions hold",
        "The bounds at rest assume that",
        *(f"  - {assumption}" for assumption in _resting_assumptions(mission)),
        "The guarantee assumes that"
        if verdict.is_guarantee
        else (
            "The bound in motion is no proof of stability, since it does not keep its own assumptions true.\n"
            "The robots check what they can of them. It assumes that"
        ),
        *(f"  - {assumption}" for assumption in verdict.assumptions),
        *(f"Warning: {warning}" for warning in verdict.warnings),
    ]


def _resting_assumptions(mission: Mission) -> list[str]:
    platform = mission.platform
    return [
        "all robots stand, and have identified their neighbours rightly",
        f"headings are right to {math.degrees(platform.heading_error):.2g}°, and distances have a bias of at most "
        f"{platform.sensor.bias:g} m plus a quarter of their noise",
        f"the noise is Gaussian: a verified error is then too low with a risk of at most {RISK:.1%}",
    ]


def _plans(stages: Sequence[Stage]) -> list[str]:
    if not stages:
        return []
    return [
        f"From the start positions to `home` in about {travel_time(stages):.1f} s:",
        "plan  time, s  edges  gain, /s  bound in motion, m",
        *(
            f"{number:<6}{stage.plan.duration:<9.1f}{len(stage.plan.edges):<7}{stage.design.gain:<10g}"
            f"{up(stage.design.error_floor):g}"
            for number, stage in enumerate(stages, 1)
        ),
    ]


def _anywhere(mission: Mission) -> list[str]:
    return [
        "The robots can see and hold this formation. They choose slots and edges once they have found each other,",
        f"so put each down within {View(mission.platform).advised_reach:.1f} m of another, with a free line of sight. "
        "Times below count from their arrival.",
    ]


def _changes(mission: Mission, changes: Sequence[Change]) -> list[str]:
    lines = []
    for change in changes:
        verdict = "accepted" if change.design else f"refused: {change.refusal}"
        if change.design and mission.is_planned:
            verdict += f", in about {travel_time(stages_of(mission, change.old, change.new)):.1f} s"
        lines.append(f"{change.old} → {change.new}: {verdict}")
    return lines
