"""All the files that Gazebo, the bridge, RViz and the agents need for one mission."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import yaml

from ...errors import InputError
from ...files import exists_error, write_new
from ...mission.model import Mission
from ..view.config import rviz_text
from .release import Release
from .setting import Setting
from .sources import Sources
from .wiring import Entry, clock_bridge, extra_bridges, robot_bridges
from .world import World


@dataclass(frozen=True)
class Export:
    """A mission, ready for Gazebo."""

    files: Mapping[str, str]  # the text of each, by its name
    bridges: Mapping[
        str, list[Entry]
    ]  # the clock has a bridge of its own, so that it does not queue behind scans
    resource_path: list[str]  # the folders that Gazebo must also search for models and meshes
    warnings: list[str]


def export_of(
    mission: Mission, release: Release, seed: int, setting: Setting, environment: Mapping[str, str]
) -> Export:
    """That of a mission that `for_gazebo` has adapted."""
    sources = Sources(environment)
    world = World(mission, release, seed, setting, sources)
    clock = clock_bridge(release)
    robots = robot_bridges(mission, release, world.name) + extra_bridges(mission, release, world.extras)
    files = {
        "world.sdf": world.text,
        "bridge.yaml": yaml.safe_dump(clock + robots, sort_keys=False),
        "fleet.rviz": rviz_text(mission),
        "agents.yaml": mission.text,
    }
    return Export(
        files,
        {"clock_bridge": clock, "robot_bridge": robots},
        [str(folder) for folder in sources.needed],
        [f"Not checked for robots that stand inside it: {why}." for why in world.unread],
    )


def write_files(folder: Path, files: Mapping[str, str]) -> None:
    """Write all the files, or none if one exists with other content: it may have been edited."""
    contents = {folder / name: text.encode() for name, text in files.items()}
    try:
        missing = [path for path in contents if not (path.exists() or path.is_symlink())]
        for path, content in contents.items():
            if path not in missing and not (path.is_file() and path.read_bytes() == content):
                raise exists_error(path)
        folder.mkdir(parents=True, exist_ok=True)
        for path in missing:
            write_new(path, contents[path])
    except OSError as error:
        raise InputError(f"cannot write to {folder} ({error.strerror}): name another folder") from error
