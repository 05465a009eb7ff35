"""Publishes what makes a bag explain itself: the mission and design, latched, and the trace."""

from functools import partial
from math import inf
from time import monotonic

from rclpy.node import Node
from std_msgs.msg import String

from ...design.result import Design
from ...mission.model import Mission
from ...robot.actions import Action
from ...robot.events import Event
from ...robot.formats import topics
from ...robot.formats.trace import CHUNK_PERIOD, TraceBuffer, info_text
from .messages import latched

_BACKLOG = 2000  # rows kept for a recorder that has yet to subscribe: about a minute
_DISCOVERY = 3.0  # s after which a recorder that has the trace is taken to have the sensor's topics too


class TracePublisher:
    """Replay needs the trace from an agent's first event on, so that is kept a while even if nobody listens."""

    def __init__(self, node: Node, mission: Mission, design: Design, robot: str, autostart: bool) -> None:
        self._info = partial(info_text, mission, design, robot, autostart=autostart)
        self._info_publisher = node.create_publisher(
            String, topics.of(mission.namespace, robot, topics.INFO), latched()
        )
        self._publisher = node.create_publisher(
            String, topics.of(mission.namespace, robot, topics.TRACE), latched(40)
        )
        self._listener_since = inf
        self._flushed = -inf

    @property
    def is_missed(self) -> bool:
        """Whether somebody listens, but the beginning is gone."""
        return not self._whole and self._listener_since < inf

    def begin(self, boot: int) -> None:
        """Start the trace of a new run of the robot's code."""
        self._buffer, self._whole = TraceBuffer(boot), True
        self._info_publisher.publish(String(data=self._info(boot=boot)))

    def note(self, time: float, event: Event, done: list[Action]) -> None:
        """Add one row."""
        self._buffer.rows.append((time, event, done))

    def note_read(self, part: int, stamp: float, data: bytes) -> None:
        """Carry a scan that was read along in the trace, if the recorder may not have it."""
        if self._whole and monotonic() - _DISCOVERY < self._listener_since:
            self._buffer.add_frame(part, stamp, data)

    def flush(self, *, force: bool = False) -> None:
        """Publish the rows so far, if it is time and somebody listens."""
        now, buffer = monotonic(), self._buffer
        if now - self._flushed < CHUNK_PERIOD and not force:
            return
        self._flushed = now
        if self._publisher.get_subscription_count():
            self._listener_since = min(self._listener_since, now)
            self._publisher.publish(String(data=buffer.take()))
        elif buffer.first or len(buffer.rows) >= _BACKLOG:
            self._listener_since, self._whole = inf, False
            buffer.drop()
