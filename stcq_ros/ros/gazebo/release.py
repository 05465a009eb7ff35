"""What differs between Gazebo's releases, and which one is installed."""

import re
import shutil
import subprocess
from collections.abc import Mapping
from dataclasses import dataclass
from xml.etree.ElementTree import Element

from ...errors import InputError


@dataclass(frozen=True)
class Release:
    """Fortress, or Harmonic and all after it."""

    command: tuple[str, str]
    library: str  # what a plugin's file name begins with
    namespace: str
    messages: str
    window: str  # the tag that lays out a plugin of the window
    twist: str  # what stock bases take on the ROS release that it is paired with
    reloads: bool  # whether a reset of the world loads each model's systems anew

    def plugin(self, system: str) -> dict[str, str]:
        """The attributes of the `<plugin>` of a system such as `DiffDrive`."""
        words = "-".join(re.findall("[A-Z][a-z]+", system)).lower()
        return {"filename": f"{self.library}-{words}-system", "name": f"{self.namespace}::systems::{system}"}


RELEASES = {
    "fortress": Release(
        ("ign", "gazebo"),
        "ignition-gazebo",
        "ignition::gazebo",
        "ignition.msgs",
        "ignition-gui",
        "plain",
        False,
    ),
    "harmonic": Release(("gz", "sim"), "gz-sim", "gz::sim", "gz.msgs", "gz-gui", "stamped", True),
}


def system_of(plugin: Element) -> str:
    """The name of the system that a `<plugin>` loads, in either release's spelling."""
    return plugin.get("name", "").rpartition("::")[2]


def usual_release(environment: Mapping[str, str]) -> str:
    """The release that GZ_VERSION names, as for `ros_gz`, or else the one that goes with the sourced ROS."""
    paired = "fortress" if environment.get("ROS_DISTRO") == "humble" else "harmonic"
    return "fortress" if (environment.get("GZ_VERSION") or paired).lower() == "fortress" else "harmonic"


def installed_release(environment: Mapping[str, str]) -> Release:
    """The usual release if it is installed, or else the other."""
    usual = usual_release(environment)
    for name in sorted(RELEASES, key=lambda name: name != usual):
        if _answers(RELEASES[name], environment):
            return RELEASES[name]
    raise InputError(
        f"Gazebo is not installed: neither `gz sim` nor `ign gazebo` runs. {install_hint('ros_gz', environment)} "
        "sim.launch.py runs the same agents without it."
    )


def install_hint(package: str, environment: Mapping[str, str]) -> str:
    """A sentence with the command that installs a ROS package."""
    distro = environment.get("ROS_DISTRO") or "$ROS_DISTRO"
    return (
        f"Install it with `sudo apt install ros-{distro}-{package.replace('_', '-')}`, and source ROS again."
    )


def _answers(release: Release, environment: Mapping[str, str]) -> bool:
    """Finding the program is not enough: Gazebo Classic has a `gz` too, and `ign` comes with other libraries."""
    program = shutil.which(release.command[0], path=environment.get("PATH"))
    if program is None:
        return False
    try:
        words = [program, release.command[1], "--versions"]
        answer = subprocess.run(words, env=environment, capture_output=True, timeout=30.0, check=False)
    except (OSError, subprocess.TimeoutExpired):
        return False
    return re.search(rb"(?m)^\d+\.\d+\.\d+", answer.stdout) is not None
