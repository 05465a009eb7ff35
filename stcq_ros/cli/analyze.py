"""`stcq analyze`: a bag's verdict, figures and report."""

from argparse import ArgumentParser, Namespace
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..analysis.animation import animation_of
from ..analysis.export import csv_files, figure_files
from ..analysis.metrics import summary
from ..analysis.outputs import check_new_file, check_new_folder, free_report_path
from ..analysis.report import report_of
from ..analysis.run import Analysis, analyze
from ..analysis.verdict import verdict
from ..errors import InputError
from ..files import write_new
from .bags import add_namespace_option
from .outcome import printable
from .output import Progress, emit

_TOPICS_SHOWN = 40


def configure(parser: ArgumentParser) -> None:
    """Declare the arguments."""
    parser.add_argument(
        "bags", type=Path, nargs="+", metavar="BAG", help="a bag or a run's folder; several are merged"
    )
    add_namespace_option(parser)
    parser.add_argument("--compare", action="store_true", help="take each BAG for a run of its own")
    parser.add_argument(
        "--out",
        type=Path,
        metavar="FILE",
        help="a new .html file for the report, or a folder (default: NAME_report.html, here)",
    )
    parser.add_argument("--csv", type=Path, metavar="DIR", help="export the data into a new folder")
    parser.add_argument("--figures", type=Path, metavar="DIR", help="export SVG and PDF into a new folder")
    parser.add_argument("--gif", type=Path, metavar="FILE", help="animate the top view into a new file")


def main(arguments: Namespace) -> int:
    """Analyse. The status is 0 once the bag has been read, whatever became of the run."""
    report = _checked_outputs(arguments)
    analyses = []
    for paths in [[path] for path in arguments.bags] if arguments.compare else [arguments.bags]:
        with Progress(f"reading {paths[0]}") as progress:
            analyses.append(analyze(paths, progress, arguments.namespace))
    analyses = _named_apart(analyses)
    with Progress("drawing") as progress:
        progress("the report")
        files = _write(arguments, analyses, report or free_report_path(_title(analyses)), progress)

    figures = [summary(analysis) for analysis in analyses]
    result: dict[str, Any] = figures[0]
    if arguments.compare:
        samples = Counter[str]()
        for analysis in analyses:
            samples.update(analysis.samples)
        result = {
            "samples": samples,
            "messages_read": sum(analysis.messages_read for analysis in analyses),
            "runs": {analysis.name: one for analysis, one in zip(analyses, figures, strict=True)},
        }
    lines = []
    for analysis, one in zip(analyses, figures, strict=True):
        told = _told(analysis, one)
        lines += [f"{analysis.name}:", *(f"  {line}" for line in told)] if arguments.compare else told
    lines += [
        f"{name.upper() if len(name) == 3 else name.capitalize()}: {path}" for name, path in files.items()
    ]
    emit(
        arguments,
        result | {name: str(path) for name, path in files.items()},
        "\n".join(map(printable, lines)),
    )
    return 0


def _checked_outputs(arguments: Namespace) -> Path | None:
    """Refuse what cannot be written before a long bag is read. Return where the report was asked for."""
    report: Path | None = arguments.out
    if report is not None:
        report = report / "report.html" if report.is_dir() or not report.suffix else report
        check_new_file(report, [".html"])
    for folder in filter(None, (arguments.csv, arguments.figures)):
        check_new_folder(folder)
    if arguments.gif:
        if arguments.compare:
            raise InputError("--gif shows one run: leave out --compare, and give that run's bag")
        check_new_file(arguments.gif, [".gif"])
    return report


def _write(
    arguments: Namespace, analyses: Sequence[Analysis], report: Path, progress: Progress
) -> dict[str, Path]:
    runs = [(analysis.name, analysis.run) for analysis in analyses if analysis.run is not None]
    if not runs and (arguments.csv or arguments.figures or arguments.gif):
        raise InputError(
            f"{arguments.bags[0]}: holds no run to export. Without --csv, --figures and --gif, "
            "`stcq analyze` lists what it does hold."
        )
    animation = animation_of(runs[0][1], progress) if arguments.gif else None
    write_new(report, report_of(analyses), parents=True)
    files = {"report": report}
    for name, export in (("csv", csv_files), ("figures", figure_files)):
        if folder := getattr(arguments, name):
            for file, content in export(runs):
                progress(file)
                write_new(folder / file, content, parents=True)
            files[name] = folder
    if animation is not None:
        write_new(arguments.gif, animation, parents=True)
        files["gif"] = arguments.gif
    return files


def _told(analysis: Analysis, figures: dict[str, Any]) -> list[str]:
    lines = verdict(analysis, figures)
    if analysis.run is None:
        held = [f"  {count:>9,}  {topic}  {kind}" for topic, (kind, count) in analysis.topics.items()]
        more = [f"  and {len(held) - _TOPICS_SHOWN} more topics: the report lists all"] * (
            len(held) > _TOPICS_SHOWN
        )
        lines[2:2] = held[:_TOPICS_SHOWN] + more
    if 0 < len(analysis.samples) <= 20:
        lines.append(f"Samples: {', '.join(f'{name} {count}' for name, count in analysis.samples.items())}.")
    return lines + [f"Warning: {warning}." for warning in analysis.warnings]


def _title(analyses: Sequence[Analysis]) -> str:
    return analyses[0].name if len(analyses) == 1 else "comparison"


def _named_apart(analyses: Sequence[Analysis]) -> list[Analysis]:
    """Number the runs if their folders' names do not tell them apart."""
    if len({analysis.name for analysis in analyses}) == len(analyses):
        return list(analyses)
    return [
        replace(analysis, name=f"{number}_{analysis.name}") for number, analysis in enumerate(analyses, 1)
    ]
