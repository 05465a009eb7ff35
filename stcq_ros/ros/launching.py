"""What the launch files share: their arguments, and the turning of `Process`es into launch actions."""

import os
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from ament_index_python.packages import get_package_share_directory
from launch import LaunchDescription
from launch.actions import (
    DeclareLaunchArgument,
    LogInfo,
    OpaqueFunction,
    SetEnvironmentVariable,
    Shutdown,
    UnsetEnvironmentVariable,
)
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue

from ..errors import InputError
from ..mission.designer import design_mission
from ..mission.load import load_mission
from ..mission.model import Mission
from .isolation import claim_domain, isolated
from .processes import Process, recorder

PACKAGE = "stcq_ros"


class Arguments:
    """The values of a launch file's arguments."""

    def __init__(self, context: Any) -> None:
        self._values = context.launch_configurations
        self.environment = context.environment

    def text(self, name: str) -> str:
        """An argument as it was given."""
        return str(self._values[name])

    def flag(self, name: str) -> bool:
        """An argument that is true or false."""
        value = self.text(name).lower()
        if value not in ("true", "false"):
            raise InputError(f"{name}:={self.text(name)} is neither true nor false")
        return value == "true"

    def number(self, name: str, largest: int) -> int:
        """An argument that is a whole number."""
        value = self.text(name)
        if not (value.isdecimal() and int(value) <= largest):
            raise InputError(f"{name}:={value} is not a whole number from 0 to {largest}")
        return int(value)

    def mission(self) -> tuple[Mission, str]:
        """The mission and its full path. It is designed here, so that a refusal is printed once and clearly."""
        path = Path(self.text("mission")).expanduser().resolve()
        mission = load_mission(path)
        design_mission(mission)
        return mission, str(path)

    def recorders(self, path: str, *, robot: str = "", sim_time: bool = False) -> list[Process]:
        """The recorder that `record` asks for, if any."""
        value = self.text("record")
        if value.lower() == "false":
            return []
        name = "_".join(filter(None, ("stcq", robot, time.strftime("%Y%m%d_%H%M%S"))))
        bag = Path(name if value.lower() == "true" else value).expanduser().resolve()
        if bag.exists():
            raise InputError(f"record:={value}: {bag} exists and is never overwritten; name a new folder")
        return [recorder(path, str(bag), robot=robot, sim_time=sim_time)]


def example(name: str) -> str:
    """The path of a mission that is installed with the package."""
    return str(Path(get_package_share_directory(PACKAGE)) / "config" / name)


def argument(name: str, default: str | None, description: str) -> Any:
    """Declare an argument; None makes it required."""
    return DeclareLaunchArgument(name, default_value=default, description=description)


RECORD = ("record", "false", "true records a bag into the current folder; a path names the new folder.")
DOMAIN = (
    "domain",
    "auto",
    "ROS_DOMAIN_ID of the simulation. auto: the shell's if that is set and loopback-only, else a free one.",
)


def describe(arguments: Sequence[Any], build: Callable[[Arguments], list[Any]]) -> Any:
    """A launch description whose actions `build` makes once the arguments are known."""
    return LaunchDescription([*arguments, OpaqueFunction(function=lambda context: build(Arguments(context)))])


def isolation(arguments: Arguments) -> list[Any]:
    """Actions that keep what follows on loopback, in a domain where it cannot drive a real robot."""
    environment = dict(arguments.environment)
    shell = environment.get("ROS_DOMAIN_ID", "")
    local = (
        environment.get("ROS_AUTOMATIC_DISCOVERY_RANGE") == "LOCALHOST"
        or environment.get("ROS_LOCALHOST_ONLY") == "1"
    )
    if arguments.text("domain") != "auto":
        domain = arguments.number("domain", 232)
    else:
        domain = int(shell) if local and shell.isdecimal() else claim_domain()
    inside = isolated(environment, domain)
    return [
        *(UnsetEnvironmentVariable(name) for name in environment.keys() - inside.keys()),
        *(
            SetEnvironmentVariable(name, value)
            for name, value in inside.items()
            if environment.get(name) != value
        ),
        LogInfo(
            msg=f"To reach this fleet: export ROS_DOMAIN_ID={domain} ROS_AUTOMATIC_DISCOVERY_RANGE=LOCALHOST"
        ),
    ]


def end_with(label: str) -> Callable[[Any, Any], list[Any]]:
    """An `on_exit` handler that ends the launch, and says why, when a process ends by itself."""

    def ended(event: Any, context: Any) -> list[Any]:
        if context.is_shutdown:
            return []
        reason = f"{label} ended with status {event.returncode}; its last lines above say why"
        return [LogInfo(msg=reason), Shutdown(reason=reason)]

    return ended


def nodes(processes: Sequence[Process]) -> list[Any]:
    """A `Node` action for each process."""
    return [
        Node(
            package=PACKAGE,
            executable=f"stcq_{process.kind}",
            namespace=process.robot or None,
            parameters=[
                {
                    name: ParameterValue(value, value_type=type(value))
                    for name, value in process.parameters.items()
                }
            ],
            additional_env={"OPENBLAS_NUM_THREADS": os.environ.get("OPENBLAS_NUM_THREADS", "1")},
            output="screen",
            on_exit=end_with(process.label),
        )
        for process in processes
    ]
