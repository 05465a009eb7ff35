"""What the commands that read bags share."""

from argparse import ArgumentParser
from importlib.util import find_spec


def add_namespace_option(parser: ArgumentParser) -> None:
    """Declare the choice of a fleet."""
    parser.add_argument(
        "--namespace", metavar="PREFIX", help="which fleet, if the bag holds several; `/` is the one without"
    )


def choose_deserializer() -> None:
    """Where everything came from apt there is no `rosbags`, but ROS can decode its own messages."""
    if find_spec("rosbags") is None and find_spec("rclpy") is not None:
        from ..analysis.bag.codec import decode_with
        from ..ros.io.messages import deserialize

        decode_with(deserialize)
