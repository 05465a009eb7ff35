"""The rules for a fleet's namespace, which the mission, the command line and `Operator` share."""

import re

from ..errors import InputError
from .document import shown

REPLAY = "/fleet/replay"
"""What the name of each topic played from a bag begins with. No robot may live there, so none hears it."""

LONGEST_NAMESPACE = 48  # with the longest robot and topic, a full name stays within the 247 characters of ROS
NAMESPACE = r"(?!.*__)/?([A-Za-z][A-Za-z0-9_]*(/[A-Za-z][A-Za-z0-9_]*)*/?)?"


def as_prefix(namespace: str) -> str:
    """The one spelling that the code uses: `lab` and `/lab/` are `/lab`, and `/` is empty."""
    if len(namespace) > LONGEST_NAMESPACE or not re.fullmatch(NAMESPACE, namespace):
        raise InputError(
            f"`{shown(namespace)}` cannot be a fleet's namespace. Use up to {LONGEST_NAMESPACE} letters, digits "
            "and single `_`, in parts that begin with a letter and are joined by `/`, such as `/lab`."
        )
    return f"/{namespace.strip('/')}".rstrip("/")
