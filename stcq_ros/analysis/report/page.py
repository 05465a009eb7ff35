"""Lays out the report."""

import hashlib
from base64 import b64encode
from collections.abc import Mapping, Sequence
from importlib.resources import files
from typing import Any

from matplotlib.figure import Figure

from ... import __version__
from ..charts import charts, comparison
from ..figures import render
from ..metrics import summary
from ..run import Analysis, Run
from ..verdict import counted, verdict
from . import tables
from .markup import Html, tag
from .player import player

_CAPTIONS = {
    "trajectories": "Trajectories, as in the paper's first figure.",
    "samples": "Sampling times, as in the paper's second figure.",
    "error": "The largest distance of a robot from its slot, the mean offset removed.",
    "intervals": "How long each robot went between samples, and what made it sample.",
    "paths": "Paths, from the open circles to the bodies.",
    "comparison": "Each run from the beginning of its first epoch. A dashed line is a tolerance.",
}
_TYPES = {"svg": "image/svg+xml", "pdf": "application/pdf"}


def report_of(analyses: Sequence[Analysis], remarks: Sequence[str] = ()) -> bytes:
    """The report of one run, or of several side by side. `remarks` join the warnings."""
    figures = [summary(analysis) for analysis in analyses]
    parts = [_comparison(analyses, figures)] if len(analyses) > 1 else []
    parts += [
        tag("article", *_run(analysis, figures[number], remarks), id=f"run{number}")
        for number, analysis in enumerate(analyses)
    ]
    script, style = (
        files(__package__).joinpath(name).read_text("utf-8") for name in ("player.js", "style.css")
    )
    digest = b64encode(hashlib.sha256(script.encode()).digest()).decode()
    policy = f"default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'sha256-{digest}'"
    head = tag(
        "head",
        tag("meta", charset="utf-8"),
        tag("meta", http_equiv="Content-Security-Policy", content=policy),
        tag("meta", name="viewport", content="width=device-width, initial-scale=1"),
        tag("link", rel="icon", href="data:,"),
        tag("title", f"{', '.join(analysis.name for analysis in analyses)}: stcq report"),
        tag("style", Html(style)),
    )
    body = tag("body", *parts, tag("footer", f"Made by stcq_ros {__version__}."), tag("script", Html(script)))
    return f"<!DOCTYPE html>\n{tag('html', head, body, lang='en')}\n".encode(errors="replace")


def _comparison(analyses: Sequence[Analysis], figures: Sequence[Mapping[str, Any]]) -> Html:
    formed = sum(bool(one.get("converged")) for one in figures)
    runs = [(analysis.name, analysis.run) for analysis in analyses if analysis.run is not None]
    measured = any(one.get("error_source") == "measurements" for one in figures)
    return tag(
        "section",
        tag(
            "div",
            tag("h1", f"The fleet formed in {formed} of {counted(len(analyses), 'run')}."),
            class_=f"verdict {'good' if formed == len(analyses) else 'bad'}",
        ),
        tables.comparison_table([analysis.name for analysis in analyses], figures),
        *([_aside("* By the robots' own measurements, not ground truth.")] if measured else []),
        *([_figure("comparison", comparison(runs))] if runs else []),
    )


def _run(analysis: Analysis, figures: Mapping[str, Any], remarks: Sequence[str]) -> list[Html]:
    run, (headline, *sentences) = analysis.run, verdict(analysis, figures)
    mood = "" if run is None else "good" if figures["converged"] and not run.contacts else "bad"
    about = [analysis.name]
    if run is not None:
        about += [
            counted(len(run.mission.names), "robot"),
            run.mission.platform.preset,
            f"{figures['duration']:.1f} s",
        ]
    parts = [
        tag("p", " · ".join(about), class_="name"),
        tag("div", tag("h1", headline), *(tag("p", text) for text in sentences), class_=f"verdict {mood}"),
    ]
    if warnings := [*remarks, *analysis.warnings]:
        parts.append(tag("ul", *(tag("li", warning) for warning in warnings), class_="warnings"))
    if run is None:
        return [*parts, tag("h2", "What the bag holds"), tables.topics_table(analysis)]
    return [
        *parts,
        *_trajectories(run),
        tag("h2", "Each robot"),
        tables.robots_table(figures),
        tag("h2", "Radio"),
        tables.radio_table(figures),
        _aside(
            "Periodic control here samples every scan of the sensor, "
            f"{run.mission.platform.sensor.rate:g} a second, and sends one message like an index each time. "
            "A periodic controller that only senses needs no radio at all, and a well-chosen period needs fewer "
            "samples. The wire's bytes count one UDP packet to each robot that listens, and no discovery traffic."
        ),
        tag("h2", "Epochs and stops"),
        tables.epochs_table(run) if run.timeline.epochs else tag("p", "No epoch began."),
        tables.remarks_table(run) or _aside("No robot stopped or warned of anything."),
        tag("h2", "On record"),
        tag("details", tag("summary", "Mission"), tag("pre", run.info.mission_text)),
        tag("details", tag("summary", f"Design, by stcq_ros {run.info.release}"), tables.design_table(run)),
        tag(
            "details",
            tag("summary", counted(analysis.messages_read, "message")),
            tables.topics_table(analysis),
        ),
    ]


def _trajectories(run: Run) -> list[Html]:
    made = charts(run)
    parts = []
    if "paths" in made:
        source = (
            "true" if run.trajectories.source == "ground truth" else "estimated from the robots' measurements"
        )
        key = "A halo is a sample, a dashed ring a slot with its tolerance, and a pale robot is holding."
        if run.trajectories.plans:
            key += " Dotted lines, here and among the paths below, are the plan."
        parts += [tag("h2", "From above"), player(run), _aside(f"Positions are {source}. {key}")]
    sections = {
        "Trajectories and sampling times": ("trajectories", "samples"),
        "The error and its bounds": ("error",),
        "Intervals and paths": ("intervals", "paths"),
    }
    for title, names in sections.items():
        if shown := [_figure(name, made[name]) for name in names if name in made]:
            parts += [tag("h2", title), *shown]
    return parts


def _figure(name: str, figure: Figure) -> Html:
    addresses = {
        kind: f"data:{media};base64,{b64encode(render(figure, kind)).decode()}"
        for kind, media in _TYPES.items()
    }
    links = [
        tag("a", kind.upper(), href=address, download=f"{name}.{kind}") for kind, address in addresses.items()
    ]
    return tag(
        "figure",
        tag("img", src=addresses["svg"], alt=_CAPTIONS[name]),
        tag("figcaption", _CAPTIONS[name], *links),
    )


def _aside(text: str) -> Html:
    return tag("p", text, class_="aside")
