"""Writing a file that must be new."""

from contextlib import suppress
from pathlib import Path

from .errors import InputError


def exists_error(path: Path) -> InputError:
    """The refusal to write over something, also for a check that comes before the work."""
    return InputError(f"{path}: already exists, and is never overwritten. Remove it, or choose another name.")


def write_new(path: Path, content: bytes, *, parents: bool = False) -> None:
    """Create a file, and with `parents` the folders above it. A failure leaves no part of the file."""
    created = False
    try:
        if parents:
            path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("xb") as file:
            created = True
            file.write(content)
    except OSError as error:
        if created:
            with suppress(OSError):
                path.unlink()  # half a file would stand in the way of the next try
        if isinstance(error, FileExistsError):
            raise exists_error(Path(error.filename)) from None
        raise InputError(
            f"{path}: cannot be written ({error.strerror}). Name a file in a folder that you can write to."
        ) from None
