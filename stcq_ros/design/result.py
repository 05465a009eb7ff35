"""A finished design: the numbers that every robot of a fleet must share."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any

from ..protocol.agent import Parameters
from ..protocol.schedule import RangeSchedule
from .problem import Disturbance


@dataclass(frozen=True)
class Design:
    """Protocol parameters with their error bound. Lengths are metres, times seconds; mappings go by robot name."""

    certificate: str
    lambda2: float
    gamma_inf: float
    initial_bound: float  # E0
    levels: int  # R
    min_levels: int
    index_bits: int  # for one axis
    gain: float  # k
    decay: float  # ω
    initial_range: float  # E(0)
    range_floor: float  # F
    dead_band: float
    threshold: Mapping[str, float]  # δ
    max_interval: Mapping[str, float]  # τmax
    min_interval: Mapping[str, float]  # τ̃min
    error_amplitude: float
    error_floor: float
    zoom: bool = False  # the range is tight: it may saturate, and the error bound holds until it does
    rest_interval: float = 0.0  # between the samples of a fleet at rest, if that is longer than τmax
    disturbance: Disturbance = field(
        default_factory=Disturbance
    )  # what the bound assumes, and the robots check

    @property
    def schedule(self) -> RangeSchedule:
        """The quantizer's range over time."""
        return RangeSchedule(self.initial_range - self.range_floor, self.decay, self.range_floor)

    def parameters(self, robot: str) -> Parameters:
        """What the agent of `robot` needs."""
        return Parameters(
            self.schedule,
            self.levels,
            self.threshold[robot],
            self.max_interval[robot],
            self.gain,
            self.dead_band,
        )

    def error_bound(self, time: float) -> float:
        """The bound on any robot's distance from its slot, the fleet's mean offset removed."""
        return self.error_floor + self.error_amplitude * math.exp(-self.decay * time)

    def guaranteed_time(self, tolerance: float) -> float | None:
        """When the bound enters `tolerance`, or None if it never does."""
        if tolerance <= self.error_floor:
            return None
        return max(0.0, math.log(self.error_amplitude / (tolerance - self.error_floor)) / self.decay)


def design_from(values: Mapping[str, Any]) -> Design:
    """The inverse of `asdict`, after a trip through JSON. Keys that this release lacks are ignored."""
    known = {key.name: values[key.name] for key in fields(Design) if key.name in values}
    bounds = dict(known.pop("disturbance", {}))
    bounds["sum_noise"] = tuple(bounds.get("sum_noise", (0.0,)))
    return Design(**known, disturbance=Disturbance(**bounds))
