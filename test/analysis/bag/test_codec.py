import numpy as np
import pytest

from stcq_ros.analysis.bag import DecodeError, Record, decode, encode

SCAN = "sensor_msgs/msg/LaserScan"
RANGE = "sensor_msgs/msg/Range"


def round_trip(type_name, fields):
    return decode(Record("/x", type_name, 0, encode(type_name, fields)))


def test_the_bytes_are_cdr():
    assert encode("std_msgs/msg/String", {"data": "hi"}) == b"\0\1\0\0\3\0\0\0hi\0"


def test_omitted_fields_take_the_defaults_of_ros():
    odometry = round_trip("nav_msgs/msg/Odometry", {"pose": {"pose": {"position": {"x": 2}}}})
    assert (odometry.pose.pose.position.x, odometry.pose.pose.orientation.w) == (2, 1)
    assert (odometry.header.frame_id, list(odometry.pose.covariance)) == ("", [0] * 36)


def test_arrays_come_from_lists_numpy_and_bytes():
    scan = round_trip(SCAN, {"ranges": [1, np.inf], "intensities": np.arange(4.0)[::2]})
    assert (list(scan.ranges), list(scan.intensities)) == ([1, np.inf], [0, 2])
    cloud = round_trip("sensor_msgs/msg/PointCloud2", {"fields": [{"name": "x"}], "data": b"\1\2"})
    assert (cloud.fields[0].name, bytes(cloud.data)) == ("x", b"\1\2")


def test_humbles_range_has_no_variance():
    data = encode(RANGE, {"header": {"frame_id": "tof"}, "range": 0.5, "variance": 0.25})
    jazzy, humble = (decode(Record("/x", RANGE, 0, payload)) for payload in (data, data[:-4]))
    assert (jazzy.range, jazzy.variance, humble.range, humble.variance) == (0.5, 0.25, 0.5, 0)


def test_every_truncation_is_a_decode_error():
    data = encode(SCAN, {"header": {"frame_id": "laser"}, "ranges": [1, 2, 3]})
    for size in range(len(data)):
        with pytest.raises(DecodeError, match="/scan"):
            decode(Record("/scan", SCAN, 0, data[:size]))


def test_an_unknown_type_is_a_decode_error():
    with pytest.raises(DecodeError, match="custom/msg/Bump"):
        decode(Record("/x", "custom/msg/Bump", 0, b"\0\1\0\0\0"))


@pytest.mark.parametrize(
    ("type_name", "fields"),
    [
        ("std_msgs/Strin", {}),
        (SCAN, {"header": {"frame": "x"}}),
        (SCAN, {"angle_min": "wide"}),
        ("sensor_msgs/msg/Imu", {"orientation_covariance": [1.0]}),
    ],
)
def test_a_mistake_in_encoding_is_an_error(type_name, fields):
    with pytest.raises(ValueError, match=type_name):
        encode(type_name, fields)
