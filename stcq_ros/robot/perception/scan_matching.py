"""How the robot has moved between two scans, by point-to-line matching of their flat surfaces."""

from cmath import rect
from dataclasses import dataclass
from math import sqrt

import numpy as np

from .surfaces import Surfaces

_PRIOR = np.diag([1.0 / 0.3**2] * 3)  # holds the guess in a direction that the surfaces leave open
_SCALES = (0.06, 0.02, 0.004)  # m: the residual beyond which a point counts less, in each iteration
_GATE = 0.2  # m
_FIXED = 0.035  # m and rad: the standard deviation up to which a direction counts as measured


@dataclass(frozen=True, slots=True)
class ScanMatch:
    """The later pose in the frame of the earlier one."""

    shift: complex
    turn: float
    deviation: float  # of `shift`, m
    turn_deviation: float
    open_direction: complex  # a unit vector along which `shift` is unknown, as along a corridor; or zero

    def measured(self, shift: complex) -> complex:
        """The part of a displacement that these scans would show."""
        return shift - self.open_direction * (shift * self.open_direction.conjugate()).real


def match_scans(earlier: Surfaces, later: Surfaces, shift: complex, turn: float) -> ScanMatch | None:
    """Refine a guess of the motion. None if the surfaces do not fit together near it, or say too little."""
    fewer = min(len(earlier.points), len(later.points))
    if fewer < 3:
        return None
    for scale in _SCALES:
        rotation = rect(1.0, turn)
        arms = later.points * rotation
        nearest = np.abs((arms + shift)[:, None] - earlier.points).argmin(axis=1)
        normals = earlier.normals[nearest]
        gaps = (arms + shift - earlier.points[nearest]) * normals.conjugate()  # across and along the surface
        variances = later.deviations**2 + earlier.deviations[nearest] ** 2 + scale**2
        paired = (
            (np.abs(gaps.real) < _GATE)
            & (np.abs(gaps.imag) < earlier.spacings[nearest])
            & ((later.normals * rotation * normals.conjugate()).real > 0.85)
        )
        weights = paired / (variances + gaps.real**2 / 4.0)
        jacobian = np.array([normals.real, normals.imag, (1j * arms * normals.conjugate()).real])
        information = (jacobian * weights) @ jacobian.T + _PRIOR
        x, y, angle = np.linalg.solve(information, jacobian @ (weights * gaps.real)).tolist()
        shift, turn = shift - complex(x, y), turn - angle
    if (paired & (gaps.real**2 < 9.0 * variances)).sum() < max(3, 0.5 * fewer):
        return None
    covariance = np.linalg.inv(information)
    (least, most), directions = np.linalg.eigh(covariance[:2, :2])
    if max(least, covariance[2, 2]) > _FIXED**2:
        return None
    # Noisy normals seem to fix a position along a lone wall, so the two directions are compared too.
    if most > min(_FIXED**2, 25.0 * least):
        return ScanMatch(shift, turn, sqrt(least), sqrt(covariance[2, 2]), complex(*directions[:, 1]))
    return ScanMatch(shift, turn, sqrt(most), sqrt(covariance[2, 2]), 0j)
