"""The package's Fast DDS profile."""

import pytest

from stcq_ros.ros.runtime.discovery import quiet_discovery


@pytest.mark.parametrize(
    ("release", "prefix"), [("humble", "FASTRTPS"), ("jazzy", "FASTRTPS"), ("kilted", "FASTDDS")]
)
def test_the_profile_is_given_by_the_variable_that_the_release_reads(release, prefix):
    environment = {"ROS_DISTRO": release, "ROS_DISCOVERY_SERVER": ""}
    assert quiet_discovery(environment, "ours.xml") == {f"{prefix}_DEFAULT_PROFILES_FILE": "ours.xml"}


@pytest.mark.parametrize(
    "name",
    [
        "FASTRTPS_DEFAULT_PROFILES_FILE",
        "FASTDDS_DEFAULT_PROFILES_FILE",
        "FASTDDS_ENVIRONMENT_FILE",
        "ROS_DISCOVERY_SERVER",
        "ROS_STATIC_PEERS",
        "ROS2_EASY_MODE",
    ],
)
def test_discovery_that_the_user_has_set_up_is_left_alone(name):
    assert quiet_discovery({name: "theirs"}, "ours.xml") == {}
