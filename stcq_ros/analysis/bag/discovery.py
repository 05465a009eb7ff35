"""Find the storage files behind a path that a user gave."""

import re
from pathlib import Path

from stcq_ros.errors import InputError

from .metadata import METADATA_NAME, check_folder
from .storage import Warn

HINT = "Give a folder made by `ros2 bag record`, or an .mcap or .db3 file."

_SUFFIXES = (".mcap", ".db3", ".mcap.zstd", ".db3.zstd")
_DEPTH = 2  # enough for ROBOT/bag, and a slip such as `~` does not search the whole disk


def find_files(path: Path, warn: Warn) -> list[Path]:
    """The files of a bag, of a run folder's `bag`, or of all the bags in a folder."""
    if path.is_file() and path.name != METADATA_NAME:
        return [path]
    if not path.exists():
        raise InputError(f"{path}: no such file or folder. {HINT}")
    folder = path.parent if path.is_file() else path
    files = _search(folder, _DEPTH, warn) if folder.is_dir() else []
    if not files:
        raise InputError(f"{folder}: holds no .mcap or .db3 file, so it is not a bag. {HINT}")
    return files


def _search(folder: Path, depth: int, warn: Warn) -> list[Path]:
    # Hidden names include the `._name.mcap` companions that macOS leaves on a memory stick.
    entries = sorted((entry for entry in folder.iterdir() if not entry.name.startswith(".")), key=_by_number)
    files = [entry for entry in entries if entry.name.endswith(_SUFFIXES) and entry.is_file()]
    if files:
        check_folder(folder, files, warn)
        # rosbag2 deletes a file only once it is compressed, so of such a pair the plain one is whole.
        return [file for file in files if file.suffix != ".zstd" or file.with_suffix("") not in files]
    if (folder / METADATA_NAME).is_file():
        check_folder(folder, files, warn)
    if depth == 0:
        return []
    if (folder / "bag").is_dir():
        return _search(folder / "bag", depth - 1, warn)
    for entry in entries:
        try:
            files += _search(entry, depth - 1, warn) if entry.is_dir() else []
        except PermissionError:
            warn(f"{entry}: permission denied; the folder is skipped")
    return files


def _by_number(path: Path) -> list[str]:
    """Put `_2` before `_10`, which keeps messages of equal time in the order of recording."""
    return [part.zfill(20) if part.isdigit() else part for part in re.split(r"(\d+)", path.name)]
