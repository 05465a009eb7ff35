"""The stamp of a serialized message. An agent reads it too, so this imports no bag library."""

import struct


def serialized_stamp(data: bytes) -> float:
    """The stamp in seconds of a message that begins with a header, without unpacking the rest."""
    whole, part = struct.unpack_from("<iI" if data[1] & 1 else ">iI", data, 4)
    return float(whole + part * 1e-9)
