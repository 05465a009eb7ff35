"""The messages between robots."""

import random
from dataclasses import replace

import pytest

from stcq_ros.robot import events
from stcq_ros.robot.formats.radio import Beacon, Decision, IndexMessage, MalformedError, Mode, Round, Tally
from stcq_ros.robot.formats.signal import Claim, Reference, Signal
from support.trial import Trial, example

BEACON = Beacon(
    7, 9, 2**32 - 1, True, False, (3, Mode.STOP), Round(4, True, 1500, 1), Tally(2**70 + 5, 2, -7, 3),
    Decision(11, 12), -0.25, IndexMessage(11, 6, 1.000001, (-40, 3)), {2: 0.5 - 1.25j},
)  # fmt: skip


def test_the_index_has_its_documented_layout():
    assert IndexMessage(11, 6, 1.000001, (-40, 3)).pack() == (1, 11, 6, 1_000_001, -40, 3)


def test_a_beacon_survives_the_wire():
    assert Beacon.unpack(BEACON.pack(), 2) == BEACON


def test_a_signal_survives_the_wire_and_one_that_is_not_finite_is_malformed():
    claims = {4: Claim(0.5 - 1.25j, -2.5, 0.25, 31.0, True)}
    signal = Signal(9, 2, 1, Reference(8, 3, 2), None, 0.5, 1.25, (0j, 0.125 - 0.25j), claims)
    assert Beacon.unpack(replace(BEACON, signal=signal).pack(), 2) == replace(BEACON, signal=signal)
    for broken in (replace(signal, clock=float("nan")), replace(signal, trail=())):
        with pytest.raises(MalformedError):
            Beacon.unpack(replace(BEACON, signal=broken).pack(), 2)


@pytest.mark.parametrize("length", [0, 10, 36, 50, 70, len(BEACON.pack()) - 1])
def test_a_beacon_cut_short_is_malformed(length):
    with pytest.raises(MalformedError):
        Beacon.unpack(BEACON.pack()[:length], 2)


def test_no_damaged_beacon_crashes_a_robot():
    trial, rng, heard = Trial(example("hexagon")), random.Random(0), []
    trial.fleet.observers.append(lambda name, _t, event, _d: heard.append((name, event)))
    for _ in range(12):
        heard.clear()
        trial.run(1.1)
        for name, event in [pair for pair in heard if isinstance(pair[1], events.BeaconHeard)][:14]:
            data = bytearray(event.data)
            data[6] = min(data[6] + 3, 255)  # a newer counter, or it would be dropped unread
            data[rng.choice([1, *range(14, len(data))])] = rng.randrange(256)
            trial.fleet.deliver(name, events.BeaconHeard(event.neighbour, bytes(data)))
    assert sum(trial.status(name).counts["dropped"] for name in trial.mission.names) > 0
    assert trial.world.contacts == 0
