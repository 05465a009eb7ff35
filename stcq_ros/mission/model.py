"""A mission: one fleet, its graph, its slots and what it is to do."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

from .fields import key
from .platform import Platform

FORMAT_VERSION = 1
HOME = "home"
"""The name of the formation that the robots' own `slot` keys make."""

Point = tuple[float, ...]
PerRobot = float | Mapping[str, float]


def in_plane(point: Point) -> complex:
    """A point of one or two coordinates as x + iy, the form in which geometry is done."""
    return complex(*point)


@dataclass(frozen=True)
class RobotEntry:
    """Where one robot starts and where it belongs."""

    start: Point = key("Where it is put down: one or two coordinates, m. Default: anywhere.", (), unit="m")
    slot: Point = key("Its place in the formation, m. Default: the origin.", (), unit="m")
    heading: float = key("Where it faces when put down, in the shared frame, rad.", 0.0, unit="rad")


@dataclass(frozen=True)
class Protocol:
    """The protocol's parameters. The designer chooses those that are left out."""

    certificate: Literal["edgewise", "seminorm"] = key("The proof; `seminorm` is the paper's.", "edgewise")
    initial_bound: float | None = key(
        "E0: bound on each axis of a start position's error, m.", None, above=0, unit="m"
    )
    levels: int | None = key("R: the quantizer's levels, odd.", None, at_least=3, at_most=1_000_001)
    gain: float | None = key("k in u = -k q, 1/s.", None, above=0, unit="Hz")
    range_floor: float | None = key("F: what the range shrinks to, m.", None, at_least=0, unit="m")
    decay: float | None = key("ω: how fast the range shrinks, 1/s.", None, above=0, unit="Hz")
    threshold: PerRobot | None = key("δ: one number, or one for each robot.", None, above=0, unit="%")
    max_interval: PerRobot | None = key(
        "τmax, s: one number, or one for each robot.", None, above=0, unit="s"
    )
    dead_band: float | None = key(
        "A robot rests while its measured sum is within this, m.", None, at_least=0, unit="m"
    )
    zoom: bool | None = key("Whether epochs begin with a tight range, which need not be certified.", None)
    rest_interval: float | None = key(
        "Time between the samples of a fleet at rest, if longer than τmax, s.",
        None,
        at_least=0,
        at_most=60,
        unit="s",
    )

    @property
    def is_pinned(self) -> bool:
        """Whether the mission has its own say in the range or the sampling times."""
        given = (self.levels, self.range_floor, self.decay, self.threshold, self.max_interval)
        return self.certificate == "seminorm" or any(value is not None for value in given)


@dataclass(frozen=True)
class Safety:
    """The rules that stop a robot."""

    guard: bool = key("Slow down or deflect before robots and obstacles.", True)
    clearance: float = key("The gap that the guard keeps, m.", 0.04, at_least=0, at_most=2, unit="m")
    heartbeat: float | None = key(
        "Hold after this long without `/fleet/heartbeat`, s.", None, at_least=0.3, unit="s"
    )
    fence: float | None = key("Stop the fleet once a robot has driven this far, m.", None, above=0, unit="m")


@dataclass(frozen=True)
class Scenery:
    """What simulated worlds hold besides robots. The robots are never told of it."""

    margin: float = key(
        "Four walls stand this far beyond every start position, slot and route, m.", 1.5, above=0, unit="m"
    )
    walls: tuple[tuple[float, float, float, float], ...] = key("More walls: x1, y1, x2, y2, m.", (), unit="m")
    tilt: PerRobot = key(
        "How far nose-up a lidar's beam is, rad: one number, or one for each robot.",
        0.0,
        at_least=-0.2,
        at_most=0.2,
        unit="rad",
    )
    posts: tuple[tuple[float, float, float], ...] = key("Round obstacles: x, y, radius, m.", (), unit="m")
    own_posts: tuple[tuple[float, float, float], ...] = key(
        "Posts on each robot that its own sensor sees: x, y in the base frame, and radius, m.", (), unit="m"
    )
    starts: Mapping[str, tuple[float, float, float]] = key(
        "Where robots without a `start` stand: x and y in m, heading in rad. Default: drawn from the seed.",
        {},
        unit=("m", "m", "rad"),
    )


@dataclass(frozen=True)
class Step:
    """One timed step of a route. With no `move`, `turn` or `shape` the fleet holds."""

    duration: float = key("How long the step takes, s.", above=0, unit="s")
    move: Point | None = key("Travel by this much, at a steady speed, m.", None, unit="m")
    shape: str | None = key("Take this formation.", None)
    turn: float | None = key("Turn counterclockwise by this much, at a steady rate, rad.", None, unit="rad")


@dataclass(frozen=True)
class Formation:
    """A formation in which any robot may take any slot: a named shape, or a list of slots."""

    shape: str | None = key("The name of a shape, such as `circle`.", None)
    spacing: float | None = key(
        "The distance between the shape's adjacent slots, m.", None, above=0, unit="m"
    )
    slots: tuple[Point, ...] = key("Instead of a shape: as many slots as there are robots, m.", (), unit="m")


@dataclass(frozen=True)
class Mission:
    """A checked mission file, with every slot and the tolerance filled in."""

    robots: Mapping[str, RobotEntry] = key(
        "The robots, by name, or a list of names. A name is also a ROS namespace."
    )
    edges: tuple[tuple[str, str], ...] = key("The pairs of robots that measure and hear each other.", ())
    version: int = key("The format of this file.", FORMAT_VERSION)
    namespace: str = key("A prefix such as `/lab` for the robots' and the fleet's topics.", "")
    platform: Platform = key("A preset's name, or a mapping of `preset` and overrides.", Platform())
    duration: float = key("Seconds that `simulate` and `run` may take.", 120.0, above=0, unit="s")
    tolerance: float = key(
        "Largest distance of a robot from its slot, m. Default: by preset.", 0.03, above=0, unit="m"
    )
    protocol: Protocol = key("The protocol's parameters.", Protocol())
    safety: Safety = key("The rules that stop a robot.", Safety())
    world: Scenery = key("Walls and obstacles of simulated worlds.", Scenery())
    formations: Mapping[str, Mapping[str, Point] | Formation] = key(
        "More formations: a slot for each robot, or as `formation`.", {}, unit="m"
    )
    route: tuple[Step, ...] = key("Timed steps, from the first epoch on.", ())
    formation: Formation | None = key("`home`, in place of the robots' own `slot` keys.", None)
    motion: Literal["consensus", "planned"] = key(
        "Whether the protocol alone moves the robots, or holds them on slots that follow planned paths.",
        "consensus",
    )
    # False if the robots are put down anywhere. Each `start` is then its slot, which no robot acts on.
    has_starts: bool = True
    # The slots that the robots are expected to take in those of `formations` that leave it open.
    expected_slots: Mapping[str, Mapping[str, Point]] = field(default_factory=dict, repr=False)
    text: str = field(default="", compare=False, repr=False)  # the file as it was read, for bags
    source: str = field(default="mission", compare=False, repr=False)  # its name, for messages
    warnings: tuple[str, ...] = field(default=(), compare=False, repr=False)  # of values hardly meant so

    @cached_property
    def names(self) -> tuple[str, ...]:
        """The robots, in the file's order."""
        return tuple(self.robots)

    @cached_property
    def axes(self) -> int:
        """1 on a line, 2 in the plane."""
        return len(self.robots[self.names[0]].start) or 2

    @property
    def true_starts(self) -> Mapping[str, Point]:
        """About where a simulator puts the robots down. It is empty if that is left to the seed."""
        if self.has_starts:
            return {name: robot.start for name, robot in self.robots.items()}
        return {name: pose[:2] for name, pose in self.world.starts.items()}

    @cached_property
    def neighbours(self) -> Mapping[str, tuple[str, ...]]:
        """Each robot's neighbours, in the order of the edges."""
        found: dict[str, list[str]] = {name: [] for name in self.robots}
        for one, other in self.edges:
            found[one].append(other)
            found[other].append(one)
        return {name: tuple(others) for name, others in found.items()}

    @cached_property
    def shapes(self) -> Mapping[str, Mapping[str, Point]]:
        """Every formation's slots by its name, `HOME` first."""
        others = {
            shape: self.expected_slots[shape] if isinstance(slots, Formation) else slots
            for shape, slots in self.formations.items()
        }
        return {HOME: {name: robot.slot for name, robot in self.robots.items()}, **others}

    @cached_property
    def open_shapes(self) -> Mapping[str, Formation]:
        """The formations in which any robot may take any slot, by name."""
        given = {**self.formations, HOME: self.formation}
        return {shape: slots for shape, slots in given.items() if isinstance(slots, Formation)}

    @property
    def is_planned(self) -> bool:
        """Whether the slots follow planned paths."""
        return self.motion == "planned"

    @property
    def can_turn(self) -> bool:
        """Whether the formation can turn."""
        return self.is_planned and self.axes == 2

    @cached_property
    def peers(self) -> Mapping[str, tuple[str, ...]]:
        """The robots that each one listens to and looks for: its neighbours, or with a plan all others."""
        if not self.is_planned:
            return self.neighbours
        return {name: tuple(other for other in self.names if other != name) for name in self.names}

    def offsets(self, robot: str, shape: str = HOME, others: Sequence[str] | None = None) -> dict[str, Point]:
        """The slot of `robot` minus that of each of its neighbours, or of each of `others`."""
        slots = self.shapes[shape]
        return {
            other: tuple(mine - theirs for mine, theirs in zip(slots[robot], slots[other], strict=True))
            for other in (self.neighbours[robot] if others is None else others)
        }
