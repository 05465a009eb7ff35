"""Which blob is which neighbour: by its track, or by the pattern that the robots stand in."""

from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from ..perception.blob_detection import Blob
from ..perception.sensors.returns import Points
from .track import Track

_MARGIN = 0.06  # m by which the nearest blob, or the nearest track, must beat the next
_FAR = 0.6  # m from a prediction, beyond which nothing needs a closer look
_RIVAL = 0.4  # another reading of the scene counts if it costs less than this many missing robots more


def match_tracks(tracks: Mapping[str, Track], blobs: Sequence[Blob]) -> dict[str, int]:
    """For each track, the number of the blob inside its gate, if no other blob or track is nearly as close."""
    matches = {}
    predicted = {name: track.at(blobs[0].time) for name, track in tracks.items() if blobs}
    for name, at in predicted.items():
        track = tracks[name]
        near = [
            place for place, blob in enumerate(blobs) if abs(blob.position - at) < _FAR + 3.0 * blob.deviation
        ]
        ranked = sorted((abs(blobs[place].position - track.at(blobs[place].time)), place) for place in near)
        if not ranked:
            continue
        distance, place = ranked[0]
        blob = blobs[place]
        others = (other for other in tracks if other != name and abs(predicted[other] - at) < distance + _FAR)
        rivals = [abs(blob.position - tracks[other].at(blob.time)) for other in others]
        rivals += [next_nearest for next_nearest, _ in ranked[1:2]]
        if distance <= track.gate(blob) and all(rival > distance + _MARGIN for rival in rivals):
            matches[name] = place
    return matches


def match_shifted(
    pattern: Mapping[str, complex], blobs: Sequence[complex], shift: float, slack: float
) -> dict[str, int]:
    """The blobs that are beyond doubt, if the pattern may be off by `shift`, and each robot by `slack` more."""
    step = max(slack / 3.0, shift / 12.0)
    line = np.arange(-(shift // step), shift // step + 1) * step
    shifts = (line[:, None] + 1j * line).ravel()
    shifts = shifts[np.abs(shifts) <= shift + 1e-9]
    points = np.array(list(pattern.values()))
    prior = 0.2 * (np.abs(shifts) / max(shift, 1e-9)) ** 2
    return _best(pattern, points + shifts[:, None], prior, blobs, slack)


def _best(
    pattern: Mapping[str, complex],
    placings: Points,
    prior: NDArray[np.float64],
    blobs: Sequence[complex],
    slack: float,
) -> dict[str, int]:
    """Score each placing of the pattern. A robot without a blob costs 1; one with a blob, less."""
    if not len(blobs):
        return {}
    costs = np.abs(placings[:, :, None] - np.array(blobs)) ** 2 / slack**2  # placing, robot, blob
    # A blob can only belong to the robot that it is nearest to.
    costs = np.where(costs <= costs.min(axis=1, keepdims=True), costs, np.inf)
    nearest, least = costs.argmin(axis=2), costs.min(axis=2)
    totals = np.minimum(least, 1.0).sum(axis=1) + prior
    best = int(totals.argmin())
    rivals = totals <= totals[best] + _RIVAL
    sure = {}
    for robot, name in enumerate(pattern):
        blob = int(nearest[best, robot])
        others = np.delete(costs[best, robot], blob)
        contested = ((nearest[rivals, robot] != blob) & (least[rivals, robot] < 1.0)).any()
        crowded = (others < min(1.0, least[best, robot] + _RIVAL)).any()
        if least[best, robot] < 1.0 and not contested and not crowded:
            sure[name] = blob
    return sure
