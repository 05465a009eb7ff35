"""A run in words."""

from collections.abc import Mapping
from math import degrees
from typing import Any

import numpy as np

from ..mission.accuracy import RISK
from ..robot.formats import topics
from ..robot.states import STATES
from ..sim.outcome import verification_in_words
from .run import Analysis, Run


def length(metres: float | None) -> str:
    """A distance in the unit that suits it."""
    if metres is None:
        return "unknown"
    if abs(metres) >= 0.9995:
        return f"{metres:.2f} m"
    return f"{metres * 100:.3g} cm" if abs(metres) >= 0.01 else f"{metres * 1000:.2g} mm"


def counted(number: int, noun: str) -> str:
    """`1 stop`, `2 stops`."""
    return f"{number:,} {noun}{'s' * (number != 1)}"


def verdict(analysis: Analysis, figures: Mapping[str, Any]) -> list[str]:
    """Sentences, of which the first says whether the run worked."""
    run = analysis.run
    if run is None:
        ours = any(f"/{topics.INDEX.split('/')[0]}/" in topic for topic in analysis.topics)
        return [
            "The bag holds too little to judge a run." if ours else "The bag holds nothing of this protocol.",
            f"It holds {counted(analysis.messages_read, 'message')} on {counted(len(analysis.topics), 'topic')}.",
            *(f"Missing: {what}." for what in analysis.missing),
        ]
    if not run.timeline.epochs:
        if any(log.samples for log in run.logs):
            return ["The fleet was running, but the recording is too short to hold any start."]
        return ["The fleet never started.", *_last_words(run)]
    sentences = [
        _headline(run, figures),
        _at_rest(run, figures),
        _error(run, figures),
        _bound(run, figures),
        _cost(figures),
        _incidents(run, figures),
    ]
    return sentences + _last_words(run)


def _headline(run: Run, figures: Mapping[str, Any]) -> str:
    if figures["converged"]:
        settled, trajectories = figures["settling_time"], run.trajectories
        after = f"after {settled:.1f} s"
        if settled <= trajectories.times[np.isfinite(trajectories.errors)][0] and settled > 0.0:
            after = f"by {settled:.1f} s, when its recorded positions begin"
        elif run.timeline.begin == 0.0:
            after += f" and {counted(figures['samples_to_settle'], 'sample')}"
        what = "finished its route, and was formed for good" if run.mission.route else "formed"
        contacts = f", but with {counted(run.contacts, 'contact')}" if run.contacts else ""
        return f"The fleet {what} {after}{contacts}."
    if run.unplaced:
        return f"Whether the fleet formed is unknown: the bag does not tell where {', '.join(run.unplaced)} ended."
    if run.route_left >= 0.01:
        return f"The fleet did not finish its route: {run.route_left:.1f} s of it were left."
    return f"The fleet was not formed when the recording ended, after {run.timeline.end:.1f} s."


def _at_rest(run: Run, figures: Mapping[str, Any]) -> str:
    platform, verified, bound = (
        run.mission.platform,
        figures["verified_error"],
        figures["resting_error_bound"],
    )
    words = [verification_in_words(verified, run.mission.tolerance)]
    if verified is not None:
        words.append(f"The risk that noise made that too low is {RISK:.1%}.")
    if bound is not None:
        words.append(f"By its design, this fleet cannot be at rest with an error above {length(bound)}.")
    if verified is not None or bound is not None:
        words.append(
            f"This assumes that all robots stand and know who is who, that headings are right to "
            f"{degrees(platform.heading_error):.2g}°, and that the sensor is as the mission says."
        )
    return " ".join(words)


def _error(run: Run, figures: Mapping[str, Any]) -> str:
    if figures["final_error"] is None:
        return "There is neither ground truth nor a measurement of the final error."
    source = (
        "ground truth"
        if run.trajectories.source == "ground truth"
        else "the robots' own measurements, not ground truth"
    )
    among = " among the others" if run.unplaced else ""
    return (
        f"By {source}, the final error{among} was {length(figures['final_error'])}, "
        f"for a tolerance of {length(run.mission.tolerance)}."
    )


def _bound(run: Run, figures: Mapping[str, Any]) -> str:
    share = figures["error_to_bound"]
    epochs = figures["legs"]
    error = "The distance from the moving slots" if run.mission.is_planned else "The error"
    if share is None:
        words = f"{error} cannot be held against its bound in motion at any time."
    elif share > 1.0:
        words = f"{error} exceeded its bound in motion, by up to {share - 1.0:.0%}."
    else:
        words = f"{error} stayed inside its bound in motion, at no more than {share:.0%} of it."
    if doubts := [epoch["certified_until"] for epoch in epochs if epoch["certified_until"] < epoch["end"]]:
        running = sum(epoch["end"] - epoch["start"] for epoch in epochs)
        certified = sum(epoch["certified_until"] - epoch["start"] for epoch in epochs)
        words += (
            f" The certificate covers {certified:.1f} of the {running:.1f} s that the fleet ran: "
            f"one of its assumptions first broke at {doubts[0]:.1f} s."
        )
    return words


def _cost(figures: Mapping[str, Any]) -> str:
    indices, beacons, periodic = (figures["radio"][kind] for kind in ("indices", "beacons", "periodic"))
    return (
        f"The robots sent {indices['messages']:,} indices, one a sample, and {counted(beacons['messages'], 'beacon')}; "
        f"periodic control at the sensor's rate would have taken {counted(periodic['messages'], 'sample')}."
    )


def _incidents(run: Run, figures: Mapping[str, Any]) -> str:
    robots = figures["robots"].values()
    counts = {
        "saturation": figures["saturations"],
        "missed neighbour": sum(robot["misses"] for robot in robots),
        "lost index message": sum(robot["lost_indices"] for robot in robots),
        "new epoch": sum(not epoch.is_replanned for epoch in run.timeline.epochs[:-1]),
        "restarted agent": sum(robot["restarts"] for robot in robots),
    }
    happened = ", ".join(counted(number, noun) for noun, number in counts.items() if number)
    closest = _closest(figures)
    return f"{closest} Also on record: {happened}." if happened else f"{closest} Nothing saturated."


def _closest(figures: Mapping[str, Any]) -> str:
    if figures["span"] is None:
        return "The bag does not tell how close two bodies came."
    begin, end = figures["span"]
    return (
        f"The recorded positions cover {begin:.1f} s to {end:.1f} s, "
        f"and in that span two bodies came no closer than {length(figures['closest_approach'])}."
    )


def _last_words(run: Run, limit: int = 6) -> list[str]:
    """Why robots were not running at the end, those with the same reason together."""
    states = {remark.robot: remark.note for remark in run.timeline.remarks if remark.note.kind in STATES}
    robots: dict[str, list[str]] = {}
    for robot, note in sorted(states.items()):
        if note.kind != "running":
            robots.setdefault(note.text, []).append(robot)
    return [
        f"At the end, {', '.join(names)} {'was' if len(names) == 1 else 'were'} {text}."
        for text, names in list(robots.items())[:limit]
    ]
