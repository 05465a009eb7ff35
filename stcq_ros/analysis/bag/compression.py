"""Decompression that keeps what precedes a cut."""

import sys
from pathlib import Path
from typing import Any

from .libraries import load
from .storage import BLOCK_BYTES, written_size

ZSTD_MAGIC = b"\x28\xb5\x2f\xfd"


def expand(data: bytes, method: str) -> bytes:
    """Decompress as much of one frame as is there. Raises ValueError if it is corrupt."""
    if not method:
        return data
    if method == "zstd":
        zstd = load_zstd()
        decompressor, corrupt = zstd.ZstdDecompressor(), zstd.ZstdError
    elif method == "lz4":
        lz4 = load("lz4.frame", "lz4", "a bag that is compressed with LZ4")
        decompressor, corrupt = lz4.LZ4FrameDecompressor(), RuntimeError
    else:
        raise ValueError(f"unknown compression {method!r}")
    try:
        return bytes(decompressor.decompress(data))
    except corrupt as error:
        raise ValueError(f"bad {method} data") from error


def expand_file(source: Path, target: Path) -> bool:
    """Decompress a zstd file as far as it goes, and say whether that was to its proper end."""
    # Unwritten zeros would be taken for data. A frame may truly end in a few, which `written_size` keeps.
    left, zstd = written_size(source), load_zstd()
    decompressor = zstd.ZstdDecompressor()
    with source.open("rb") as packed, target.open("wb") as plain:
        while True:
            data = b""
            if decompressor.eof or decompressor.needs_input:
                # Small reads, because a call that meets corruption returns none of its output.
                data = decompressor.unused_data or packed.read(min(1 << 14, left - packed.tell()))
                if not data:
                    return bool(decompressor.eof)
                if decompressor.eof:
                    decompressor = zstd.ZstdDecompressor()
            try:
                plain.write(decompressor.decompress(data, BLOCK_BYTES))
            except zstd.ZstdError:
                return False


def load_zstd() -> Any:
    """The module `zstd`, which came into the standard library with Python 3.14."""
    module = "compression.zstd" if sys.version_info >= (3, 14) else "backports.zstd"
    return load(module, "backports.zstd", "a bag that is compressed with zstd")
