"""`stcq export`: a mission as a Gazebo world, with the files for its bridge, RViz and the agents."""

import os
import shlex
from argparse import ArgumentParser, Namespace
from pathlib import Path

from ..mission.designer import design_mission
from ..mission.load import load_mission
from ..ros.gazebo.adapt import for_gazebo
from ..ros.gazebo.export import export_of, write_files
from ..ros.gazebo.release import RELEASES, usual_release
from ..ros.gazebo.setting import HELP, setting_of
from ..ros.gazebo.sources import RESOURCE_PATHS
from .outcome import parse_seed
from .output import Progress, emit


def configure(parser: ArgumentParser) -> None:
    """Declare the arguments."""
    parser.add_argument("mission", type=Path, help="the mission file")
    parser.add_argument("--out", type=Path, required=True, metavar="DIR", help="the folder for the files")
    parser.add_argument(
        "--gazebo",
        choices=RELEASES,
        default=usual_release(os.environ),
        help="harmonic also serves later releases (default: fortress on ROS Humble, else harmonic)",
    )
    parser.add_argument("--seed", type=parse_seed, default=0, help="of how the robots are put down")
    for name, value in {"world": "FILE", "place": "X,Y", "model": "FILE", "step": "SECONDS"}.items():
        parser.add_argument(f"--{name}", default="", metavar=value, help=HELP[name])
    parser.add_argument("--marker", action="store_true", help=HELP["marker"])


def main(arguments: Namespace) -> int:
    """Write the files, and name them."""
    setting = setting_of(**{name: getattr(arguments, name) for name in HELP})
    mission = for_gazebo(load_mission(arguments.mission))
    with Progress("designing") as progress:
        design_mission(mission, progress)  # the agents would refuse what this does
    export = export_of(mission, RELEASES[arguments.gazebo], arguments.seed, setting, os.environ)
    write_files(arguments.out, export.files)
    paths = {Path(name).stem: str(arguments.out / name) for name in export.files}
    paths["rviz"] = paths.pop("fleet")
    text = (
        f"World of {len(mission.names)} robots for Gazebo {arguments.gazebo.capitalize()}: {paths['world']}\n"
        f"For ros_gz_bridge: {paths['bridge']}\n"
        f"For RViz: {paths['rviz']}\n"
        f"The mission for the agents, with the sensor as Gazebo simulates it: {paths['agents']}"
    )
    lines = [text, *export.warnings]
    if export.resource_path:
        variable = RESOURCE_PATHS[arguments.gazebo == "fortress"]
        folders = shlex.quote(os.pathsep.join(export.resource_path))
        lines.append(f"Before you start Gazebo: export {variable}=${variable}{os.pathsep}{folders}")
    more = {"resource_path": export.resource_path, "warnings": export.warnings}
    emit(arguments, {"gazebo": arguments.gazebo, **paths, **more}, "\n".join(lines))
    return 0
