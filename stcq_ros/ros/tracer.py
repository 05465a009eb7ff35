"""Publishes what makes a bag explain itself: the mission and design, latched, and the trace."""

import json
from base64 import b64encode
from dataclasses import asdict
from math import inf
from time import monotonic
from typing import Any

from rclpy.node import Node
from std_msgs.msg import String

from .. import __version__
from ..design.result import Design
from ..mission.model import Mission
from ..robot import topics
from ..robot.actions import Action
from ..robot.events import Event
from ..robot.trace import BAG_FORMAT, encode_row
from .messages import latched

_CHUNK_PERIOD = 0.5  # s
_BACKLOG = 2000  # rows kept for a recorder that has yet to subscribe: about a minute
_DISCOVERY = 3.0  # s after which a recorder that has the trace is taken to have the sensor's topics too


class Tracer:
    """Replay needs the trace from an agent's first event on, so that is kept a while even if nobody listens."""

    def __init__(self, node: Node, mission: Mission, design: Design, robot: str, autostart: bool) -> None:
        self._info = {
            "format": BAG_FORMAT,
            "release": __version__,
            "robot": robot,
            "autostart": autostart,
            "mission": mission.text,
            "design": asdict(design),
        }
        self._info_publisher = node.create_publisher(String, topics.of(robot, topics.INFO), latched())
        self._publisher = node.create_publisher(String, topics.of(robot, topics.TRACE), latched(40))
        self._listener_since = inf
        self._flushed = -inf

    @property
    def is_missed(self) -> bool:
        """Whether somebody listens, but the beginning is gone."""
        return not self._whole and self._listener_since < inf

    def begin(self, boot: int) -> None:
        """Start the trace of a new run of the robot's code."""
        self._boot, self._next_row, self._whole = boot, 0, True
        self._rows: list[tuple[float, Event, list[Action]]] = []
        self._frames: list[list[Any]] = []
        self._info_publisher.publish(String(data=json.dumps({**self._info, "boot": boot})))

    def note(self, time: float, event: Event, done: list[Action]) -> None:
        """Add one row."""
        if self._whole or self._listener_since < inf:
            self._rows.append((time, event, done))
        else:
            self._next_row += 1

    def note_read(self, part: int, stamp: float, data: bytes) -> None:
        """Carry a frame that was read along in the trace, if the recorder may not have it."""
        if self._whole and monotonic() - _DISCOVERY < self._listener_since:
            self._frames.append([part, stamp, b64encode(data).decode()])

    def flush(self, *, force: bool = False) -> None:
        """Publish the rows so far, if it is time and somebody listens."""
        now = monotonic()
        if now - self._flushed < _CHUNK_PERIOD and not force:
            return
        self._flushed = now
        if self._publisher.get_subscription_count():
            self._listener_since = min(self._listener_since, now)
            rows = [encode_row(*row) for row in self._rows]
            chunk = {"format": BAG_FORMAT, "boot": self._boot, "first": self._next_row, "rows": rows}
            self._publisher.publish(
                String(data=json.dumps(chunk | {"frames": self._frames}, separators=(",", ":")))
            )
        elif self._whole and not self._next_row and len(self._rows) < _BACKLOG:
            return
        else:
            self._listener_since, self._whole = inf, False
        self._next_row += len(self._rows)
        self._rows, self._frames = [], []
