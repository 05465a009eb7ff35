"""When to give Fast DDS the package's profile, with which a process announces itself once and not to each peer."""

from collections.abc import Mapping

PROFILE = "fastdds.xml"
"""Its name in the package's `config` folder."""

PROFILE_VARIABLES = ("FASTRTPS_DEFAULT_PROFILES_FILE", "FASTDDS_DEFAULT_PROFILES_FILE")
"""Fast DDS 2 reads the first, and Fast DDS 3 the second. Each takes one file."""

PEER_VARIABLES = ("ROS_STATIC_PEERS", "ROS_DISCOVERY_SERVER", "ROS2_EASY_MODE", "FASTDDS_ENVIRONMENT_FILE")
"""The settings that name other computers, in place of multicast."""

_ON_FAST_DDS_2 = ("humble", "iron", "jazzy")


def quiet_discovery(environment: Mapping[str, str], profile: str) -> dict[str, str]:
    """The variable that applies `profile`, unless the user has set up discovery: multicast may then not pass.

    A default profile in the working folder needs no care, since Fast DDS reads it last.
    """
    if any(map(environment.get, (*PROFILE_VARIABLES, *PEER_VARIABLES))):
        return {}
    older, newer = PROFILE_VARIABLES  # not both: with the older one set, later releases warn
    return {older if environment.get("ROS_DISTRO") in _ON_FAST_DDS_2 else newer: profile}
