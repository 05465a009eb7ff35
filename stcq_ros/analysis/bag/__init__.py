"""Read and write rosbag2 recordings without ROS."""

from .codec import DecodeError, decode, encode
from .reader import Bag
from .storage import Record
from .writer import BagWriter

__all__ = ["Bag", "BagWriter", "DecodeError", "Record", "decode", "encode"]
