"""The paper's two figures, and what all figures share."""

import io
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
from matplotlib.figure import Figure

from ..files import write_new
from ..mission.model import Mission
from ..sim.outcome import Array, Outcome
from .outputs import check_new_file
from .palette import colours

FORMATS = (".png", ".svg", ".pdf")
INK, FAINT = "#222222", "#8a8f98"
WIDTH = 7.0  # inches: the text of a two-column paper

_NAMED = 16  # robots that a legend or an axis has room for
_MAX_MARKS = 4000  # more than this are drawn as an image, or a long run's file would be huge
# Journals refuse Type 3 fonts; a fixed salt makes equal figures equal files.
_EXPORT: Any = {"pdf.fonttype": 42, "svg.hashsalt": "stcq"}
_UNDATED: dict[str, dict[str, Any]] = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}


def check_figure_path(path: Path) -> None:
    """Raise InputError unless a figure can be saved there."""
    check_new_file(path, FORMATS)


def save_paper_figures(outcome: Outcome, mission: Mission, path: Path) -> None:
    """Draw the trajectories above the sampling times, into a new file."""
    check_figure_path(path)
    figure, axes = stacked(mission.axes + 1, 2.1)
    _draw_trajectories(axes[:-1], outcome)
    _draw_samples(axes[-1], outcome)
    write_new(path, render(figure, path.suffix.lower()[1:]), parents=True)


def trajectories_figure(outcome: Outcome) -> Figure:
    """Each coordinate of each robot over time."""
    figure, axes = stacked(outcome.positions.shape[2], 2.1)
    _draw_trajectories(axes, outcome)
    return figure


def samples_figure(outcome: Outcome) -> Figure:
    """When each robot sampled."""
    figure, axes = stacked(1, 0.9 + 0.25 * min(len(outcome.names), _NAMED))
    _draw_samples(axes[0], outcome)
    return figure


def stacked(rows: int, height: float) -> tuple[Figure, list[Any]]:
    """A figure of panels over one time axis."""
    figure = Figure(figsize=(WIDTH, rows * height + 0.5), constrained_layout=True)
    axes = list(figure.subplots(rows, 1, sharex=True, squeeze=False)[:, 0])
    for panel in axes:
        tidy(panel)
        panel.margins(x=0.01)
    axes[-1].set_xlabel("time (s)")
    return figure, axes


def tidy(panel: Any) -> None:
    """The look of every panel."""
    panel.grid(color="#e6e8eb", linewidth=0.6)
    panel.set_axisbelow(True)
    panel.tick_params(labelsize=9)
    for side in ("top", "right"):
        panel.spines[side].set_visible(False)


def legend_above(panel: Any, handles: Sequence[Any], labels: Sequence[str], columns: int = 8) -> None:
    """A legend that hides no data."""
    panel.legend(
        handles,
        labels,
        loc="lower left",
        bbox_to_anchor=(0.0, 1.0),
        ncol=columns,
        frameon=False,
        fontsize=9,
        handlelength=1.4,
        columnspacing=1.2,
        borderaxespad=0.1,
    )


def literal(text: str) -> str:
    """Text that matplotlib shows as it is: not as mathematics, and not dropped for a leading underscore."""
    text = "".join(letter if letter.isprintable() else "?" for letter in text).replace("$", r"\$")
    return f" {text}" if text.startswith("_") else text


def thinned(values: Array, limit: int = 1500) -> Any:
    """The places of at most about `limit` values that keep every peak and trough."""
    if len(values) <= limit:
        return np.arange(len(values))
    size = -(-2 * len(values) // limit)
    rows = np.pad(np.nan_to_num(values), (0, -len(values) % size), mode="edge").reshape(-1, size)
    begins = size * np.arange(len(rows))
    places = np.concatenate(
        [begins + rows.argmin(axis=1), begins + rows.argmax(axis=1), [0, len(values) - 1]]
    )
    return np.unique(np.minimum(places, len(values) - 1))


def render(figure: Figure, kind: str) -> bytes:
    """A figure as `png`, `svg` or `pdf`."""
    stream = io.BytesIO()
    with matplotlib.rc_context(_EXPORT):
        figure.savefig(stream, format=kind, dpi=200, metadata=_UNDATED.get(kind))
    return stream.getvalue()


def _draw_trajectories(axes: Sequence[Any], outcome: Outcome) -> None:
    names = outcome.names
    for axis, panel in enumerate(axes):
        for robot, colour in enumerate(colours(len(names))):
            values = outcome.positions[:, robot, axis]
            shown = thinned(values)
            panel.plot(outcome.times[shown], values[shown], color=colour, linewidth=1.3)
        panel.set_ylabel(f"{'xy'[axis]} (m)")
    if len(names) <= _NAMED:
        legend_above(axes[0], list(axes[0].lines), [literal(name) for name in names])


def _draw_samples(panel: Any, outcome: Outcome) -> None:
    names = outcome.names
    times: dict[str, list[float]] = {name: [] for name in names}
    for event in outcome.events:
        times[event.robot].append(event.time)
    for row, (name, colour) in enumerate(zip(names, colours(len(names)), strict=True)):
        panel.plot(
            times[name],
            np.full(len(times[name]), row + 1),
            "|",
            color=colour,
            markersize=max(min(9.0, 100.0 / len(names)), 1.0),
            markeredgewidth=1.1,
            rasterized=len(outcome.events) > _MAX_MARKS,
        )
    if len(names) <= _NAMED:
        panel.set_yticks(range(1, len(names) + 1))
        panel.set_yticklabels([literal(name) for name in names])
    panel.set_ylim(len(names) + 0.6, 0.4)
    panel.set_ylabel("samples of robot")
