"""The animated top view: its controls, and the data that `player.js` draws."""

import json
from typing import Any

import numpy as np

from ..charts import scenery_of, view_of
from ..palette import colours
from ..run import Run
from .markup import Html, tag

_MAX_POINTS = 24_000  # moments by robots


def player(run: Run) -> Html:
    """The top view of one run."""
    begin, end = run.timeline.begin, run.timeline.end
    # Inside a script element only `<` could end it.
    data = json.dumps(_data(run), separators=(",", ":"), allow_nan=False).replace("<", "\\u003c")
    speeds = [tag("option", f"{speed:g}×", value=speed) for speed in (1, 0.25, 4, 20, 100)]
    return tag(
        "div",
        tag("canvas", role="img", aria_label="The robots from above"),
        tag(
            "div",
            tag("button", "Play", type="button", class_="play"),
            tag("input", type="range", min=f"{begin:.2f}", max=f"{end:.2f}", step="any", aria_label="Time"),
            tag("select", *speeds, aria_label="Speed"),
            class_="controls",
        ),
        tag("output"),
        tag("script", Html(data), type="application/json"),
        class_="player",
    )


def _moments(run: Run) -> Any:
    """Half of the moments are spread over time, and half over the motion, so that a long rest costs little."""
    points = run.trajectories.points
    limit = max(_MAX_POINTS // points.shape[1], 200)
    if len(points) <= limit:
        return np.arange(len(points))
    motion = np.cumsum(np.nan_to_num(np.abs(np.diff(points, axis=0, prepend=points[:1]))).max(axis=1))
    measure = motion / max(motion[-1], 1e-9) + np.linspace(0.0, 1.0, len(points))
    return np.unique(np.searchsorted(measure, np.linspace(0.0, measure[-1], limit)).clip(0, len(points) - 1))


def _plain(values: Any, digits: int = 4) -> Any:
    plain = np.round(values, digits).astype(object)
    plain[~np.isfinite(values)] = None
    return plain.tolist()


def _paths(plan: Any) -> Any:
    """Each robot's waypoints."""
    return [] if plan is None else _plain(np.stack([plan.real.T, plan.imag.T], axis=-1))


def _data(run: Run) -> dict[str, Any]:
    mission, trajectories, shown = run.mission, run.trajectories, _moments(run)
    names = mission.names
    walls, posts = scenery_of(run)
    samples: dict[str, list[float]] = {name: [] for name in names}
    for sample in run.samples:
        samples[sample.robot].append(round(sample.time, 2))
    return {
        "names": names,
        "colours": colours(len(names)),
        "radius": mission.platform.body.radius,
        "tolerance": mission.tolerance,
        "view": view_of(run),
        "walls": [(one.real, one.imag, other.real, other.imag) for one, other in walls],
        "posts": posts,
        "times": _plain(trajectories.times[shown], 3),
        "x": _plain(trajectories.points[shown].real.T),
        "y": _plain(trajectories.points[shown].imag.T),
        "slotX": _plain(trajectories.slots[shown].real.T),
        "slotY": _plain(trajectories.slots[shown].imag.T),
        "errors": _plain(trajectories.errors[shown]),
        "slotErrors": _plain(trajectories.member_errors[shown]),
        "bounds": _plain(np.where(trajectories.certified, trajectories.bounds, np.nan)[shown]),
        "samples": list(samples.values()),
        "epochs": [
            {
                "start": epoch.start,
                "end": epoch.end,
                "arrival": epoch.arrival,
                "plan": _paths(trajectories.plans.get(number)),
                "shape": epoch.record.shape,
                "members": [name in epoch.record.members for name in names],
                "edges": [
                    [names.index(end) for end in edge]
                    for edge in epoch.record.edges
                    if set(edge) <= set(names)
                ],
            }
            for number, epoch in enumerate(run.timeline.epochs)
        ],
    }
