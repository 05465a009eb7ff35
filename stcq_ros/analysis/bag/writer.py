"""Record a rosbag2 folder."""

import operator
import threading
from collections.abc import Callable
from pathlib import Path

from stcq_ros.errors import InputError

from .codec import describe
from .mcap_writer import McapWriter
from .metadata import Topic, write_metadata

_FLUSH_SECONDS = 1.0


class BagWriter:
    """Writes an MCAP bag into a new folder. A context manager; any thread may call it.

    If the process is killed, `Bag` reads all but the last second. `ros2 bag play` needs the folder closed.
    `definitions` gives a type's definition and hash, as the ROS release `distro` has them.
    """

    def __init__(
        self, path: Path, definitions: Callable[[str], tuple[str, str]] = describe, distro: str = "jazzy"
    ) -> None:
        self._definitions, self._distro = definitions, distro
        path = Path(path)
        self._path = path / f"{path.name}_0.mcap"
        if path.exists():
            raise InputError(f"{path}: already exists, and a bag is never overwritten. Choose another path.")
        try:
            path.mkdir(parents=True)
            self._file = self._path.open("xb")
        except OSError as error:
            raise InputError(f"{path}: cannot be created ({error.strerror}). Choose another path.") from error
        self._mcap = McapWriter(self._file)
        self._topics: dict[str, tuple[Topic, int]] = {}
        self._lock = threading.Lock()
        self._closed = threading.Event()
        self._failure: OSError | None = None
        # A thread, because the last messages before a silence must reach the disk too.
        threading.Thread(target=self._flush_regularly, name="bag-flush", daemon=True).start()

    def __enter__(self) -> "BagWriter":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def add_topic(self, name: str, type: str, latched: bool = False) -> None:
        """Declare a topic of a standard type. A player offers a latched one to late subscribers."""
        definition, type_hash = self._definitions(type)
        topic = Topic(name, type, type_hash, latched)
        with self._lock:
            self._require_open()
            if name not in self._topics:
                metadata = {"offered_qos_profiles": topic.offered_qos, "topic_type_hash": type_hash}
                self._topics[name] = (topic, self._mcap.add_channel(name, type, definition, metadata))
            elif self._topics[name][0] != topic:
                raise ValueError(f"{name} was already added with another type or latching")

    def write(self, topic: str, time_ns: int, data: bytes) -> None:
        """Append one CDR message. Times need not increase."""
        time_ns = operator.index(time_ns)  # a NumPy integer would not serialize to YAML
        if not 0 <= time_ns < 1 << 63:
            raise ValueError(f"{time_ns} ns is not a time that a bag can hold")
        with self._lock:
            self._require_open()
            if topic not in self._topics:
                raise ValueError(f"{topic} is unknown: call add_topic first")
            self._mcap.write(self._topics[topic][1], time_ns, data)

    def close(self) -> None:
        """Write the index and metadata.yaml. Closing again does nothing."""
        with self._lock:
            if self._closed.is_set():
                return
            self._closed.set()
            with self._file:
                if self._failure:
                    raise self._failure
                self._mcap.finish()
            counts = [(topic, self._mcap.counts[channel]) for topic, channel in self._topics.values()]
            write_metadata(self._path, counts, self._mcap.first_ns, self._mcap.last_ns, self._distro)

    def _require_open(self) -> None:
        if self._closed.is_set():
            raise ValueError(f"{self._path.parent} is closed")
        if self._failure:
            raise self._failure

    def _flush_regularly(self) -> None:
        while not self._closed.wait(_FLUSH_SECONDS):
            with self._lock:
                try:
                    if not self._closed.is_set():
                        self._mcap.flush()
                except OSError as error:  # a full disk, say: the next call reports it
                    self._failure = error
                    return
