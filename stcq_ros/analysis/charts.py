"""The figures of a recorded run."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from matplotlib.patches import Circle

from ..sim.outcome import Array
from ..sim.scenery import walls_of
from .figures import (
    FAINT,
    INK,
    WIDTH,
    legend_above,
    literal,
    samples_figure,
    stacked,
    thinned,
    tidy,
    trajectories_figure,
)
from .palette import colours
from .run import Run
from .verification import verified_errors

PLAN_STYLE: dict[str, Any] = {"linestyle": ":", "linewidth": 1.2, "marker": "+", "markersize": 6}

_BOUND, _GOOD = "#0072b2", "#009e73"
_VERIFIED = "#cc79a7"
_CAUSES = {"threshold": ("o", "#0072b2"), "max_interval": ("s", "#e69f00"), "unknown": ("x", FAINT)}


def charts(run: Run) -> dict[str, Figure]:
    """Every figure that the run has data for, by the name of its file."""
    made = {}
    if not np.isnan(run.trajectories.errors).all():
        made = {"error": _error(run), "paths": _paths(run), "trajectories": trajectories_figure(run.outcome)}
    if run.samples:
        made |= {"samples": samples_figure(run.outcome), "intervals": _intervals(run)}
    return made


def comparison(runs: Sequence[tuple[str, Run]]) -> Figure:
    """The error and the number of samples of several runs."""
    figure, (errors, samples) = stacked(2, 2.3)
    for (_, run), colour in zip(runs, colours(len(runs)), strict=True):
        _line(errors, run.trajectories.times, run.trajectories.errors, color=colour)
        times = np.array([sample.time for sample in run.samples])
        _line(samples, times, np.arange(1.0, len(times) + 1), color=colour, drawstyle="steps-post")
    legend_above(errors, list(errors.lines), [literal(name) for name, _ in runs], 4)
    for tolerance in {run.mission.tolerance for _, run in runs}:
        errors.axhline(tolerance, color=FAINT, linestyle="--", linewidth=1.0)
    errors.set(yscale="log", ylabel="formation error (m)")
    samples.set(ylabel="samples so far")
    return figure


def view_of(run: Run) -> tuple[float, float, float, float]:
    """Left, right, bottom and top of all that happens."""
    trajectories = run.trajectories
    shown = (trajectories.points, trajectories.slots, *trajectories.plans.values())
    points = np.concatenate([part.ravel() for part in shown])
    points = points[~np.isnan(points)]
    size = max(np.ptp(points.real), np.ptp(points.imag), 0.1)
    margin = 1.5 * run.mission.platform.body.radius + 0.06 * size
    x, y = points.real, points.imag
    return float(x.min() - margin), float(x.max() + margin), float(y.min() - margin), float(y.max() + margin)


def scenery_of(run: Run) -> tuple[list[tuple[complex, complex]], Sequence[tuple[float, float, float]]]:
    """Walls and posts. Only a simulated world, which has ground truth, is known to have had them."""
    simulated = run.trajectories.source == "ground truth"
    return (walls_of(run.mission), run.mission.world.posts) if simulated else ([], ())


def draw_floor(panel: Any, run: Run) -> None:
    """The empty top view."""
    walls, posts = scenery_of(run)
    for one, other in walls:
        panel.plot([one.real, other.real], [one.imag, other.imag], color="#555b66", linewidth=2.5)
    for x, y, radius in posts:
        panel.add_patch(Circle((x, y), radius, color="#555b66"))
    view = view_of(run)
    tidy(panel)
    panel.set(xlim=view[:2], ylim=view[2:], aspect="equal", xlabel="x (m)", ylabel="y (m)")


def draw_error(panel: Any, run: Run) -> None:
    """The error, its bounds and the tolerance."""
    trajectories = run.trajectories
    source = "ground truth" if trajectories.source == "ground truth" else "as measured"
    _line(panel, trajectories.times, trajectories.errors, color=INK, label=f"error ({source})", zorder=3)
    if (np.abs(trajectories.errors - trajectories.member_errors) > 1e-9).any():
        _line(
            panel,
            trajectories.times,
            trajectories.member_errors,
            color="#d55e00",
            label="from the moving slots" if run.mission.is_planned else "among those running",
        )
    # A bound in motion that is far above every error says nothing, and would squash the rest.
    if np.fmin.reduce(trajectories.bounds) <= 2.0 * np.fmax.reduce(trajectories.errors):
        _draw_bound(panel, run)
    if not np.isnan(verified := verified_errors(run, trajectories.times)).all():
        _line(panel, trajectories.times, verified, color=_VERIFIED, label="verified error", zorder=3)
    panel.axhline(run.mission.tolerance, color=_GOOD, linestyle="--", linewidth=1.1, label="tolerance")
    epochs = run.timeline.epochs
    ends = [epoch.start for epoch in epochs[1:]] + [run.timeline.end]
    holds = [(epoch.end, end) for epoch, end in zip(epochs, ends, strict=False) if end > epoch.end]
    for number, hold in enumerate(holds):
        panel.axvspan(*hold, color="#e4e6ea", linewidth=0, zorder=0, label=None if number else "holding")
    panel.set(yscale="log", ylabel="formation error (m)")


def _draw_bound(panel: Any, run: Run) -> None:
    trajectories = run.trajectories
    for shown, style in (
        (trajectories.certified, {"label": "bound in motion"}),
        (~trajectories.certified, {"label": "bound, assumptions broken", "linestyle": ":"}),
    ):
        if not np.isnan(bounds := np.where(shown, trajectories.bounds, np.nan)).all():
            _line(panel, trajectories.times, bounds, color=_BOUND, **style)


def _line(panel: Any, times: Array, values: Array, **style: Any) -> None:
    shown = thinned(values)
    panel.plot(times[shown], values[shown], linewidth=1.4, **style)


def _error(run: Run) -> Figure:
    figure, (panel,) = stacked(1, 2.9)
    draw_error(panel, run)
    handles, labels = panel.get_legend_handles_labels()
    legend_above(panel, handles, labels, 3)
    return figure


def _paths(run: Run) -> Figure:
    left, right, bottom, top = view_of(run)
    height = min(max(WIDTH * (top - bottom) / (right - left), 1.5), 4.4) + 0.5
    figure = Figure(figsize=(WIDTH, height), constrained_layout=True)
    panel, points, names = figure.subplots(), run.trajectories.points, run.mission.names
    draw_floor(panel, run)
    ends = dict(zip(names, points[-1], strict=True))
    epochs = run.timeline.epochs
    for one, other in epochs[-1].record.edges if run.mission.is_planned and epochs else run.mission.edges:
        panel.plot(
            np.real([ends[one], ends[other]]), np.imag([ends[one], ends[other]]), color="#b9bec7", linewidth=1
        )
    for plan in run.trajectories.plans.values():
        for path, colour in zip(plan.T, colours(len(names)), strict=True):
            panel.plot(path.real, path.imag, color=colour, **PLAN_STYLE)
    radius = run.mission.platform.body.radius or (right - left) / 80.0
    for name, path, colour in zip(names, points.T, colours(len(names)), strict=True):
        known = path[~np.isnan(path)]
        if len(known):
            known = known[np.union1d(thinned(known.real), thinned(known.imag))]
            panel.plot(known.real, known.imag, color=colour, linewidth=1.4 if len(path) < 1200 else 0.5)
            panel.plot(known[0].real, known[0].imag, "o", color=colour, markerfacecolor="white", markersize=5)
            end = (known[-1].real, known[-1].imag)
            pale = [0.6 + 0.4 * part for part in to_rgb(colour)]
            panel.add_patch(Circle(end, radius, facecolor=pale, edgecolor=colour, zorder=2.5))
            panel.annotate(literal(name), end, ha="center", va="center", fontsize=9, color=INK)
    return figure


def _intervals(run: Run) -> Figure:
    figure, (panel,) = stacked(1, 2.7)
    for cause, (marker, colour) in _CAUSES.items():
        pairs = np.array([(s.time, s.interval) for s in run.samples if s.cause == cause and s.interval])
        if len(pairs):
            label = {"threshold": "threshold δ reached", "max_interval": "τmax reached"}.get(
                cause, "cause unknown"
            )
            panel.plot(
                *pairs.T, marker, color=colour, markersize=3, label=label, rasterized=len(pairs) > 2000
            )
    least: dict[int, float] = {}
    for log in run.logs:
        for _, start in log.starts:
            least[start.epoch_id] = min(start.min_interval, least.get(start.epoch_id, np.inf))
    epochs = run.timeline.epochs
    panel.hlines(
        [least[epoch.record.epoch_id] for epoch in epochs],
        [max(epoch.start, run.timeline.begin) for epoch in epochs],
        [epoch.end for epoch in epochs],
        color=INK,
        linestyle="--",
        linewidth=1.0,
        label=r"least $\tilde\tau_\mathrm{min}$",
    )
    panel.set(yscale="log", ylabel="time since last sample (s)")
    handles, labels = panel.get_legend_handles_labels()
    legend_above(panel, handles, labels, 4)
    return figure
