"""What the designer is asked, and the parameters that it may answer with. Tuples go by robot number."""

import math
from dataclasses import dataclass, replace

from ..protocol.agent import Parameters
from ..protocol.schedule import RangeSchedule
from .graph import Array, Graph

MAX_LEVELS = 1_000_001


@dataclass(frozen=True)
class Disturbance:
    """Bounds on all that the paper's world lacks. Lengths hold for each axis."""

    edge_noise: float = 0.0  # n: the error of one measurement, m
    sum_noise: tuple[float, ...] = (0.0,)  # the error of each robot's sum of measurements, or one for all, m
    scan_age: float = 0.0  # how old a scan may be when a sample uses it, s
    delay: float = (
        0.0  # Δ: how old an index may be on arrival, and so how far neighbours' clocks may differ, s
    )
    timer: float = 0.0  # how late a sample may be, s
    drift: float = 0.0  # ρ: the error of a robot's motion, as a share of its larger input
    tracking: float = 0.0  # how far a body may be from its reference point, m
    travel: float = 0.0  # v: how fast a slot may move, m/s

    @property
    def grows_with_speed(self) -> bool:
        """Whether some error is proportional to the inputs."""
        return self.delay > 0.0 or self.timer > 0.0 or self.drift > 0.0


@dataclass(frozen=True)
class Pins:
    """The parameters that the user has fixed."""

    levels: int | None = None
    gain: float | None = None
    range_floor: float | None = None
    decay: float | None = None
    threshold: tuple[float, ...] | None = None
    max_interval: tuple[float, ...] | None = None


@dataclass(frozen=True)
class Zoom:
    """The sizes that a fleet is expected to stay within, from which a tight range is made."""

    floor: float  # of a measured edge error once the fleet has formed, m
    amplitude: float  # what it may exceed that by at first, m
    coasting: float  # what a measurement may err by in addition, if a scan misses the neighbour, m
    pins: Pins = Pins()  # those of its levels, range floor, decay and thresholds count
    is_required: bool = False  # even if the certified range is no wider, or bounds the error well


@dataclass(frozen=True)
class Problem:
    """One fleet to be designed for."""

    names: tuple[str, ...]
    graph: Graph
    axes: int
    certificate: str
    initial_bound: float  # E0, m
    tolerance: float  # m
    pins: Pins = Pins()
    disturbance: Disturbance = Disturbance()
    dead_band: float = 0.0  # m
    narrow_band: float = math.inf  # a dead band that may replace it to guarantee the tolerance, m
    max_gain: float = 1.0  # the highest gain that the designer may choose, 1/s
    intervals: tuple[float, float] = (0.0, math.inf)  # the least and most τmax that it may choose, s
    rest_interval: float = 0.0  # between the samples of a fleet at rest, if that is longer than τmax, s
    zoom: Zoom | None = None

    def with_pins(self, pins: Pins) -> "Problem":
        """The same with other pins. Those of the range go to the tight one, if there is one."""
        if self.zoom is None:
            return replace(self, pins=pins)
        shared = Pins(gain=pins.gain, max_interval=pins.max_interval)
        return replace(self, pins=shared, zoom=replace(self.zoom, pins=pins))

    @property
    def skew(self) -> float:
        """How far any two clocks may differ, s. Each edge between them adds one delay."""
        return self.graph.diameter * self.disturbance.delay if self.disturbance.delay else 0.0

    @property
    def stagger(self) -> float:
        """How long after one robot's time zero another may take its first sample, s."""
        return self.skew + self.disturbance.timer

    @property
    def is_exact(self) -> bool:
        """Whether this is the paper's world, with nothing to disturb the protocol."""
        return self.disturbance.edge_noise == 0.0 and not self.disturbance.grows_with_speed


@dataclass(frozen=True, eq=False)
class Tuning:
    """A value for each parameter that a certificate takes. The range follows from them."""

    levels: int  # R
    gain: float  # k, 1/s
    decay: float  # ω, 1/s
    threshold: Array  # δ
    max_interval: Array  # τmax, s

    def parameters(self, amplitude: float, floor: float, dead_band: float) -> list[Parameters]:
        """What each robot's agent needs."""
        schedule = RangeSchedule(amplitude, self.decay, floor)
        pairs = zip(self.threshold.tolist(), self.max_interval.tolist(), strict=True)
        return [Parameters(schedule, self.levels, *pair, self.gain, dead_band) for pair in pairs]
