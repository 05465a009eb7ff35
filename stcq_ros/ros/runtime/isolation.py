"""Keeps a simulated fleet on loopback and in a DDS domain of its own, where it cannot drive a real robot."""

import errno
import os
import random
import shlex
import socket
from collections.abc import Mapping

from ...errors import RunError
from .discovery import PEER_VARIABLES, PROFILE_VARIABLES

LOOPBACK_ROOM = 32
"""On loopback, Fast DDS looks for no more processes of a domain than this."""

_DOMAINS = range(40, 100)  # above 101 the DDS ports fall among Linux's ephemeral ones
_WAYS_OUT = (*PEER_VARIABLES, *PROFILE_VARIABLES, "ROS_LOCALHOST_ONLY", "CYCLONEDDS_URI")
# Cyclone DDS has room for ten processes on loopback. After Humble, ROS raises that itself.
_CYCLONE_ROOM = (
    "<CycloneDDS><Domain><Discovery><ParticipantIndex>auto</ParticipantIndex>"
    f"<MaxAutoParticipantIndex>{LOOPBACK_ROOM}</MaxAutoParticipantIndex></Discovery></Domain></CycloneDDS>"
)
_claims: dict[int, socket.socket] = {}


def claim_domain() -> int:
    """A domain that is not the shell's and that nothing on this machine uses. It is held until it is released."""
    for domain in random.SystemRandom().sample(_DOMAINS, len(_DOMAINS)):
        first_port = 7400 + 250 * domain
        if str(domain) == os.environ.get("ROS_DOMAIN_ID"):
            continue
        # DDS leaves this port of a domain unused, so holding it tells other simulations to keep out.
        claim = _bind(first_port + 5)
        probe = _bind(first_port + 10)  # the first participant's
        if probe is not None:
            probe.close()
        if claim is not None and probe is not None:
            _claims[domain] = claim
            return domain
        if claim is not None:
            claim.close()
    raise RunError("every DDS domain from 40 to 99 is in use on this machine: end some ROS processes")


def release_domain(domain: int) -> None:
    """Let others have a domain that this process has claimed. Its end does that too."""
    _claims.pop(domain).close()


def isolated(environment: Mapping[str, str], domain: int) -> dict[str, str]:
    """A copy of an environment in which ROS stays on loopback, in `domain`."""
    inside = {name: value for name, value in environment.items() if name not in _WAYS_OUT}
    inside |= {"ROS_DOMAIN_ID": str(domain), "ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST"}
    if environment.get("ROS_DISTRO") == "humble":
        inside |= {"ROS_LOCALHOST_ONLY": "1", "CYCLONEDDS_URI": _CYCLONE_ROOM}
    return inside


def is_on_loopback(environment: Mapping[str, str]) -> bool:
    """Whether an environment confines ROS's discovery to this computer."""
    return (
        environment.get("ROS_AUTOMATIC_DISCOVERY_RANGE") == "LOCALHOST"
        or environment.get("ROS_LOCALHOST_ONLY") == "1"
    )


def way_in(inside: Mapping[str, str]) -> str:
    """The command with which another shell joins an isolated environment."""
    humble = "ROS_LOCALHOST_ONLY" in inside
    names = ["ROS_DOMAIN_ID", "ROS_LOCALHOST_ONLY" if humble else "ROS_AUTOMATIC_DISCOVERY_RANGE"]
    if humble and "cyclonedds" in inside.get("RMW_IMPLEMENTATION", ""):
        names.append("CYCLONEDDS_URI")
    return "export " + " ".join(f"{name}={shlex.quote(inside[name])}" for name in names)


def isolate_this_process(domain: int) -> None:
    """Make this process, and those that it starts, stay on loopback in `domain`."""
    inside = isolated(os.environ, domain)
    os.environ.clear()
    os.environ.update(inside)


def _bind(port: int) -> socket.socket | None:
    holder = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
    try:
        holder.bind(("127.0.0.1", port))
    except OSError as error:
        holder.close()
        if error.errno != errno.EADDRINUSE:
            raise RunError(f"cannot use the loopback interface ({error.strerror}): bring `lo` up") from error
        return None
    return holder
