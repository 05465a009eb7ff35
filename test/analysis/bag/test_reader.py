"""Bags made by other writers, whole and damaged."""

import io
import random
import shutil
import sqlite3
import tempfile
import tracemalloc
from contextlib import closing
from pathlib import Path

import pytest
from mcap.writer import CompressionType, IndexType, Writer

from stcq_ros.analysis.bag import Bag, Record
from stcq_ros.analysis.bag.compression import load_zstd
from stcq_ros.errors import InputError

TYPES = {"/a": "std_msgs/msg/String", "/b/_service_event": "custom/srv/Unknown_Event"}


def sample(count=60, size=40, start=0):
    noise = random.Random(start)
    topics = list(TYPES.items())
    return [
        Record(*topics[n % 2], start + 10 * n, b"\0\1\0\0" + noise.randbytes(size) + b"!")
        for n in range(count)
    ]


def write_mcap(path, records, **options):
    stream = io.BytesIO()
    writer = Writer(stream, **{"compression": CompressionType.NONE, "chunk_size": 500, **options})
    writer.start("ros2")
    channels = {
        name: writer.register_channel(name, "cdr", writer.register_schema(kind, "ros2msg", b""))
        for name, kind in TYPES.items()
    }
    for record in records:
        writer.add_message(channels[record.topic], record.time_ns, record.data, record.time_ns)
    writer.finish()
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(stream.getvalue())
    return path


def fill(database, records):
    database.executescript("""
        PRAGMA synchronous = OFF;
        CREATE TABLE topics(id INTEGER PRIMARY KEY, name TEXT, type TEXT, format TEXT, qos TEXT);
        CREATE TABLE messages(id INTEGER PRIMARY KEY, topic_id INTEGER, timestamp INTEGER, data BLOB);
        CREATE INDEX timestamp_idx ON messages (timestamp ASC);
    """)
    database.executemany("INSERT INTO topics VALUES (NULL, ?, ?, 'cdr', '')", TYPES.items())
    rows = [(list(TYPES).index(record.topic) + 1, record.time_ns, record.data) for record in records]
    database.executemany("INSERT INTO messages VALUES (NULL, ?, ?, ?)", rows)
    database.commit()


def write_sqlite(path, records, journal="MEMORY"):
    path.parent.mkdir(parents=True, exist_ok=True)
    with closing(sqlite3.connect(path)) as database:
        database.execute(f"PRAGMA journal_mode = {journal}")
        fill(database, records)
    return path


def compress(path):
    packed = Path(f"{path}.zstd")
    packed.write_bytes(load_zstd().compress(path.read_bytes()))
    path.unlink()
    return packed


def snapshot(folder):
    return {file.name: file.read_bytes() for file in folder.iterdir()}


@pytest.fixture(params=["mcap", "db3"])
def write(request, tmp_path):
    writer = write_mcap if request.param == "mcap" else write_sqlite
    return lambda stem, records: writer(tmp_path / f"{stem}.{request.param}", records)


def test_every_pass_gives_all_messages_in_time_order(write):
    records = sample()
    bag = Bag([write("x", random.Random(0).sample(records, len(records)))])
    assert list(bag.messages()) == list(bag.messages()) == records
    assert (bag.topics, bag.messages_read, bag.warnings) == (TYPES, 60, [])


@pytest.mark.parametrize("topics", [["/a"], [], ["/absent"]])
def test_a_filtered_pass_counts_everything(write, topics):
    fractions = []
    bag = Bag([write("x", sample())], fractions.append)
    assert list(bag.messages(topics)) == [record for record in sample() if record.topic in topics]
    assert bag.counts == dict.fromkeys(TYPES, 30)
    assert fractions == sorted(fractions)
    assert fractions[-1] == 1


@pytest.mark.parametrize(
    "options",
    [
        {"compression": CompressionType.ZSTD},
        {"compression": CompressionType.LZ4},
        {"use_chunking": False},
        {"index_types": IndexType.NONE, "repeat_channels": False, "repeat_schemas": False},
    ],
)
def test_mcap_layouts(tmp_path, options):
    bag = Bag([write_mcap(tmp_path / "x.mcap", sample(), **options)])
    assert (list(bag.messages()), bag.warnings) == (sample(), [])


def test_bags_of_robots_merge_and_a_repeated_path_counts_once(tmp_path):
    write_mcap(tmp_path / "r1/bag/x.mcap", sample())
    write_sqlite(tmp_path / "r2/x.db3", sample(start=5))
    merged = sorted(sample() + sample(start=5), key=lambda record: record.time_ns)
    for paths in ([tmp_path], [tmp_path / "r1", tmp_path / "r2"], [tmp_path, tmp_path / "r2"]):
        assert list(Bag(paths).messages()) == merged


def test_equal_times_keep_their_order_across_split_files(write, tmp_path):
    records = [record._replace(time_ns=7) for record in sample(24)]
    for part in range(12):
        write(f"x_{part}", records[2 * part : 2 * part + 2])
    assert list(Bag([tmp_path]).messages()) == records


def test_compression_by_message(write):
    path = write("x", [record._replace(data=load_zstd().compress(record.data)) for record in sample()])
    assert list(Bag([path]).messages()) == sample()


def test_compression_by_file_leaves_nothing_behind(write, tmp_path, monkeypatch):
    path = compress(write("bag/x", sample()))
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    assert list(Bag([path]).messages()) == sample()
    assert set(tmp_path.rglob("*")) == {path.parent, path}


def test_a_file_killed_while_being_compressed_is_read_once(write, tmp_path):
    path = write("x", sample())
    Path(f"{path}.zstd").write_bytes(load_zstd().compress(path.read_bytes())[:100])
    assert list(Bag([tmp_path]).messages()) == sample()


@pytest.mark.parametrize(
    ("listing", "warning"),
    [
        (None, "no metadata.yaml"),
        ("{[", "unreadable"),
        ("{storage_identifier: '', relative_file_paths: [old_name/x.db3]}", None),
        ("{relative_file_paths: [x.db3, y.db3]}", "y.db3: is listed"),
    ],
)
def test_metadata_only_ever_adds_a_warning(tmp_path, listing, warning):
    write_sqlite(tmp_path / "x.db3", sample())
    if listing:
        (tmp_path / "metadata.yaml").write_text(f"rosbag2_bagfile_information: {listing}")
    bag = Bag([tmp_path])
    assert list(bag.messages()) == sample()
    assert [warning in text for text in bag.warnings] == ([True] if warning else [])


@pytest.mark.parametrize("zeros", [False, True])
@pytest.mark.parametrize("fraction", [0.3, 0.75])
def test_a_cut_file_gives_every_whole_message(write, fraction, zeros):
    records = sample(600, 100)
    path = write("x", records)
    data = path.read_bytes()
    kept = data[: int(len(data) * fraction)]
    path.write_bytes(kept.ljust(len(data), b"\0") if zeros else kept)
    bag = Bag([path])
    assert list(bag.messages()) == [record for record in records if record.data in kept]
    assert "cut short" in bag.warnings[0]


@pytest.mark.parametrize("layout", ["NONE", "ZSTD", "LZ4", "mcap.zstd", "db3", "db3.zstd"])
def test_a_cut_through_one_large_chunk_or_row_keeps_what_precedes_it(tmp_path, layout):
    records = sample(100, 10_000)
    if layout.startswith("db3"):
        path = write_sqlite(tmp_path / "x.db3", records)
    else:
        method = CompressionType.__members__.get(layout, CompressionType.NONE)
        path = write_mcap(tmp_path / "x.mcap", records, compression=method, chunk_size=1 << 24)
    path = compress(path) if layout.endswith(".zstd") else path
    path.write_bytes(path.read_bytes()[: path.stat().st_size * 3 // 4])
    bag = Bag([path])
    found = list(bag.messages())
    assert found == records[: bag.messages_read]
    assert 60 <= len(found) <= 76
    assert bag.warnings


def test_a_corrupt_chunk_costs_only_itself(tmp_path):
    records = sample()
    path = write_mcap(tmp_path / "x.mcap", records)
    path.write_bytes(path.read_bytes().replace(records[30].data, records[30].data[::-1]))
    bag = Bag([path])
    found = set(bag.messages())
    assert set(records[:22] + records[38:]) <= found <= set(records) - {records[30]}
    assert "checksum" in bag.warnings[0]


def test_a_cut_that_takes_the_inner_pages_of_an_sqlite_table_keeps_its_rows(tmp_path):
    records = sample(3000, 1000)  # more leaves than the root page can point to
    path = write_sqlite(tmp_path / "x.db3", records)
    kept = path.read_bytes()[: 40 * 4096]
    path.write_bytes(kept)
    whole = [record for record in records[:200] if record.data in kept]
    assert len(whole) > 90
    assert list(Bag([path]).messages()) == whole


def test_a_garbled_sqlite_schema_loses_no_message(tmp_path):
    path = write_sqlite(tmp_path / "x.db3", sample())
    path.write_bytes(path.read_bytes().replace(b"tablemessages", b"table\x9cessages"))
    assert list(Bag([path]).messages()) == sample()


def test_an_empty_last_file_is_skipped(write, tmp_path):
    write("x_0", sample())
    write("x_1", []).write_bytes(b"")
    bag = Bag([tmp_path])
    assert list(bag.messages()) == sample()
    assert "is empty" in bag.warnings[-1]


def test_messages_left_in_a_write_ahead_log_are_read_without_touching_it(tmp_path):
    (tmp_path / "live").mkdir()
    with closing(sqlite3.connect(tmp_path / "live/x.db3")) as database:
        database.execute("PRAGMA journal_mode = WAL")
        fill(database, sample())
        left = shutil.copytree(tmp_path / "live", tmp_path / "left")
    before = snapshot(left)
    assert list(Bag([left]).messages()) == sample()
    assert snapshot(left) == before


def test_an_empty_bag_in_wal_mode_is_empty_and_untouched(tmp_path):
    path = write_sqlite(tmp_path / "odd ?#% name/x.db3", [], journal="WAL")
    before = snapshot(path.parent)
    bag = Bag([path])
    assert (list(bag.messages()), bag.messages_read, bag.topics) == ([], 0, TYPES)
    assert snapshot(path.parent) == before


def test_memory_does_not_grow_with_the_bag(write):
    path = write("x", sample(200, 100_000))
    tracemalloc.start()
    try:
        assert sum(1 for _ in Bag([path]).messages()) == 200
        assert tracemalloc.get_traced_memory()[1] < 10e6
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize(
    "content", [b"", b"words", b"#ROSBAG V2.0\n", b"SQLite format 3\0", load_zstd().compress(b"words")]
)
def test_a_file_that_is_no_bag_is_refused(tmp_path, content):
    (tmp_path / "x.mcap").write_bytes(content)
    with pytest.raises(InputError, match=r"x\.mcap"):
        Bag([tmp_path])


def test_other_things_that_are_no_bag_are_refused(tmp_path):
    with closing(sqlite3.connect(tmp_path / "other.sqlite")) as database:
        database.execute("CREATE TABLE people(name)")
    for paths in ([], [tmp_path], [tmp_path / "absent"], [tmp_path / "other.sqlite"]):
        with pytest.raises(InputError, match="ros2 bag record"):
            Bag(paths)
