"""Decompression that keeps what precedes a cut."""

import sys
from pathlib import Path

import lz4.frame  # type: ignore[import-untyped,unused-ignore]

from .storage import BLOCK_BYTES, written_size

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

ZSTD_MAGIC = b"\x28\xb5\x2f\xfd"


def expand(data: bytes, method: str) -> bytes:
    """Decompress as much of one frame as is there. Raises ValueError if it is corrupt."""
    if not method:
        return data
    try:
        if method == "zstd":
            return zstd.ZstdDecompressor().decompress(data)
        if method == "lz4":
            return bytes(lz4.frame.LZ4FrameDecompressor().decompress(data))
    except (zstd.ZstdError, RuntimeError) as error:
        raise ValueError(f"bad {method} data") from error
    raise ValueError(f"unknown compression {method!r}")


def expand_file(source: Path, target: Path) -> bool:
    """Decompress a zstd file as far as it goes, and say whether that was to its proper end."""
    # Unwritten zeros would be taken for data. A frame may truly end in a few, which `written_size` keeps.
    left = written_size(source)
    decompressor = zstd.ZstdDecompressor()
    with source.open("rb") as packed, target.open("wb") as plain:
        while True:
            data = b""
            if decompressor.eof or decompressor.needs_input:
                # Small reads, because a call that meets corruption returns none of its output.
                data = decompressor.unused_data or packed.read(min(1 << 14, left - packed.tell()))
                if not data:
                    return decompressor.eof
                if decompressor.eof:
                    decompressor = zstd.ZstdDecompressor()
            try:
                plain.write(decompressor.decompress(data, BLOCK_BYTES))
            except zstd.ZstdError:
                return False
