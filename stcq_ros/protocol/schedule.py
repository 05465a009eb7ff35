"""The shrinking range of the quantizer."""

import math
from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class RangeSchedule:
    """E(t) = F + A exp(-ωt), in metres. The paper has no floor."""

    amplitude: float  # A, m
    decay: float  # ω, 1/s
    floor: float = 0.0  # F, m

    def at(self, time: float) -> float:
        """The range `time` seconds after the start."""
        return self.floor + self.amplitude * math.exp(-self.decay * time)
