"""All the files that Gazebo, the bridge, RViz and the agents need for one mission."""

from collections.abc import Mapping
from pathlib import Path

import yaml

from ...errors import InputError
from ...files import exists_error, write_new
from ...mission.model import Mission
from ..view.config import rviz_text
from .release import Release
from .wiring import clock_bridge, robot_bridges
from .world import world_text


def files_of(mission: Mission, release: Release, seed: int) -> dict[str, str]:
    """The text of each file by its name, for a mission that `for_gazebo` has adapted."""
    return {
        "world.sdf": world_text(mission, release, seed),
        "bridge.yaml": yaml.safe_dump(
            clock_bridge(release) + robot_bridges(mission, release), sort_keys=False
        ),
        "fleet.rviz": rviz_text(mission),
        "agents.yaml": mission.text,
    }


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
