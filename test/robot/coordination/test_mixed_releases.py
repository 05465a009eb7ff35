"""Robots of different releases refuse each other by name."""

import re
import struct
from pathlib import Path

import pytest

from stcq_ros import __version__
from stcq_ros.analysis.bag import Bag, decode
from stcq_ros.mission.load import parse_mission
from stcq_ros.robot import actions, events
from stcq_ros.robot.formats.radio import (
    Beacon,
    MalformedError,
    Mode,
    Round,
    Tally,
    release_number,
    release_of,
)
from support.bags import TRIANGLE
from support.trial import Trial

ROOT = Path(__file__).parents[3]


def first_release_beacons():
    bag = Bag([ROOT / "test/analysis/stored/release_0_1_0.mcap.zstd"])
    topic = min(topic for topic in bag.topics if topic.endswith("stcq/beacon"))
    return [bytes(decode(record).data) for record in bag.messages([topic])]


def later_beacons():
    """Nothing but the head is as this release has it."""
    return [struct.pack("<BBHHI", 1, 32, 7, 4096 + 32 * 12 + 3, count) + b"new" for count in range(60)]


def replace_c(trial, beacons):
    """Let these beacons come from `c`, in place of its agent's."""
    trial.fleet.end("c", cleanly=False)
    for data in beacons:
        for name in "ab":
            trial.fleet.deliver(name, events.BeaconHeard("c", data))
        trial.run(0.2)


@pytest.mark.parametrize(
    ("beacons", "release"), [(first_release_beacons, "0.1.0"), (later_beacons, "1.12.3")]
)
def test_the_status_names_the_neighbour_its_release_and_the_cure(beacons, release):
    trial = Trial(parse_mission(TRIANGLE))
    replace_c(trial, beacons())
    status = trial.status("a")
    assert (status.state, status.counts["dropped"]) == ("waiting", 0)
    assert (
        f"c (it runs release {release} and this robot {__version__}: install the same release"
        in status.reason
    )
    assert not any(isinstance(action, actions.Started) for _, _, action in trial.log)
    trial.fleet.boot("c")
    trial.run(5.0)
    assert (trial.status("a").state, trial.status("a").reason) == ("running", "")


def test_a_fleet_that_has_moved_goes_on_without_such_a_robot_and_says_why():
    trial = Trial(parse_mission(TRIANGLE))
    trial.run(4.0)
    replace_c(trial, later_beacons())
    assert trial.status("a").reason.startswith("without c (it runs release 1.12.3")


def test_a_program_that_knows_the_first_layout_still_reads_a_beacon():
    beacon = Beacon(7, 9, 11, True, False, (3, Mode.STOP), Round(4, False, 1500, 1), Tally(5), view={2: 0.5j})
    boot = release_number(__version__) << 16 | 7
    fields = struct.unpack("<BBIIIIBIIHbbHH" + "B" + "Hff", beacon.pack())
    assert fields == (1, 1 + 32, boot, 9, 11, 3, 2, 4, 1500, 1, -128, -128, 1, 0, 5, 2, 0.0, 0.5)


@pytest.mark.parametrize("data", [b"", b"\x01\x20short", b"\x01" + bytes(20), b"\xff" * 60])
def test_what_is_no_beacon_is_not_taken_for_another_release(data):
    with pytest.raises(MalformedError):
        release_of(data)


def test_the_package_and_the_beacon_name_the_same_release():
    assert re.findall("<version>(.*)</version>", (ROOT / "package.xml").read_text("utf-8")) == [__version__]
    assert release_of(Beacon(0, 0, 0, True, False, (0, Mode.RUN), Round(), Tally()).pack()) == __version__
