"""A run's data as CSV, and its figures as files."""

import csv
import io
from collections.abc import Iterable, Iterator, Mapping, Sequence
from math import isfinite
from typing import Any

from .charts import charts, comparison
from .figures import render
from .metrics import robot_figures
from .run import Run

Runs = Sequence[tuple[str, Run]]


def csv_files(runs: Runs) -> Iterator[tuple[str, bytes]]:
    """The names and contents of the tables. Each begins with the column `run`."""
    for table, (head, rows_of) in _TABLES.items():
        stream = io.StringIO()
        writer = csv.writer(stream)
        writer.writerow(["run", *head.split()])
        for name, run in runs:
            writer.writerows([_cell(value) for value in (name, *row)] for row in rows_of(run))
        yield f"{table}.csv", stream.getvalue().encode(errors="replace")


def figure_files(runs: Runs) -> Iterator[tuple[str, bytes]]:
    """The names and contents of the report's figures. Of several runs, each has a folder."""
    several = len(runs) > 1
    for number, (name, run) in enumerate(runs):
        figures = {f"{name}/{title}" if several else title: figure for title, figure in charts(run).items()}
        if several and not number:
            figures["comparison"] = comparison(runs)
        for title, figure in figures.items():
            for kind in ("svg", "pdf"):
                yield f"{title}.{kind}", render(figure, kind)


def _cell(value: Any) -> Any:
    """A spreadsheet would run text that begins like a formula. What is unknown is left empty."""
    if isinstance(value, str):
        return (
            f"'{value}"
            if value.lstrip().startswith(("=", "+", "-", "@")) or value[:1] in ("\t", "\r")
            else value
        )
    if isinstance(value, float):
        return round(value, 9) if isfinite(value) else ""
    return "" if value is None else value


def _samples(run: Run) -> Iterable[Sequence[Any]]:
    epochs = {epoch.record.epoch_id: number for number, epoch in enumerate(run.timeline.epochs)}
    for one in run.samples:
        x, y = (*one.index, None, None)[:2]
        yield (
            one.time,
            one.robot,
            epochs[one.epoch_id],
            x,
            y,
            one.cause,
            one.interval,
            one.saturations,
            " ".join(one.missed),
        )


def _errors(run: Run) -> Iterable[Sequence[Any]]:
    trajectories = run.trajectories
    columns = (
        trajectories.times,
        trajectories.errors,
        trajectories.member_errors,
        trajectories.bounds,
        trajectories.certified.astype(int),
    )
    return ((*row, trajectories.source) for row in zip(*(column.tolist() for column in columns), strict=True))


def _positions(run: Run) -> Iterable[Sequence[Any]]:
    trajectories = run.trajectories
    for time, points in zip(trajectories.times.tolist(), trajectories.points.tolist(), strict=True):
        for name, at in zip(run.mission.names, points, strict=True):
            if at == at:
                yield time, name, at.real, at.imag, trajectories.source


def _notes(run: Run) -> Iterable[Sequence[Any]]:
    return ((r.time, r.robot, r.note.level, r.note.kind, r.note.text) for r in run.timeline.remarks)


_ROBOT_COLUMNS = (
    "samples causes_start causes_threshold causes_max_interval causes_unknown shortest_interval median_interval "
    "min_interval intervals_below_min frames_delivered frames_read_sample frames_read_guard frames_read_search "
    "sensor_off_time median_delay max_delay lost_indices misses saturations stops restarts final_error "
    "frames_read_survey"
)


def _robots(run: Run) -> Iterable[Sequence[Any]]:
    for name, figures in robot_figures(run).items():
        flat = dict(figures)
        for key, value in figures.items():
            if isinstance(value, Mapping):
                flat |= {f"{key}_{part}": count for part, count in value.items()}
        yield name, *(flat.get(column, 0) for column in _ROBOT_COLUMNS.split())


_TABLES = {
    "samples": ("time robot leg index_x index_y cause interval saturations missed", _samples),
    "error": ("time error member_error bound certified source", _errors),
    "positions": ("time robot x y source", _positions),
    "robots": (f"robot {_ROBOT_COLUMNS}", _robots),
    "notes": ("time robot level kind text", _notes),
}
