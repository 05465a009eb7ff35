"""What the launch files share: their arguments, and the turning of `Process`es into launch actions."""

import atexit
import os
import shutil
import sys
import tempfile
import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from difflib import get_close_matches
from math import inf
from pathlib import Path
from typing import Any

from ament_index_python.packages import PackageNotFoundError, get_package_share_directory
from launch import LaunchDescription
from launch.actions import (
    DeclareLaunchArgument,
    LogInfo,
    OpaqueFunction,
    SetEnvironmentVariable,
    Shutdown,
    TimerAction,
    UnsetEnvironmentVariable,
)
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue

from ...errors import InputError, RunError
from ...mission.designer import design_mission
from ...mission.load import load_mission
from ...mission.model import Mission
from ..gazebo.export import write_files
from ..gazebo.release import install_hint
from ..runtime.discovery import PROFILE, quiet_discovery
from ..runtime.isolation import claim_domain, is_on_loopback, isolated, way_in
from ..view.config import rviz_text
from .processes import Process, recorder, viewer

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

    def positive(self, name: str) -> float:
        """An argument that is a number above zero."""
        with suppress(ValueError):
            if 0.0 < (value := float(self.text(name))) < inf:
                return value
        raise InputError(f"{name}:={self.text(name)} is not a number above zero")

    def path(self, name: str) -> Path:
        """An argument that names a file, as a full path."""
        return Path(self.text(name)).expanduser().resolve()

    def mission(self) -> tuple[Mission, str]:
        """The mission and its full path. It is designed here, so that a refusal is printed once and clearly."""
        path = self.path("mission")
        mission = load_mission(path)
        pushed = str(self._values.get("ros_namespace", "")).rstrip("/")
        if mission.namespace and pushed and pushed != mission.namespace:
            raise InputError(
                f"{path} has `namespace: {mission.namespace}`, but this launch file is included in {pushed}. "
                "Make the two the same, or push no namespace."
            )
        design_mission(mission)
        return mission, str(path)

    def recorders(
        self, mission: Mission, path: str, *, robot: str = "", sim_time: bool = False
    ) -> list[Process]:
        """The recorder that `record` asks for, if any."""
        value = self.text("record")
        if value.lower() == "false":
            return []
        name = "_".join(filter(None, ("stcq", robot, time.strftime("%Y%m%d_%H%M%S"))))
        bag = Path(name if value.lower() == "true" else value).expanduser().resolve()
        if bag.exists():
            raise InputError(f"record:={value}: {bag} exists and is never overwritten; name a new folder")
        return [recorder(path, str(bag), robot=robot, sim_time=sim_time, namespace=mission.namespace)]


def example(name: str) -> str:
    """The path of a mission or profile that is installed with the package."""
    return str(Path(get_package_share_directory(PACKAGE)) / "config" / name)


def argument(name: str, default: str | None, description: str) -> Any:
    """Declare an argument; None makes it required."""
    return DeclareLaunchArgument(name, default_value=default, description=description)


RECORD = ("record", "false", "true records a bag into the current folder; a path names the new folder.")
DOMAIN = (
    "domain",
    "auto",
    "ROS_DOMAIN_ID, on loopback. auto: the shell's if that is set and loopback-only, else a free one.",
)


def describe(arguments: Sequence[Any], build: Callable[[Arguments], list[Any]]) -> Any:
    """A launch description whose actions `build` makes once the arguments are known."""
    names = [declared.name for declared in arguments]
    return LaunchDescription(
        [
            *arguments,
            OpaqueFunction(function=_misspellings, args=[names]),
            OpaqueFunction(function=lambda context: build(Arguments(context))),
        ]
    )


def isolation(arguments: Arguments) -> list[Any]:
    """Actions that keep what follows on loopback, in a domain where it cannot drive a real robot."""
    environment = dict(arguments.environment)
    shell = environment.get("ROS_DOMAIN_ID", "")
    if arguments.text("domain") != "auto":
        domain = arguments.number("domain", 232)
    else:
        domain = int(shell) if is_on_loopback(environment) and shell.isdecimal() else claim_domain()
    inside = isolated(environment, domain)
    return [
        *(UnsetEnvironmentVariable(name) for name in environment.keys() - inside.keys()),
        *(
            SetEnvironmentVariable(name, value)
            for name, value in inside.items()
            if environment.get(name) != value
        ),
        LogInfo(msg=f"To reach this fleet: {way_in(inside)}"),
    ]


def warnings(texts: Sequence[str]) -> list[Any]:
    """Actions that print each as a warning."""
    return [LogInfo(msg=f"WARNING: {text}") for text in texts]


def require_package(package: str, arguments: Arguments, otherwise: str = "") -> None:
    """Refuse to go on without a ROS package, and say how to get it."""
    try:
        get_package_share_directory(package)
    except PackageNotFoundError:
        hint = install_hint(package, arguments.environment)
        raise InputError(f"the package {package} is missing. {hint} {otherwise}".strip()) from None


def require_display(name: str, arguments: Arguments) -> None:
    """Refuse the argument that opens a window where none can open."""
    if sys.platform == "linux" and not any(map(arguments.environment.get, ("DISPLAY", "WAYLAND_DISPLAY"))):
        raise InputError(f"{name}:=true opens a window, but DISPLAY is not set: pass {name}:=false")


def scratch_folder() -> Path:
    """A folder for generated files, which goes when the launch does."""
    folder = tempfile.mkdtemp(prefix="stcq-launch-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return Path(folder)


def lifetime(label: str, last_signal: str = "KILL") -> dict[str, Any]:
    """The options that tie a process and the launch together: neither goes on without the other.

    If the launch is killed the process gets `last_signal`, and nobody is left to follow that up should it hang.
    """

    def ended(event: Any, context: Any) -> list[Any]:
        def end(_: Any) -> list[Any]:
            if event.returncode:  # only an exception makes `ros2 launch` fail too
                raise RunError(f"{label} ended with status {event.returncode}; its last lines above say why")
            return [
                LogInfo(msg=f"{label} has ended, and so does the launch"),
                Shutdown(reason=f"{label} ended"),
            ]

        # Ctrl-C reaches a process before it reaches the launch, whose shutdown then cancels this timer.
        return (
            [] if context.is_shutdown else [TimerAction(period=0.2, actions=[OpaqueFunction(function=end)])]
        )

    options = {"output": "screen", "on_exit": ended}
    if shutil.which("setpriv") is None:
        return options
    # A launch that gets SIGTERM or SIGKILL abandons its processes. With this, the kernel ends them.
    return {
        **options,
        "prefix": [f"setpriv --pdeathsig {last_signal} ", LaunchConfiguration("launch-prefix", default="")],
    }


def networked_nodes(processes: Sequence[Process], arguments: Arguments) -> list[Any]:
    """`nodes` on the shell's network, with the package's Fast DDS profile unless the user has set up discovery."""
    return nodes(processes, quiet_discovery(arguments.environment, example(PROFILE)))


def nodes(processes: Sequence[Process], variables: Mapping[str, str] | None = None) -> list[Any]:
    """A `Node` action for each process. `variables` are added to its environment."""
    added = {"OPENBLAS_NUM_THREADS": os.environ.get("OPENBLAS_NUM_THREADS", "1"), **(variables or {})}
    return [
        Node(
            package=PACKAGE,
            executable=f"stcq_{process.kind}",
            exec_name=process.label,
            # Without a namespace in the mission, one that an including launch file pushes goes in front.
            namespace=process.ros_namespace if process.namespace else process.robot or None,
            parameters=[{name: _typed(value) for name, value in process.parameters.items()}],
            additional_env=added,
            **lifetime(process.label, "TERM"),  # ours have a base to stop or a bag to finish
        )
        for process in processes
    ]


def view(arguments: Arguments, mission: Mission | None, *, window: bool, prefix: str = "") -> list[Any]:
    """The node that draws a fleet and, with `window`, RViz. Without a mission, only a plain RViz."""
    actions, options = [], []
    if mission is not None:
        folder = scratch_folder()
        write_files(folder, {"mission.yaml": mission.text, "fleet.rviz": rviz_text(mission)})
        actions, options = (
            nodes([viewer(str(folder / "mission.yaml"), prefix, namespace=mission.namespace)]),
            ["-d", str(folder / "fleet.rviz")],
        )
    if window:
        require_package("rviz2", arguments, "Or pass rviz:=false.")
        require_display("rviz", arguments)
        actions.append(
            Node(package="rviz2", executable="rviz2", exec_name="rviz", arguments=options, **lifetime("rviz"))
        )
    return actions


def _typed(value: Any) -> Any:
    return ParameterValue(value, value_type=type(value))


def _misspellings(context: Any, known: Sequence[str]) -> list[Any]:
    """`ros2 launch` ignores an unknown argument. It may be meant for a file that includes this one, so only warn."""
    given = [word.partition(":=")[0] for word in context.argv]
    return [
        LogInfo(msg=f"WARNING: `{name}` is no argument of this launch file. Did you mean `{match}`?")
        for name in given
        if name not in known
        for match in get_close_matches(name, known, n=1)
    ]
