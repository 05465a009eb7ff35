"""The names of a fleet's topics. `namespace` is always the fleet's: a prefix such as `/lab`, or empty."""

from collections.abc import Iterable

# Each robot's, besides those of its platform.
INDEX = "stcq/index"
BEACON = "stcq/beacon"
INFO = "stcq/info"
TRACE = "stcq/trace"
GROUND_TRUTH = "ground_truth"  # simulators only; no robot listens

# The fleet's own.
ORDER = "/fleet/order"
STEER = "/fleet/cmd_vel"
HEARTBEAT = "/fleet/heartbeat"
MARKERS = "/fleet/markers"
DIAGNOSTICS = "/diagnostics"


def of(namespace: str, robot: str, topic: str = "") -> str:
    """The full name of one of a robot's topics or services. Without `topic`, the robot's own ROS namespace."""
    return of_fleet(namespace, f"/{robot}/{topic}" if topic else f"/{robot}")


def of_fleet(namespace: str, topic: str) -> str:
    """The full name of one of the fleet's own topics."""
    return namespace + topic


def owners(names: Iterable[str], topic: str) -> dict[str, tuple[str, str]]:
    """Of these full names, those that are some robot's `topic`, each with the namespace and the robot."""
    homes = {name: name.removesuffix(f"/{topic}").rpartition("/")[::2] for name in names}
    return {name: home for name, home in homes.items() if home[1] and name == of(*home, topic)}
