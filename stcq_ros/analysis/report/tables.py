"""The report's tables."""

from collections.abc import Mapping, Sequence
from math import degrees, exp
from typing import Any

from ...robot.states import STATES
from ..metrics import plan_figures
from ..run import Analysis, Run
from ..verdict import counted, length
from .markup import Html, table, tag

Figures = Mapping[str, Any]

_MAX_ROWS = 300


def robots_table(figures: Figures) -> Html:
    """One column for each robot."""
    robots = list(figures["robots"].values())

    def row(label: str, *keys: str, show: Any = _count) -> list[str]:
        values = [robot[keys[0]] if len(keys) == 1 else robot[keys[0]].get(keys[1], 0) for robot in robots]
        return [label, *("–" if value is None else show(value) for value in values)]

    unknown = any("unknown" in robot["causes"] for robot in robots)
    rows = [
        row("Final distance from its slot", "final_error", show=length),
        ["Samples"],
        row("In all", "samples"),
        row("At the beginning of an epoch", "causes", "start"),
        row("Because the threshold δ was reached", "causes", "threshold"),
        row("Because τmax was reached", "causes", "max_interval"),
        *([row("Of unknown cause", "causes", "unknown")] if unknown else []),
        row("Median interval", "median_interval", show=_time),
        row("Shortest interval", "shortest_interval", show=_time),
        row("Certified least interval τ̃min", "min_interval", show=_time),
        row("Intervals below τ̃min", "intervals_below_min"),
        ["Sensor"],
        row("Messages delivered", "frames_delivered"),
        row("Scans read for a sample", "frames_read", "sample"),
        row("Scans read by the collision guard", "frames_read", "guard"),
        row("Scans read to find neighbours", "frames_read", "search"),
        row("Scans read to verify the error", "frames_read", "survey"),
        row("Time switched off", "sensor_off_time", show=_time),
        ["Trouble"],
        row("Median delay of an index to it", "median_delay", show=_time),
        row("Longest delay", "max_delay", show=_time),
        row("Indices lost on the way to it", "lost_indices"),
        row("Neighbours missed at a sample", "misses"),
        row("Saturations", "saturations"),
        row("Stops", "stops"),
        row("Restarts of its agent", "restarts"),
    ]
    return table(["", *figures["robots"]], rows)


def radio_table(figures: Figures) -> Html:
    """What was sent, against periodic control."""
    indices, beacons, periodic = (figures["radio"][kind] for kind in ("indices", "beacons", "periodic"))
    keys = ("messages", "payload_bytes", "wire_bytes")
    both = {key: indices[key] + beacons[key] for key in keys}
    kinds = {"Indices": indices, "Beacons": beacons, "Both": both, "Periodic control": periodic}
    rows = [[label, *(_count(kind[key]) for key in keys)] for label, kind in kinds.items()]
    if periodic["messages"]:
        rows.append(["Both, as a share of periodic", *(f"{both[key] / periodic[key]:.0%}" for key in keys)])
    return table(["", "Messages", "Payload (bytes)", "On the wire (bytes, estimated)"], rows)


def epochs_table(run: Run) -> Html:
    """Each epoch, and its error bound."""
    rows = []
    for epoch in run.timeline.epochs[:_MAX_ROWS]:
        record = epoch.record
        absent = [name for name in run.mission.names if name not in record.members]
        bounds = (
            record.error_floor + record.error_amplitude * exp(-abs(record.decay * t))
            for t in (0, epoch.end - epoch.start)
        )
        rows.append(
            [
                _moment(epoch.start),
                _moment(epoch.end),
                record.shape,
                f"without {', '.join(absent)}" if absent else "all",
                *([_plan(plan_figures(run, epoch))] if run.mission.is_planned else []),
                " to ".join(map(length, bounds)),
                "throughout"
                if epoch.certified_until >= epoch.end
                else f"until {epoch.certified_until:.1f} s",
            ]
        )
    plan = ["Plan"] if run.mission.is_planned else []
    return table(
        ["From", "To", "Formation", "Robots", *plan, "Bound in motion", "Its assumptions held"], rows, "words"
    )


def remarks_table(run: Run) -> Html | None:
    """Why robots stopped, and what else they warned of."""
    remarks = [
        remark
        for remark in run.timeline.remarks
        if remark.note.level != "info"
        or remark.note.kind not in STATES
        or (not run.timeline.epochs and remark.note.kind in STATES)
    ]
    rows = [
        [_moment(r.time), r.robot, tag("span", r.note.text, class_="warning" * (r.note.level != "info"))]
        for r in remarks[:_MAX_ROWS]
    ]
    if len(remarks) > _MAX_ROWS:
        rows.append([f"and {len(remarks) - _MAX_ROWS:,} more, which --csv exports"])
    return table(["Time", "Robot", "Said"], rows, "words") if rows else None


def design_table(run: Run) -> Html:
    """The design of the first epoch, as the agents recorded it."""

    def show(value: Any) -> str:
        if isinstance(value, Mapping):
            return ", ".join(f"{name} {show(item)}" for name, item in value.items())
        if isinstance(value, list):
            return " ".join(map(show, value))
        return f"{value:.6g}" if isinstance(value, float) else str(value)

    return table(["Key", "Value"], [[key, show(value)] for key, value in run.info.design.items()], "words")


def topics_table(analysis: Analysis) -> Html:
    """What the bags hold."""
    rows = [[name, kind, _count(count)] for name, (kind, count) in analysis.topics.items()]
    return table(["Topic", "Type", "Messages"], rows, "words")


def comparison_table(names: Sequence[str], runs: Sequence[Figures]) -> Html:
    """One row for each run."""
    rows = []
    for number, (name, figures) in enumerate(zip(names, runs, strict=True)):
        link = tag("a", name, href=f"#run{number}")
        if "radio" not in figures:
            rows.append([link, *"–" * 8])
            continue
        sent = [figures["radio"][kind] for kind in ("indices", "beacons")]
        rows.append(
            [
                link,
                _time(figures["settling_time"]) if figures["converged"] else "no",
                _count(figures["samples_to_settle"]) if figures["converged"] else "–",
                length(figures["final_error"]) + "*" * (figures["error_source"] != "ground truth"),
                _time(figures["duration"]),
                *(_count(kind["messages"]) for kind in sent),
                _count(len(figures["legs"])),
                length(figures["closest_approach"]),
            ]
        )
    head = [
        "Run",
        "Formed",
        "Samples by then",
        "Final error",
        "Length",
        "Indices",
        "Beacons",
        "Epochs",
        "Closest",
    ]
    return table(head, rows)


def _plan(plan: Figures) -> str:
    words = f"{length(plan['longest_path'])} in {plan['duration']:.1f} s, on {counted(len(plan['edges']), 'edge')}"
    if angle := round(degrees(plan["angle"])):
        words += f"; ends turned by {angle}°"
    return f"{words}; then plans again" if plan["replanned"] else words


def _count(number: int) -> str:
    return f"{number:,}"


def _time(seconds: float) -> str:
    if 0.0 < seconds < 0.1:
        return f"{seconds * 1e3:.2g} ms" if seconds < 0.01 else f"{seconds * 1e3:.0f} ms"
    return f"{seconds:.3g} s" if seconds < 100.0 else f"{seconds:,.0f} s"


def _moment(time: float) -> Html:
    return tag(
        "button", f"{time:.1f} s", type="button", data_time=f"{time:.3f}", title="Show in the top view"
    )
