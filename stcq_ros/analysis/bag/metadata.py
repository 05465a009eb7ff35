"""A bag's metadata.yaml. Reading never depends on it, because a recorder writes it last or not at all."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

import yaml  # type: ignore[import-untyped,unused-ignore]

from .storage import Warn

METADATA_NAME = "metadata.yaml"
_ROOT = "rosbag2_bagfile_information"


@dataclass(frozen=True)
class Topic:
    """A topic as rosbag2 describes it."""

    name: str
    type: str
    type_hash: str
    latched: bool

    @property
    def offered_qos(self) -> str:
        """Numbered policies in a string: the one form that Humble and its successors all read."""
        forever = {"sec": 9223372036, "nsec": 854775807}
        profile = {
            "history": 1,  # keep last
            "depth": 10,
            "reliability": 1,  # reliable
            "durability": 1 if self.latched else 2,  # transient local, or volatile
            "deadline": dict(forever),
            "lifespan": dict(forever),
            "liveliness": 1,  # automatic
            "liveliness_lease_duration": dict(forever),
            "avoid_ros_namespace_conventions": False,
        }
        return str(yaml.safe_dump([profile], sort_keys=False))


def check_folder(folder: Path, files: Sequence[Path], warn: Warn) -> None:
    """Warn if the metadata is absent or broken, or lists a file that is not there."""
    path = folder / METADATA_NAME
    try:
        listed = yaml.safe_load(path.read_bytes())[_ROOT]["relative_file_paths"]
        # Old recorders put the folder's original name before each file.
        names = [PurePosixPath(name).name for name in listed]
    except FileNotFoundError:
        warn(f"{folder}: has no {METADATA_NAME}, so its recorder may not have finished")
    except (OSError, yaml.YAMLError, KeyError, TypeError, ValueError):
        warn(f"{path}: is unreadable; the files beside it are read without it")
    else:
        present = {file.name.removesuffix(".zstd") for file in files}
        for name in names:
            if name.removesuffix(".zstd") not in present:
                warn(f"{folder / name}: is listed in {METADATA_NAME} but missing, and so are its messages")


def write_metadata(
    file: Path, counts: Sequence[tuple[Topic, int]], first_ns: int, last_ns: int, distro: str
) -> None:
    """Describe a bag of one MCAP file. Version 8 is the last that keeps QoS as Humble expects it."""

    def extent() -> dict[str, object]:  # made anew for each use, or YAML would write an alias
        return {
            "starting_time": {"nanoseconds_since_epoch": first_ns},
            "duration": {"nanoseconds": last_ns - first_ns},
            "message_count": sum(count for _, count in counts),
        }

    topics = [
        {
            "topic_metadata": {
                "name": topic.name,
                "type": topic.type,
                "serialization_format": "cdr",
                "offered_qos_profiles": topic.offered_qos,
                "type_description_hash": topic.type_hash,
            },
            "message_count": count,
        }
        for topic, count in counts
    ]
    information = {
        "version": 8,
        "storage_identifier": "mcap",
        **extent(),
        "topics_with_message_count": topics,
        "compression_format": "",
        "compression_mode": "",
        "relative_file_paths": [file.name],
        "files": [{"path": file.name, **extent()}],
        "custom_data": {},
        "ros_distro": distro,  # whose message definitions the schemas are
    }
    file.with_name(METADATA_NAME).write_text(yaml.safe_dump({_ROOT: information}, sort_keys=False))
