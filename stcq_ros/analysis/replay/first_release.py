"""Reads from a trace of release 0.1.0 what later traces state: the indices taken in, and the sampling times planned.

The layout and the numbers here describe those bags. They must not follow changes to the robots' code.
"""

import struct
from base64 import b64decode
from collections.abc import Sequence
from dataclasses import replace
from math import inf
from typing import Any

from ...robot.actions import Received, Sampled, Started
from .epoch_log import neighbours_in

_HEAD = struct.Struct("<BBII21xHH")  # version, flags, boot, counter, and the lengths of two masks
_EPOCH = struct.Struct("<I4xq")  # identity, microseconds since it began
_INDEX = struct.Struct("<Iqii")
_HAS_EPOCH, _HAS_INDEX = 8, 16

_OVERDUE = 1.5  # s of silence after which a neighbour's new boot was believed
_DEAF = 1.0  # s after the reset of a simulated world
_CLOCK_SLACK = 0.02  # s by which a neighbour's time could lead before it was followed
_FUTURE = 1.0  # s by which it could lead at most


class FirstReleaseTrace:
    """Follows the rows of one boot."""

    def __init__(self, robot: str, axes: int) -> None:
        self._robot, self._axes = robot, axes
        self._now = self._deaf_until = -inf
        self._shift = self._start = 0.0
        self._wake: float | None = None
        self._epoch_id: int | None = None
        self._latest: dict[str, tuple[int, ...]] = {}  # by neighbour in the epoch
        self._beacons: dict[str, tuple[int, int, float]] = {}  # boot, counter, and when it came

    @property
    def clock(self) -> float:
        """The epoch's time at the last row."""
        return self._now - self._start

    def complete(self, time: float, event: Sequence[Any], done: Sequence[Any]) -> list[Any]:
        """A row's `Started`, `Sampled` and `Received`, as a later release would have recorded them."""
        if time + self._shift < self._now - 1e-3:
            self._shift = self._now - time
        self._now = max(time + self._shift, self._now)
        if event[0] == "Timer":
            self._wake = None
        steps: list[Any] = []
        for action in done:
            match action:
                case ["WakeAt", wake, *_]:
                    self._wake = wake
                case ["Note", _, "reset", *_]:
                    self._beacons, self._deaf_until = {}, self._now + _DEAF
                case Sampled():
                    steps.append(action)
                case Started():
                    steps.append(action)
                    self._epoch_id, self._start = action.epoch_id, self._now - action.clock
                    self._latest = dict.fromkeys(neighbours_in(action, self._robot), ())
        if self._now >= self._deaf_until and (received := self._hear(event)):
            steps.append(received)
        if steps and self._wake is not None and not isinstance(steps[-1], Started):
            steps[-1] = replace(steps[-1], due=self._wake + self._shift - self._start)
        return steps

    def _hear(self, event: Sequence[Any]) -> Received | None:
        if event[0] == "IndexHeard":
            data = tuple(event[2])
            is_whole = len(data) == 4 + self._axes and data[:2] == (1, self._epoch_id)
            message = data[2:] if is_whole else ()
        elif event[0] == "BeaconHeard":
            try:
                message = self._hear_beacon(event[1], b64decode(event[2]))
            except struct.error:
                return None
        else:
            return None
        if not message or self._latest.get(event[1], message) == message:
            return None
        sequence, microseconds, *index = message
        if sequence < 0 or not 0.0 <= microseconds / 1e6 <= self.clock + _FUTURE:
            return None
        self._latest[event[1]] = message
        return Received(event[1], microseconds / 1e6, tuple(index), self.clock)

    def _hear_beacon(self, neighbour: str, data: bytes) -> tuple[int, ...]:
        """Keep time with a beacon. Return the sequence number, time and index that it repeats, if it does."""
        version, flags, boot, counter, *masks = _HEAD.unpack_from(data)
        last_boot, last_counter, heard = self._beacons.get(neighbour, (None, 0, -inf))
        is_news = counter > last_counter if boot == last_boot else self._now - heard > _OVERDUE
        if version != 1 or not is_news:
            return ()
        self._beacons[neighbour] = (boot, counter, self._now)
        if not flags & _HAS_EPOCH:
            return ()
        place = _HEAD.size + sum(masks)
        epoch_id, microseconds = _EPOCH.unpack_from(data, place)
        lead = microseconds / 1e6 - self.clock
        if epoch_id != self._epoch_id or lead > _FUTURE:
            return ()
        if lead > _CLOCK_SLACK:
            self._start -= lead - _CLOCK_SLACK
        return _INDEX.unpack_from(data, place + _EPOCH.size)[: 2 + self._axes] if flags & _HAS_INDEX else ()
