"""The launch actions that start Gazebo and its bridges."""

import os
import secrets
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import yaml
from launch.actions import ExecuteProcess, LogInfo, SetEnvironmentVariable
from launch_ros.actions import Node

from ..bringup.launch_support import lifetime
from . import ending
from .export import write_files
from .release import Release
from .sources import RESOURCE_PATHS
from .wiring import Entry


def partition() -> list[Any]:
    """Keep what follows apart from any other Gazebo, such as a server that an earlier run left behind."""
    values = {"PARTITION": f"stcq_{secrets.token_hex(4)}", "IP": "127.0.0.1"}
    settings = {f"{prefix}_{name}": value for prefix in ("GZ", "IGN") for name, value in values.items()}
    exports = " ".join(f"{name}={value}" for name, value in settings.items())
    return [
        *(SetEnvironmentVariable(name, value) for name, value in settings.items()),
        LogInfo(msg=f"To reach this Gazebo: export {exports}"),
    ]


def gazebo(release: Release, world: Path, resource_path: Sequence[str], *, gui: bool) -> list[Any]:
    """The server and the window as processes of the launch. Through a shell, or forked, they outlive Ctrl-C."""
    headless = [] if os.environ.get("DISPLAY") else ["--headless-rendering"]
    commands = {
        "gazebo_server": ["-s", "-r", *headless, str(world)],
        **({"gazebo_gui": ["-g"]} if gui else {}),
    }
    paths = {
        name: os.pathsep.join(filter(None, (os.environ.get(name), *resource_path)))
        for name in RESOURCE_PATHS
        if resource_path
    }
    return [
        ExecuteProcess(
            cmd=[sys.executable, "-I", ending.__file__, *release.command, "-v", "2", *words],
            name=name,
            additional_env=paths,
            **lifetime(name, "TERM"),
        )
        for name, words in commands.items()
    ]


def bridges(entries: Mapping[str, list[Entry]], folder: Path) -> list[Any]:
    """A bridge of each name, with its entries."""
    write_files(folder, {f"{name}.yaml": yaml.safe_dump(part) for name, part in entries.items()})
    return [
        Node(
            package="ros_gz_bridge",
            executable="parameter_bridge",
            name=name,
            exec_name=name,
            parameters=[{"config_file": str(folder / f"{name}.yaml")}],
            **lifetime(name),
        )
        for name in entries
    ]
