import shutil
import time

import pytest
import yaml
from mcap.reader import NonSeekingReader, SeekingReader
from rosbags.highlevel import AnyReader

from stcq_ros.analysis.bag import Bag, BagWriter, encode
from stcq_ros.errors import InputError

STRING = "std_msgs/msg/String"
SCAN = "sensor_msgs/msg/LaserScan"
HELLO = encode(STRING, {"data": "hello"})


@pytest.fixture
def folder(tmp_path):
    """Several chunks, with one message out of order."""
    with BagWriter(tmp_path / "run/bag") as writer:
        writer.add_topic("/scan", SCAN)
        for time_ns in range(100, 130):
            writer.write("/scan", time_ns, encode(SCAN, {"ranges": [1.0] * 20_000}))
        writer.add_topic("/mission", STRING, latched=True)
        writer.write("/mission", 99, HELLO)
    return tmp_path / "run/bag"


@pytest.mark.parametrize("reader", [SeekingReader, NonSeekingReader])
def test_the_mcap_library_reads_our_bag_with_its_schemas(folder, reader):
    with (folder / "bag_0.mcap").open("rb") as file:
        found = list(reader(file, validate_crcs=True).iter_messages())
    assert [message.log_time for _, _, message in found] == list(range(99, 130))
    schema, channel, _ = found[-1]
    assert (channel.topic, schema.name, schema.encoding) == ("/scan", SCAN, "ros2msg")
    assert b"MSG: std_msgs/Header" in schema.data


def test_rosbags_decodes_our_bag_from_its_schemas_alone(folder):
    with AnyReader([folder]) as reader:
        found = [reader.deserialize(data, link.msgtype) for link, _, data in reader.messages()]
    assert (found[0].data, len(found[1].ranges), len(found)) == ("hello", 20_000, 31)


def test_the_metadata_gives_extent_and_latching(folder):
    information = yaml.safe_load((folder / "metadata.yaml").read_text())["rosbag2_bagfile_information"]
    assert (information["message_count"], information["duration"]) == (31, {"nanoseconds": 30})
    topics = [entry["topic_metadata"] for entry in information["topics_with_message_count"]]
    assert [yaml.safe_load(topic["offered_qos_profiles"])[0]["durability"] for topic in topics] == [2, 1]


def test_we_read_it_from_the_run_folder(folder):
    bag = Bag([folder.parent])
    assert [record.time_ns for record in bag.messages()] == list(range(99, 130))
    assert (bag.counts, bag.warnings) == ({"/scan": 30, "/mission": 1}, [])


def test_a_bag_without_messages_is_valid(tmp_path):
    BagWriter(tmp_path / "bag").close()
    bag = Bag([tmp_path / "bag"])
    assert (list(bag.messages()), bag.warnings) == ([], [])


def test_an_existing_path_is_refused(folder):
    with pytest.raises(InputError, match="already exists"):
        BagWriter(folder)


def test_misuse_is_refused(tmp_path):
    with BagWriter(tmp_path / "bag") as writer:
        writer.add_topic("/a", STRING)
        with pytest.raises(ValueError, match="another type"):
            writer.add_topic("/a", SCAN)
        with pytest.raises(ValueError, match="add_topic"):
            writer.write("/b", 0, HELLO)
        with pytest.raises(ValueError, match="not a time"):
            writer.write("/a", -1, HELLO)
    with pytest.raises(ValueError, match="closed"):
        writer.write("/a", 0, HELLO)


def test_a_message_reaches_the_file_without_another_write_or_a_close(tmp_path):
    with BagWriter(tmp_path / "bag") as writer:
        writer.add_topic("/a", STRING)
        writer.write("/a", 5, HELLO)
        deadline = time.monotonic() + 10
        while HELLO not in (tmp_path / "bag/bag_0.mcap").read_bytes() and time.monotonic() < deadline:
            time.sleep(0.05)
        killed = shutil.copytree(tmp_path / "bag", tmp_path / "killed")  # all that a kill would leave
    bag = Bag([killed])
    assert [record.data for record in bag.messages()] == [HELLO]
    assert bag.warnings
