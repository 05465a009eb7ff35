"""What each recorded sample would have measured with other sensing parameters.

This is open loop: the robot lives through the run as recorded, and a second buffer of scans looks over its shoulder.
"""

from collections.abc import Mapping, Sequence
from dataclasses import fields, replace
from typing import Any

from ...errors import InputError
from ...mission.model import Mission, in_plane
from ...mission.platform import Platform
from ...robot import actions, events
from ...robot.formats.trace import decode_event
from ...robot.perception.scan_buffer import ScanBuffer
from ...robot.perception.sensors import sensor_topics
from ...robot.perception.time_sync import DriverClocks
from ...robot.robot import Robot
from .findings import Findings, Place, Remeasured
from .inputs import Stream
from .scans import RecordedScans

_WIRING = ("kind", "topic", "count")
_GATE = 0.15  # m beyond a body's radius within which a return is taken for the same neighbour


def sensing_changes(recorded: Mission, changed: Mission) -> dict[str, tuple[Any, Any]]:
    """The keys of `platform.sensor` and `platform.body` that differ, with the old and the new value."""
    changes = {}
    for section in ("sensor", "body"):
        old, new = getattr(recorded.platform, section), getattr(changed.platform, section)
        for name in (field.name for field in fields(old)):
            if getattr(old, name) == getattr(new, name):
                continue
            if name in _WIRING:
                raise InputError(
                    f"{changed.source}: platform.sensor.{name}: the bag holds the scans of "
                    f"{getattr(old, name)!r}, and of nothing else. Set it back."
                )
            changes[f"{section}.{name}"] = (getattr(old, name), getattr(new, name))
    if not changes:
        raise InputError(
            f"{changed.source}: its platform.sensor and platform.body are those of the bag, and no other key "
            "can be tried in a replay. Change one of theirs, or leave out --mission."
        )
    return changes


class Remeasurer:
    """Moves each recorded measurement by as much as the changed parameters move that neighbour's return."""

    def __init__(self, robot: Robot, mission: Mission, changed: Platform, out: list[Remeasured]) -> None:
        self._robot = robot
        self._mission = mission
        self._platforms = (
            mission.platform,
            replace(mission.platform, sensor=changed.sensor, body=changed.body),
        )
        self._out = out
        self._odometry: Any = None
        self._buffers: list[ScanBuffer] = []
        self._looks: list[actions.Action] = []
        self.turn = 1 + 0j  # from the frame of the robot's odometry to that of the recorded measurements
        self.misalignment = 0j  # its phase is what `turn` lacked at the last sample; zero if nothing tells

    def follow(self, time: float, event: events.Event, done: Sequence[actions.Action]) -> None:
        """Take in what the robot has just been through."""
        # Only the robot's own odometry knows the frame that its measurements are in.
        odometry, shift = self._robot.odometry, self._robot.shift
        if odometry is not self._odometry:
            parts = len(sensor_topics(self._mission, self._robot.name))
            self._odometry = odometry
            self._buffers = [
                ScanBuffer(platform, DriverClocks(platform.sensor, parts), odometry, self._looks)
                for platform in self._platforms
            ]
        if isinstance(event, events.Frame):
            for scans in self._buffers:
                scans.take(event, time, shift)
        for action in done:
            if isinstance(action, actions.Sampled):
                self._compare(action, time + shift)

    def _compare(self, sample: actions.Sampled, now: float) -> None:
        before, after = (self._look(scans, now) for scans in self._buffers)
        self._looks.clear()
        gate = self._mission.platform.body.radius + _GATE
        self.misalignment = 0j
        for neighbour, relative in sample.relative.items():
            expected = self._odometry.centre - in_plane(relative) / self.turn
            old, new = _nearest(before, expected, gate), _nearest(after, expected, gate)
            if old is None and neighbour not in sample.missed:
                continue  # it rested on an earlier scan
            if old is not None and neighbour not in sample.missed:
                self.misalignment += (
                    in_plane(relative) * ((self._odometry.centre - old) * self.turn).conjugate()
                )
            changed = None
            if new is not None:
                moved = in_plane(relative) - (new - (expected if old is None else old)) * self.turn
                changed = (moved.real, moved.imag)[: len(relative)]
            self._out.append(
                Remeasured(self._robot.name, sample.epoch_id, sample.time, neighbour, relative, changed)
            )

    def _look(self, scans: ScanBuffer, now: float) -> list[complex]:
        identified = self._mission.platform.sensor.kind == "poses"
        blobs = scans.identified("sample", now).values() if identified else scans.blobs("sample")
        return [blob.position for blob in blobs]


class Onlooker:
    """Remeasures a boot that ran other code than this.

    Its `Robot` only follows the odometry, and so lacks the corrections of the heading that the real one made. The
    recorded measurements make up for them.
    """

    def __init__(
        self, robot: Robot, mission: Mission, streams: Mapping[str, Stream], remeasurer: Remeasurer
    ) -> None:
        self._robot, self._remeasurer = robot, remeasurer
        self._is_planar = mission.axes == 2  # a measurement along a line has no bearing
        self._scans = RecordedScans(mission, robot.name, streams, Findings(), lambda scan: None)
        self._scans.aside = True

    def add_copies(self, copies: Sequence[list[Any]]) -> None:
        """Take in the scans that a chunk carries."""
        self._scans.add_copies(copies)

    def follow(self, place: Place, done: Sequence[actions.Action]) -> None:
        """Take in a row of the trace."""
        item, remeasurer = place.event, self._remeasurer
        event: events.Event = events.Heartbeat()  # any other row only tells the time
        if item[0] == "Frame":
            message = self._scans.deliver(place.row, place.time, place.logged, list(item))
            event = events.Frame(item[1], item[2], message)
        elif item[0] == "Odometry":
            event = decode_event(item)
        self._robot.handle(place.time, event)
        remeasurer.follow(place.time, event, done)
        if self._is_planar and remeasurer.misalignment:
            remeasurer.turn *= remeasurer.misalignment / abs(remeasurer.misalignment)
            remeasurer.misalignment = 0j


def _nearest(points: Sequence[complex], to: complex, gate: float) -> complex | None:
    near = [point for point in points if abs(point - to) <= gate]
    return min(near, key=lambda point: abs(point - to)) if near else None
