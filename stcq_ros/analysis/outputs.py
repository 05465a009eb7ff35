"""Where results may go: never over a file, and never into a bag."""

import os
import tempfile
from collections.abc import Sequence
from itertools import count
from pathlib import Path

from ..errors import InputError
from ..files import exists_error
from .bag.metadata import METADATA_NAME


def check_new_file(path: Path, suffixes: Sequence[str]) -> None:
    """Refuse a path before the work is done, rather than after."""
    if path.suffix.lower() not in suffixes:
        raise InputError(f"{path}: the name must end in {' or '.join(suffixes)}")
    if os.path.lexists(path):
        raise exists_error(path)
    _check_place(path)


def check_new_folder(path: Path) -> None:
    """Refuse a folder that is neither new nor empty."""
    try:
        taken = os.path.lexists(path) and any(path.iterdir())
    except OSError as error:
        raise InputError(f"{path}: cannot be used ({error.strerror}). Name a new folder.") from error
    if taken:
        raise InputError(f"{path}: is not empty, and nothing is overwritten. Name a new folder.")
    _check_place(path / "file")


def free_report_path(name: str) -> Path:
    """An unused name in the current folder, or in a temporary one if that is a bag or cannot be written."""
    folder = Path()
    if _bag_above(folder / "file") or not os.access(folder, os.W_OK):
        folder = Path(tempfile.mkdtemp(prefix="stcq-report-"))
    paths = (folder / f"{name}_report{f'_{number}' if number > 1 else ''}.html" for number in count(1))
    return next(path for path in paths if not os.path.lexists(path))


def _check_place(path: Path) -> None:
    if bag := _bag_above(path):
        raise InputError(f"{path}: {bag} is a bag, and nothing is written into a bag. Choose another folder.")
    folder = _nearest_existing(path)
    if not folder.is_dir() or not os.access(folder, os.W_OK):
        raise InputError(f"{path}: {folder} is not a folder that can be written. Choose another path.")


def _nearest_existing(path: Path) -> Path:
    return next(folder for folder in path.resolve().parents if os.path.lexists(folder))


def _bag_above(path: Path) -> Path | None:
    """The bag folder that `path` would land in. A killed recorder leaves no metadata, only `NAME/NAME_0.*`."""
    folder = _nearest_existing(path)
    marks = [METADATA_NAME, f"{folder.name}_0.mcap", f"{folder.name}_0.db3"]
    return folder if any(os.path.lexists(folder / mark) for mark in marks) else None
