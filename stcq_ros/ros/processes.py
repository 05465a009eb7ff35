"""Which processes a mission needs. The launch files and `stcq run` both start what these functions list."""

import json
import sys
from collections.abc import Mapping
from dataclasses import dataclass, field

from ..mission.model import Mission

Value = str | bool | int | float


@dataclass(frozen=True)
class Process:
    """One node of this package. Its executable is `stcq_` and its kind."""

    kind: str  # the module in this package that runs it
    robot: str = ""  # its namespace; empty for one that serves the whole fleet
    parameters: Mapping[str, Value] = field(default_factory=dict)

    @property
    def label(self) -> str:
        """A name for messages and log files."""
        return f"{self.robot}_{self.kind}" if self.robot else self.kind

    def command(self) -> list[str]:
        """The command line that runs it with this interpreter."""
        words = [
            sys.executable,
            "-m",
            f"{__package__}.{self.kind}",
            "--ros-args",
            "-r",
            f"__ns:=/{self.robot}",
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
    processes = [Process("agent", robot, parameters)]
    if watchdog:
        processes.append(Process("watchdog", robot, {"topic": mission.platform.base.command_topic}))
    return processes


def recorder(path: str, bag: str, *, robot: str = "", sim_time: bool = False) -> Process:
    """What records a fleet, or one robot of it, into the new folder `bag`."""
    return Process("recorder", robot, {"mission": path, "bag": bag, "robot": robot, "use_sim_time": sim_time})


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
    processes = [Process("world", "", {"mission": path, "seed": seed, "publish_clock": sim_time})]
    for robot in mission.names:
        processes += on_board(mission, path, robot, autostart=autostart, sim_time=sim_time, watchdog=watchdog)
    return processes
