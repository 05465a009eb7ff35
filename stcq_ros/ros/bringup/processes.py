"""Which processes a mission needs. The launch files and `stcq run` both start what these functions list."""

import json
import sys
from collections.abc import Mapping
from dataclasses import dataclass, field

from ...errors import InputError
from ...mission.model import Mission
from ...robot.formats import topics
from .. import nodes
from ..runtime.isolation import LOOPBACK_ROOM

Value = str | bool | int | float

_BESIDE_ROBOTS = 6  # two bridges or the world, the recorder, the viewer, RViz, and the operator


@dataclass(frozen=True)
class Process:
    """One node of this package. Its executable is `stcq_` and its kind."""

    kind: str  # the module in `ros/nodes` that runs it
    robot: str = ""  # empty for one that serves the whole fleet
    parameters: Mapping[str, Value] = field(default_factory=dict)
    namespace: str = ""  # the fleet's

    @property
    def ros_namespace(self) -> str:
        """Where its node lives."""
        return topics.of(self.namespace, self.robot) if self.robot else self.namespace or "/"

    @property
    def label(self) -> str:
        """A name for messages and log files."""
        return f"{self.robot}_{self.kind}" if self.robot else self.kind

    def command(self) -> list[str]:
        """The command line that runs it with this interpreter."""
        words = [
            sys.executable,
            "-m",
            f"{nodes.__name__}.{self.kind}",
            "--ros-args",
            "-r",
            f"__ns:={self.ros_namespace}",
        ]
        for name, value in self.parameters.items():
            # As JSON, a robot called `y` or a path with a colon stays a string in ROS's YAML.
            words += ["-p", f"{name}:={json.dumps(value, ensure_ascii=False)}"]
        return words


def on_board(
    mission: Mission, path: str, robot: str, *, autostart: bool, sim_time: bool = False, watchdog: bool = True
) -> list[Process]:
    """What runs on one robot."""
    parameters: dict[str, Value] = {
        "mission": path,
        "robot": robot,
        "autostart": autostart,
        "use_sim_time": sim_time,
    }
    if not watchdog:
        return [Process("agent", robot, parameters | {"expect_watchdog": False}, mission.namespace)]
    # In full, so that it guards the agent's own topic wherever a launch file that includes ours puts the two.
    topic = topics.of(mission.namespace, robot, mission.platform.base.command_topic)
    guard: dict[str, Value] = {"topic": topic, "use_sim_time": sim_time}
    return [
        Process("agent", robot, parameters, mission.namespace),
        Process("watchdog", robot, guard, mission.namespace),
    ]


def recorder(path: str, bag: str, *, robot: str = "", sim_time: bool = False, namespace: str = "") -> Process:
    """What records a fleet, or one robot of it, into the new folder `bag`."""
    parameters: dict[str, Value] = {"mission": path, "bag": bag, "robot": robot, "use_sim_time": sim_time}
    return Process("recorder", robot, parameters, namespace)


def viewer(path: str, prefix: str = "", *, namespace: str = "") -> Process:
    """What draws a fleet for RViz, from the topics whose names begin with `prefix`."""
    return Process("viewer", "", {"mission": path, **({"prefix": prefix} if prefix else {})}, namespace)


def player(bag: str, rate: float) -> Process:
    """What plays a bag where no robot hears it."""
    return Process("player", "", {"bag": bag, "rate": rate})


def has_room_for_watchdogs(mission: Mission) -> bool:
    """Whether a launch on loopback can hold them. Raises if it cannot even hold the agents."""
    room = LOOPBACK_ROOM - _BESIDE_ROBOTS
    if len(mission.names) > room:
        raise InputError(
            f"{mission.source}: a simulation that is launched takes at most {room} robots, because DDS finds no "
            f"more than {LOOPBACK_ROOM} processes on loopback. `stcq simulate` takes more."
        )
    return 2 * len(mission.names) <= room


def simulated_fleet(
    mission: Mission,
    path: str,
    *,
    autostart: bool,
    seed: int = 0,
    sim_time: bool = False,
    watchdog: bool = True,
) -> list[Process]:
    """The built-in world, and what runs on each of its robots."""
    processes = [
        Process("world", "", {"mission": path, "seed": seed, "publish_clock": sim_time}, mission.namespace)
    ]
    for robot in mission.names:
        processes += on_board(mission, path, robot, autostart=autostart, sim_time=sim_time, watchdog=watchdog)
    return processes
