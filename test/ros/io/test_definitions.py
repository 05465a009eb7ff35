"""What stands in for the library `rosbags` where everything came from apt, against that library."""

import pytest

from stcq_ros.analysis.bag import DecodeError, Record, codec, decode, encode
from stcq_ros.robot.perception.sensors import MESSAGE_TYPES
from support.live import NEEDS_ROS

pytestmark = NEEDS_ROS

SCAN = "sensor_msgs/msg/LaserScan"
OTHERS = ["nav_msgs/msg/Odometry", "diagnostic_msgs/msg/DiagnosticArray", "std_msgs/msg/UInt8MultiArray"]


@pytest.mark.parametrize("kind", [*MESSAGE_TYPES.values(), *OTHERS])
def test_a_recorded_definition_is_whole_and_has_its_hash(kind):
    from rosbags.typesys import Stores, get_types_from_msg, get_typestore

    from stcq_ros.ros.io.definitions import installed_definition

    text, type_hash = installed_definition(kind)
    store = get_typestore(Stores.EMPTY)
    store.register(get_types_from_msg(text, kind))
    computed = store.hash_rihs01(kind)  # which needs every nested type
    assert type_hash in (computed, "")
    if type_hash:  # Humble has none, and a shorter Range
        assert computed == codec.describe(kind)[1]


def test_ros_decodes_a_message_and_refuses_what_is_none(monkeypatch):
    from stcq_ros.ros.io.messages import deserialize

    monkeypatch.setattr(codec, "_substitute", deserialize)
    data = encode(SCAN, {"ranges": [0.5, 2.0]})
    assert decode(Record("/scan", SCAN, 0, data)).ranges.tolist() == [0.5, 2.0]
    for damaged in (b"", data[:3], data[:-6], data[:-16] + b"\xff" * 16):
        with pytest.raises(DecodeError, match="not a valid"):
            decode(Record("/scan", SCAN, 0, damaged))
    for unknown in ("my_msgs/msg/Scan", "std_msgs/msg/Nothing", "nonsense"):
        with pytest.raises(DecodeError, match="not a standard type"):
            decode(Record("/scan", unknown, 0, data))
