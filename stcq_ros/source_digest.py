"""Tells apart two installations that call themselves the same release, but whose robots may decide differently."""

import hashlib
from functools import cache
from pathlib import Path

_ON_BOARD = ("protocol", "design", "mission", "robot")


@cache
def source_digest() -> str:
    """A short hash of the code and the presets from which a robot's decisions follow."""
    package, digest = Path(__file__).parent, hashlib.sha256()
    for folder in _ON_BOARD:
        for path in sorted((package / folder).rglob("*")):
            if path.suffix in (".py", ".yaml") and path.is_file():
                digest.update(path.read_bytes())
    return digest.hexdigest()[:12]
