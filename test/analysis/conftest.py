"""Recorded runs that several test files read."""

from types import SimpleNamespace

import pytest

from stcq_ros.mission.load import parse_mission
from support.bags import PLANNED, TRIANGLE, RecordedFleet

MONTHS = 8e6  # s


@pytest.fixture(scope="session")
def plain(tmp_path_factory):
    """Three robots form a triangle, over a radio that takes 20 ms."""
    bag = tmp_path_factory.mktemp("plain") / "bag"
    with RecordedFleet(parse_mission(TRIANGLE), bag) as fleet:
        fleet.radio.delay = 0.02
        fleet.run(14.0)
    return SimpleNamespace(bag=bag, fleet=fleet, outcome=fleet.referee.outcome(0))


@pytest.fixture(scope="session")
def troubled(tmp_path_factory):
    """One bag for each robot, on clocks months apart. Messages are lost, and `c` is killed for eight seconds."""
    folder = tmp_path_factory.mktemp("troubled")
    bags, clocks = {name: folder / name for name in "abc"}, {"a": MONTHS, "b": -MONTHS, "c": 3.0}
    with RecordedFleet(parse_mission(TRIANGLE), bags, seed=1, clocks=clocks) as fleet:
        fleet.radio.loss, fleet.radio.repeats = 0.05, 0.05
        fleet.at(4.0, lambda: fleet.end("c", cleanly=False))
        fleet.at(12.0, lambda: fleet.boot("c"))
        fleet.run(32.0)
    return SimpleNamespace(bag=folder, bags=bags, fleet=fleet, outcome=fleet.referee.outcome(0))


@pytest.fixture(scope="session")
def toured(tmp_path_factory):
    """A route that travels, and changes the shape."""
    more = """
formations:
  wide: {a: [0.65, 0.0], b: [-0.325, 0.56], c: [-0.325, -0.56]}
route: [{duration: 6}, {duration: 6, move: [0.5, 0.2]}, {duration: 8, shape: wide}]
"""
    bag = tmp_path_factory.mktemp("toured") / "bag"
    with RecordedFleet(parse_mission(TRIANGLE + more), bag) as fleet:
        fleet.run(28.0)
    return SimpleNamespace(bag=bag, fleet=fleet, outcome=fleet.referee.outcome(0))


@pytest.fixture(scope="session")
def planned(tmp_path_factory):
    """Planned motion, with a turn and a change of shape. Messages are lost, and `d` is killed in mid-turn."""
    bag = tmp_path_factory.mktemp("planned") / "bag"
    with RecordedFleet(parse_mission(PLANNED), bag) as fleet:
        fleet.radio.loss = 0.03
        fleet.at(14.0, lambda: fleet.end("d", cleanly=False))
        fleet.at(22.0, lambda: fleet.boot("d"))
        fleet.run(47.0)
    return SimpleNamespace(bag=bag, fleet=fleet, outcome=fleet.referee.outcome(0))
