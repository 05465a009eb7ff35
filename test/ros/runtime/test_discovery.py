"""The package's Fast DDS profile."""

import pytest

from stcq_ros.ros.runtime.discovery import quiet_discovery


def test_the_profile_is_given_to_either_generation_of_fast_dds():
    assert quiet_discovery({"ROS_DOMAIN_ID": "3", "ROS_DISCOVERY_SERVER": ""}, "ours.xml") == {
        "FASTRTPS_DEFAULT_PROFILES_FILE": "ours.xml",
        "FASTDDS_DEFAULT_PROFILES_FILE": "ours.xml",
    }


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
