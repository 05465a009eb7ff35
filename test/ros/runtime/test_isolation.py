"""The environment that keeps a simulation on loopback."""

import shlex
from xml.etree import ElementTree

import pytest

from stcq_ros.ros.runtime.isolation import LOOPBACK_ROOM, isolated, way_in


@pytest.mark.parametrize("release", ["humble", "jazzy"])
@pytest.mark.parametrize(
    "name",
    [
        "ROS_STATIC_PEERS",
        "ROS_DISCOVERY_SERVER",
        "ROS2_EASY_MODE",
        "FASTDDS_ENVIRONMENT_FILE",
        "CYCLONEDDS_URI",
    ],
)
def test_no_setting_that_can_name_another_computer_is_kept(release, name):
    assert "elsewhere" not in isolated({"ROS_DISTRO": release, name: "elsewhere"}, 42).values()


def test_cyclone_on_humble_has_room_for_a_whole_launch_and_for_a_shell_that_joins_it():
    inside = isolated({"ROS_DISTRO": "humble", "RMW_IMPLEMENTATION": "rmw_cyclonedds_cpp"}, 42)
    settings = ElementTree.fromstring(inside["CYCLONEDDS_URI"])
    assert int(settings.findtext("Domain/Discovery/MaxAutoParticipantIndex")) >= LOOPBACK_ROOM - 1
    assert shlex.split(way_in(inside)) == [
        "export",
        "ROS_DOMAIN_ID=42",
        "ROS_LOCALHOST_ONLY=1",
        f"CYCLONEDDS_URI={inside['CYCLONEDDS_URI']}",
    ]


def test_a_later_release_is_joined_by_its_domain_and_range():
    assert way_in(isolated({}, 42)) == "export ROS_DOMAIN_ID=42 ROS_AUTOMATIC_DISCOVERY_RANGE=LOCALHOST"
