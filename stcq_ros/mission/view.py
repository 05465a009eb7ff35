"""What a platform's sensor can see of a neighbour, with the fleet standing in one arrangement."""

import math
from collections.abc import Sequence
from enum import IntEnum

import numpy as np

from .geometry import Array, within
from .platform import TURN, Platform

RAYS_NEEDED = {"scan": 2, "cloud": 1, "ranges": 0.25}
"""How many rays wide a neighbour must be, by the sensor's kind. A ring's cone answers to whatever touches it."""
_GLIMPSED = 1.3  # rays; two of them then hit the neighbour at three bearings of ten


class Flaw(IntEnum):
    """Why a neighbour is not seen. The first that applies is given."""

    NONE = 0
    TOO_FAR = 1
    TOO_NEAR = 2
    TOO_NARROW = 3
    OUT_OF_VIEW = 4
    BLOCKED = 5
    BLURRED = 6


class View:
    """The limits of one platform's sight. Distances are from centre to centre."""

    def __init__(self, platform: Platform, *, glimpses: bool = False) -> None:
        """With `glimpses`, a neighbour counts that is too far to be found in every scan."""
        self._sensor = sensor = platform.sensor
        self._body = body = platform.body
        self._turns = platform.base.kind == "differential"
        self._mount = complex(*sensor.mount[:2]) - body.centre
        self.nearest, self.farthest, self.resolved = sensor.min_range, sensor.max_range, math.inf
        self.tilted_reach = math.inf  # beyond it, a tilted beam passes over a neighbour at some bearings
        if sensor.kind == "scan" and platform.tilt_error:
            self.tilted_reach = body.highest_ray / math.tan(platform.tilt_error)
        if sensor.kind != "poses":
            self.nearest += sensor.ring_radius + body.visible_radius
            self.farthest += sensor.ring_radius
            rays = _GLIMPSED if glimpses and sensor.kind == "scan" else RAYS_NEEDED[sensor.kind]
            half_width = min(rays * sensor.resolution / 2.0, math.pi / 2.0)
            self.resolved = sensor.ring_radius + body.visible_radius / max(math.sin(half_width), 1e-12)

    @property
    def reach(self) -> float:
        """The longest edge that is seen whichever way a robot faces."""
        return min(self.farthest, self.resolved) - (0.0 if self._sensor.kind == "poses" else abs(self._mount))

    @property
    def sure_reach(self) -> float:
        """The longest edge that a tilted beam sees too."""
        return min(self.reach, self.tilted_reach)

    @property
    def advised_reach(self) -> float:
        """How near to another a user is told to put a robot down. Farther off, a search is slow to tell it apart."""
        return min(self.sure_reach, 1.5)

    def flaws(self, positions: Array, headings: Array, looks: Array) -> tuple[Array, Array]:
        """For each row (observer, neighbour) of `looks`: its `Flaw`, and the robot in the way, if any."""
        origins, doubt = positions, 0.0
        if self._sensor.kind != "poses":
            if self._turns:
                doubt = abs(self._mount)
            else:
                origins = positions + self._mount * np.exp(1j * headings)
        origins = origins[looks[:, 0]]
        lines = positions[looks[:, 1]] - origins
        lengths = np.abs(lines)
        flaws = np.select(
            [
                lengths + doubt > self.farthest,
                lengths - doubt < self.nearest,
                lengths + doubt > self.resolved,
            ],
            [Flaw.TOO_FAR, Flaw.TOO_NEAR, Flaw.TOO_NARROW],
        )
        culprits = np.full(len(looks), -1)
        if self._sensor.kind == "poses":
            return flaws, culprits
        flaws[(flaws == 0) & ~self.in_field(np.angle(lines) - headings[looks[:, 0]])] = Flaw.OUT_OF_VIEW
        clear = np.flatnonzero(flaws == 0)
        flaws[clear], culprits[clear] = self._occlusions(
            positions, looks[clear], origins[clear], lines[clear], doubt
        )
        return flaws, culprits

    def in_field(self, bearings: Array) -> Array:
        """Whether the sensor covers these bearings of the base frame. A base that turns must cover all."""
        sensor = self._sensor
        if sensor.all_round or self._turns:
            return np.full(len(bearings), sensor.all_round)
        pitch = TURN / sensor.count
        off_axis: Array = np.abs((bearings - sensor.mount[2] + pitch / 2.0) % pitch - pitch / 2.0)
        return off_axis <= sensor.field_of_view / 2.0

    def _occlusions(
        self, positions: Array, looks: Array, origins: Array, lines: Array, doubt: float
    ) -> tuple[Array, Array]:
        """A robot blocks if it covers the line to the neighbour's centre. It blurs if it comes within one
        ray of that line, and is not clearly behind the neighbour."""
        flaws, culprits = np.zeros(len(looks), dtype=int), np.full(len(looks), -1)
        lengths, radius = np.abs(lines), self._body.visible_radius + doubt
        depth = 2.0 * self._body.radius
        ray = min(self._sensor.resolution, math.pi / 2.0)
        reaches = lengths / 2.0 + depth + (lengths + depth) * ray + radius
        for look, other in within(origins + lines / 2.0, reaches, positions):
            third = (other != looks[look, 0]) & (other != looks[look, 1])
            look, other = look[third], other[third]
            towards = positions[other] - origins[look]
            distances = np.abs(towards)
            half_width = np.arcsin(radius / np.maximum(distances, radius))
            free_angle = np.abs(np.angle(towards * np.conj(lines[look]))) - half_width
            blurs = (free_angle < ray) & (distances < lengths[look] + depth)
            blocks = (free_angle < 0.0) & (distances < lengths[look])
            for flaw, hits in ((Flaw.BLURRED, blurs), (Flaw.BLOCKED, blocks)):
                flaws[look[hits]], culprits[look[hits]] = flaw, other[hits]
        return flaws, culprits

    def first_flaw(self, positions: Array, headings: Array, looks: Array, names: Sequence[str]) -> str | None:
        """The cause and the cure of the first look that fails."""
        flaws, culprits = self.flaws(positions, headings, looks)
        if not flaws.any():
            return None
        at = np.flatnonzero(flaws)[0]
        observer, neighbour = looks[at]
        line, sensor, third = positions[neighbour] - positions[observer], self._sensor, names[culprits[at]]
        away = f"it is {abs(line):.2f} m away"
        closer = f"Bring them within {math.floor(100.0 * self.reach) / 100.0:g} m"
        bearing = math.degrees(math.remainder(np.angle(line) - headings[observer], TURN))
        field = f"the sensor's field of view ({sensor.count} × {math.degrees(sensor.field_of_view):.4g}°)"
        ray = f"the sensor's resolution of {math.degrees(sensor.resolution):.3g}°"
        rays = RAYS_NEEDED.get(sensor.kind)
        reasons = {
            Flaw.TOO_FAR: f"{away}, beyond the sensor's max_range of {sensor.max_range:g} m. {closer}",
            Flaw.TOO_NEAR: f"{away}, inside the sensor's min_range of {sensor.min_range:g} m. "
            f"Keep them more than {self.nearest + abs(self._mount):.2f} m apart",
            Flaw.TOO_NARROW: f"{away}, where it is narrower than {rays} × {ray}. {closer}",
            Flaw.OUT_OF_VIEW: f"a differential base turns, and {field} is not all round. Add sensor units"
            if self._turns
            else f"its bearing of {bearing:.0f}° is outside {field}. Change the observer's `heading`",
            Flaw.BLOCKED: f"the line of sight is blocked by {third}. Move {third} aside",
            Flaw.BLURRED: f"{ray} cannot tell it from {third}. Move {third} aside",
        }
        reason = reasons[Flaw(flaws[at])]
        return f"{names[observer]} cannot see {names[neighbour]}: {reason}, or use other edges."
