"""`stcq init`: write a first mission."""

import shlex
from argparse import ArgumentParser, Namespace
from pathlib import Path

from ..files import write_new
from ..mission.load import parse_mission
from ..mission.platform import Platform
from ..mission.presets import PRESETS
from ..mission.shapes import SHAPES
from ..mission.starter import starter_mission
from .output import emit

_USUAL_ROBOTS = 6


def configure(parser: ArgumentParser) -> None:
    """Declare the command's arguments."""
    add = parser.add_argument
    add(
        "mission",
        nargs="?",
        type=Path,
        default=Path("mission.yaml"),
        help="a new file (default: %(default)s)",
    )
    add(
        "--robots",
        type=int,
        metavar="N",
        help=f"how many (default: one for each --start, or {_USUAL_ROBOTS})",
    )
    add("--shape", default="circle", help=f"{', '.join(SHAPES)} (default: %(default)s)")
    add("--spacing", type=float, metavar="METRES", help="between adjacent slots (default: by platform)")
    add("--platform", default=Platform.preset, help=f"{', '.join(PRESETS)} (default: %(default)s)")
    add("--anywhere", action="store_true", help="no start positions: the robots find out where they are")
    add(
        "--start",
        action="append",
        nargs="+",
        type=float,
        metavar=("X Y", "HEADING"),
        help="where a robot stands, in metres and radians; once for each (default: near its slot)",
    )


def main(arguments: Namespace) -> int:
    """Write the mission, unless its file exists."""
    path, starts, robots = arguments.mission, arguments.start, arguments.robots
    if robots is None:
        robots = len(starts) if starts else _USUAL_ROBOTS
    text = starter_mission(
        robots,
        arguments.shape,
        platform=arguments.platform,
        spacing=arguments.spacing,
        starts=starts,
        anywhere=arguments.anywhere,
    )
    mission = parse_mission(text, str(path))
    write_new(path, text.encode())
    emit(
        arguments,
        {"mission": str(path), "robots": list(mission.names), "edges": mission.edges},
        f"Wrote {path}: {robots} robots on {arguments.platform}, with planned motion.\n"
        f"Try it with: stcq simulate {shlex.quote(str(path))}",
    )
    return 0
