"""`stcq_player`: plays a bag under `/fleet/replay`, where nothing acts on it, and without its velocity commands."""

import re
import sys
import time
from math import inf
from pathlib import Path
from typing import Any

from rclpy.exceptions import NameValidationException
from rclpy.node import Node

from ...analysis.bag import Bag
from ...errors import InputError
from ...mission.namespace import REPLAY
from ...robot.formats import topics
from ..io.messages import latched, message_class, reliable
from ..runtime.spin import parameter, run_node

_PERIOD = 0.02  # s
_DISCOVERY = 1.0  # s from the first listener on, for its other subscriptions to arrive
_LONGEST_SILENCE = 3.0  # s: a longer one is cut short, as between two bags or two clocks
_BATCH = 500  # messages between two looks at the signals
_TYPE = re.compile(r"[a-z][a-z0-9_]*/msg/[A-Z]\w*")
_COMMANDS = ("geometry_msgs/msg/Twist", "geometry_msgs/msg/TwistStamped")
_LATCHED = (f"/{topics.INFO}", f"/{topics.TRACE}", "/tf_static")


class PlayerNode(Node):
    """Begins when somebody listens, so that a slow RViz misses nothing. Stays at the end, so that the picture does."""

    def __init__(self, **options: Any) -> None:
        super().__init__("stcq_player", start_parameter_services=False, **options)
        path = parameter(self, "bag", "", "The bag: a file, a folder, or a folder of bags.")
        self._rate = parameter(self, "rate", 1.0, "How many times faster than it was recorded.")
        if not path or not 0.0 < self._rate < inf:
            raise InputError("the player needs `-p bag:=PATH`, and a `rate` above zero")
        self._bag = bag = Bag([Path(path)])
        offers = {topic: self._offer(topic, kind) for topic, kind in bag.topics.items()}
        self._outputs = {topic: publisher for topic, publisher in offers.items() if publisher is not None}
        if left_out := [topic for topic in offers if topic not in self._outputs]:
            self.get_logger().info(
                f"not played, being commands or of a type or name unknown here: {left_out}"
            )
        self._records = bag.messages(self._outputs)
        self._next = next(self._records, None)
        self._due = inf  # when `_next` is
        self.played = 0
        self.is_done = False
        self.get_logger().info(f"{len(self._outputs)} topics under {REPLAY}: playing once somebody listens")
        self._timer = self.create_timer(_PERIOD, self._play)

    def close(self) -> None:
        """Nothing is left to do."""

    def _offer(self, topic: str, kind: str) -> Any:
        if kind in _COMMANDS or not _TYPE.fullmatch(kind):
            return None
        quality = latched(40) if topic.endswith(_LATCHED) else reliable(50)
        try:
            return self.create_publisher(message_class(kind), f"{REPLAY}/{topic.lstrip('/')}", quality)
        except (ImportError, AttributeError, NameValidationException, RuntimeError, ValueError):
            return None

    def _play(self) -> None:
        now = time.monotonic()
        if self._due == inf and any(
            publisher.get_subscription_count() for publisher in self._outputs.values()
        ):
            self._due = now + _DISCOVERY
        for _ in range(_BATCH):
            record = self._next
            if record is None:
                self._finish()
            if record is None or now < self._due:
                return
            self._outputs[record.topic].publish(bytes(record.data))
            self.played += 1
            self._next = next(self._records, None)
            if self._next is not None:
                self._due += min((self._next.time_ns - record.time_ns) * 1e-9, _LONGEST_SILENCE) / self._rate

    def _finish(self) -> None:
        self._timer.cancel()
        for warning in self._bag.warnings:
            self.get_logger().warning(warning)
        self.get_logger().info(f"the bag has ended after {self.played} messages; Ctrl-C closes the view")
        self.is_done = True


def main() -> int:
    """The entry point."""
    return run_node(PlayerNode)


if __name__ == "__main__":
    sys.exit(main())
