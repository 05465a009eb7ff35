"""A mission: one fleet, its graph, its slots and what it is to do."""

from collections.abc import Mapping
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

    start: Point = key("Where it is put down: one or two coordinates, m.", unit="m")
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


@dataclass(frozen=True)
class Step:
    """One timed step of a route. With neither `move` nor `shape` the fleet holds."""

    duration: float = key("How long the step takes, s.", above=0, unit="s")
    move: Point | None = key("Travel by this much, at a steady speed, m.", None, unit="m")
    shape: str | None = key("Take this formation.", None)


@dataclass(frozen=True)
class Mission:
    """A checked mission file, with every slot and the tolerance filled in."""

    robots: Mapping[str, RobotEntry] = key("The robots, by name. A name is also a ROS namespace.")
    edges: tuple[tuple[str, str], ...] = key("The pairs of robots that measure and hear each other.")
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
    formations: Mapping[str, Mapping[str, Point]] = key(
        "More formations: a slot for each robot.", {}, unit="m"
    )
    route: tuple[Step, ...] = key("Timed steps, from the first epoch on.", ())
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
        return len(self.robots[self.names[0]].start)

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
        return {HOME: {name: robot.slot for name, robot in self.robots.items()}, **self.formations}

    def offsets(self, robot: str, shape: str = HOME) -> dict[str, Point]:
        """For each neighbour, the slot of `robot` minus that neighbour's."""
        slots = self.shapes[shape]
        return {
            other: tuple(mine - theirs for mine, theirs in zip(slots[robot], slots[other], strict=True))
            for other in self.neighbours[robot]
        }
