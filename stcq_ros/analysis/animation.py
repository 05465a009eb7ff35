"""The top view as an animated GIF, beside the error and the sampling times."""

import io
from collections.abc import Callable
from typing import Any, cast

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.patches import Circle
from PIL import Image

from ..errors import InputError
from .charts import PLAN_STYLE, draw_floor
from .figures import INK, literal, thinned, tidy
from .palette import colours
from .run import Run

_FRAME = 0.1  # s for which a frame shows
_MAX_FRAMES = 200  # a longer run is played faster
_LAST_FRAME = 2.0  # s
_FLASH = 4  # frames for which a sample shows
_COLOURS = 128


def animation_of(run: Run, progress: Callable[[float], None] | None = None) -> bytes:
    """The whole run, in real time if it is short."""
    times = run.trajectories.times
    if np.isnan(run.trajectories.errors).all():
        raise InputError("the bag does not tell where the robots were, so there is nothing for --gif to show")
    count = min(round((times[-1] - times[0]) / _FRAME) + 1, _MAX_FRAMES, len(times))
    moments = np.linspace(0, len(times) - 1, count).round().astype(int)
    scene = _Scene(run, max((times[-1] - times[0]) / max(count - 1, 1), _FRAME))
    # One palette for all frames, or what stands still would flicker and be stored again and again.
    palette = scene.draw(moments[-1]).quantize(_COLOURS, method=2)
    frames = []
    for number, moment in enumerate(moments):
        frames.append(scene.draw(moment).quantize(palette=palette, dither=0))
        if progress:
            progress(number / count)
    durations = [round(1e3 * _FRAME)] * (count - 1) + [round(1e3 * _LAST_FRAME)]
    stream = io.BytesIO()
    frames[0].save(stream, "GIF", save_all=True, append_images=frames[1:], duration=durations, loop=0)
    return stream.getvalue()


class _Scene:
    """Draws what stands still once, and what moves over a copy of it."""

    def __init__(self, run: Run, step: float) -> None:
        self._run, self._step = run, step
        mission, trajectories = run.mission, run.trajectories
        figure = Figure(figsize=(8.4, 4.2), dpi=100, constrained_layout=True)
        self._canvas = cast(Any, FigureCanvasAgg(figure))
        grid = figure.add_gridspec(2, 2, width_ratios=(1.15, 1.0))
        floor, errors = figure.add_subplot(grid[:, 0]), figure.add_subplot(grid[0, 1])
        samples = figure.add_subplot(grid[1, 1], sharex=errors)
        draw_floor(floor, run)
        self._title = floor.set_title("0 s", fontsize=11, loc="left")
        self._radius = mission.platform.body.radius or np.ptp(floor.get_xlim()) / 60.0
        self._edges = floor.plot([], [], color="#b9bec7", linewidth=1.2)[0]
        self._robots: list[tuple[Any, ...]] = []
        for name, colour in zip(mission.names, colours(len(mission.names)), strict=True):
            slot = Circle((0, 0), self._radius + mission.tolerance, fill=False, color=colour, linestyle="--")
            halo, body = (Circle((0, 0), self._radius, color=colour, linewidth=0) for _ in range(2))
            label = floor.text(
                0, 0, literal(name), ha="center", va="center_baseline", fontsize=8, weight="bold"
            )
            label.set_color("white" if len(name) <= 2 else INK)
            trail = floor.plot([], [], color=colour, linewidth=1.4)[0]
            marks = samples.plot([], [], "|", color=colour, markersize=9, markeredgewidth=1.4)[0]
            plan = floor.plot([], [], color=colour, **PLAN_STYLE)[0]
            self._robots.append((plan, trail, *map(floor.add_patch, (slot, halo, body)), label, marks))
        self._samples = [np.array([s.time for s in run.samples if s.robot == name]) for name in mission.names]
        self._error = errors.plot(trajectories.times, trajectories.errors, color=INK, linewidth=1.5)[0]
        errors.axhline(mission.tolerance, color="#009e73", linestyle="--", linewidth=1.1)
        errors.set(ylabel="formation error (m)", ylim=(0.0, errors.get_ylim()[1]), xlim=errors.get_xlim())
        errors.tick_params(labelbottom=False)
        samples.set(xlabel="time (s)", ylabel="samples", ylim=(len(mission.names) - 0.4, -0.6))
        samples.set_yticks(range(len(mission.names)) if len(mission.names) <= 10 else [])
        samples.set_yticklabels([literal(name) for name in mission.names] if len(mission.names) <= 10 else [])
        tidy(errors)
        tidy(samples)
        layers = zip(*self._robots, strict=True)
        self._moving = [self._title, self._error, self._edges, *(part for layer in layers for part in layer)]
        for artist in self._moving:
            artist.set_animated(True)
        self._canvas.draw()
        self._background = self._canvas.copy_from_bbox(figure.bbox)

    def draw(self, moment: int) -> Any:
        trajectories, names = self._run.trajectories, self._run.mission.names
        time, now, taken = trajectories.times[moment], trajectories.points[moment], 0
        shown = thinned(trajectories.errors[: moment + 1])
        self._error.set_data(trajectories.times[shown], trajectories.errors[shown])
        epoch = (
            self._run.timeline.epochs[trajectories.epochs[moment]]
            if trajectories.epochs[moment] >= 0
            else None
        )
        edges = epoch.record.edges if epoch and time <= epoch.end else ()
        centres = dict(zip(names, now, strict=True))
        ends = np.array(
            [at for edge in edges for at in (*(centres.get(end, np.nan) for end in edge), np.nan)]
        )
        self._edges.set_data(ends.real, ends.imag)
        waypoints = trajectories.plans.get(trajectories.epochs[moment])
        if waypoints is None or epoch is None or time > epoch.arrival:
            waypoints = np.empty((0, len(names)), complex)
        for robot, (plan, trail, slot, halo, body, label, marks) in enumerate(self._robots):
            path, goal = (
                trajectories.points[: moment + 1 : 1 + moment // 2000, robot],
                trajectories.slots[moment, robot],
            )
            plan.set_data(waypoints[:, robot].real, waypoints[:, robot].imag)
            trail.set_data(path.real, path.imag)
            slot.center = (goal.real, goal.imag)
            halo.center = body.center = (now[robot].real, now[robot].imag)
            label.set_position(body.center)
            past = self._samples[robot][self._samples[robot] <= time]
            marks.set_data(past, np.full(len(past), robot))
            taken += len(past)
            age = min((time - past[-1]) / (_FLASH * self._step), 1.0) if len(past) else 1.0
            halo.set(radius=self._radius * (1.5 + 0.7 * age), alpha=0.4 * (1.0 - age))
            for artist in (halo, body, label):
                artist.set_visible(not np.isnan(now[robot]))
        speed = f", played {self._step / _FRAME:.2g} times as fast" if self._step > 1.05 * _FRAME else ""
        self._title.set_text(f"{time:.1f} s, {taken} samples{speed}")
        self._canvas.restore_region(self._background)
        for artist in self._moving:
            self._canvas.figure.draw_artist(artist)
        return Image.fromarray(np.asarray(self._canvas.buffer_rgba())).convert("RGB")
