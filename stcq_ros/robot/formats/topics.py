"""The names of the topics that are not the platform's own. Those without a slash in front are a robot's."""

INDEX = "stcq/index"
BEACON = "stcq/beacon"
INFO = "stcq/info"
TRACE = "stcq/trace"
GROUND_TRUTH = "ground_truth"  # simulators only; no robot listens
ORDER = "/fleet/order"
STEER = "/fleet/cmd_vel"
HEARTBEAT = "/fleet/heartbeat"
DIAGNOSTICS = "/diagnostics"


def of(robot: str, topic: str) -> str:
    """The full name of one of a robot's topics."""
    return topic if topic.startswith("/") else f"/{robot}/{topic}"
