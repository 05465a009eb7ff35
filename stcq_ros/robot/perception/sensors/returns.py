"""The one form into which every kind of range message is turned."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Points = NDArray[np.complex128]


@dataclass(frozen=True, slots=True)
class Returns:
    """The rays that hit something, seen from the sensor's mount along the axes of the base frame."""

    bearings: Array
    ranges: Array
    times: Array  # when each was measured, relative to the message's stamp
    resolution: float  # the angle between two rays
