"""Other people's recordings, where they are at hand."""

import shutil

import pytest

from stcq_ros.analysis.bag import Bag, decode
from support.recordings import RECORDINGS

COUNTS = {
    "mcap_v4_split": 6074,
    "mcap_split_nometa": 3177,
    "mcap_v8_services": 10,
    "sqlite_v4_talker": 20,
    "sqlite_v4_empty_wal": 0,
    "sqlite_zstd_file": 775,
    "sqlite_zstd_message": 1127,
    "neato_fleet": 3 * 3747,
}

pytestmark = pytest.mark.skipif(
    not RECORDINGS.is_dir(), reason="the public recordings (../shared/data) are absent"
)


@pytest.mark.parametrize(("name", "count"), COUNTS.items())
def test_a_public_bag_gives_its_known_count(tmp_path, name, count):
    bag = Bag([shutil.copytree(RECORDINGS / "bags" / name, tmp_path / name)])
    times = [record.time_ns for record in bag.messages()]
    assert len(times) == bag.messages_read == count
    assert times == sorted(times)
    assert len(bag.warnings) == (name == "mcap_split_nometa")


def test_real_scans_decode(tmp_path):
    bag = Bag([shutil.copytree(RECORDINGS / "sensors/neato_drive_square", tmp_path / "bag")])
    assert [len(decode(record).ranges) for record in bag.messages(["/scan"])] == [361] * 185
