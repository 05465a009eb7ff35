"""What the robots sent each other, against periodic control."""

from collections import Counter
from typing import Any

from .run import Run

ARRAY_OVERHEAD = 16
"""Bytes of CDR around the `data` of a `std_msgs` array; one of 64-bit numbers has 4 more, for alignment."""

PACKET_OVERHEAD = 84
"""Bytes around one message: IPv4 20, UDP 8, and RTPS's header 20, time stamp 12 and data header 24."""


def radio_figures(run: Run) -> dict[str, dict[str, Any]]:
    """Messages published, their payload, and the bytes on the wire with one packet to each robot that listens.

    `periodic` is a controller that sends one message like an index for each scan of its sensor while an epoch
    runs, and no beacons. The beacons are all that were recorded, those before the first epoch included.
    """
    mission = run.mission
    index_bytes = 8 * (4 + mission.axes)
    samples = Counter(sample.robot for sample in run.samples)
    totals = {kind: Counter[str]() for kind in ("indices", "beacons", "periodic")}

    def add(kind: str, robot: str, messages: int, payload: int, padding: int) -> None:
        wire = payload + messages * (ARRAY_OVERHEAD + padding + PACKET_OVERHEAD)
        totals[kind].update(
            messages=messages, payload_bytes=payload, wire_bytes=wire * len(mission.peers[robot])
        )

    for robot in mission.names:
        logs = [log for log in run.logs if log.robot == robot]
        periodic = round(mission.platform.sensor.rate * _running_time(run, robot)) if logs else 0
        add("indices", robot, samples[robot], samples[robot] * index_bytes, 4)
        add("beacons", robot, sum(b.beacons for b in logs), sum(b.beacon_bytes for b in logs), 0)
        add("periodic", robot, periodic, periodic * index_bytes, 4)
    return {kind: dict(total) for kind, total in totals.items()}


def _running_time(run: Run, robot: str) -> float:
    epochs = (epoch for epoch in run.timeline.epochs if robot in epoch.record.members)
    return sum(max(epoch.end - max(epoch.start, run.timeline.begin), 0.0) for epoch in epochs)
