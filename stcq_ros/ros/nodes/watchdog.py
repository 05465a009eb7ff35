"""`stcq_watchdog`: stops a base whose agent was killed or hangs. Many bases keep their last command for ever."""

import sys
import time
from math import inf
from typing import Any

from rclpy.clock import Clock, ClockType

from ...errors import InputError
from ...robot.events import WATCHDOG_TIMEOUT
from ..io.twist import (
    WATCHDOG,
    TwistPublisher,
    TwistSubscription,
    choose_kind,
    kinds_of,
    twist_of,
    usual_kind,
)
from ..runtime.spin import LeanNode, parameter, run_node

_ZEROS = 30  # of one stop, at 20 Hz
_ECHO = 0.5  # s after a stop in which a zero is taken to be this node's own


class WatchdogNode(LeanNode):
    """An agent repeats its command at least five times a second. If that ends, this sends a zero.

    It does so even after a zero, since a last command may have reached the base and not this node.

    Unless it is on simulated time it keeps steady time, so that setting the clock back cannot delay a stop.
    """

    def __init__(self, **options: Any) -> None:
        super().__init__(WATCHDOG, start_parameter_services=False, **options)
        topic = parameter(self, "topic", "cmd_vel", "The base's command topic.")
        timeout = parameter(
            self, "timeout", WATCHDOG_TIMEOUT, "Seconds without a command before the base is stopped."
        )
        if not 0.25 <= timeout <= 60.0:
            raise InputError("the parameter `timeout` must be from 0.25 to 60 s: a command comes every 0.2 s")
        try:
            self._topic = self.resolve_topic_name(topic)
        except RuntimeError as error:
            raise InputError(
                f"the parameter `topic` must be a topic's name, such as cmd_vel, not {topic!r}"
            ) from error
        self._stopper = TwistPublisher(self, self._topic, "", usual_kind())
        self._commands = TwistSubscription(self, self._topic, usual_kind(), self._hear, depth=1)
        self._watched = ""  # the kind of twist last heard
        self._driving = False  # by the last command heard
        self._stopped, self._zeros_left = -inf, 0
        steady = Clock(clock_type=ClockType.STEADY_TIME)
        simulated = self.get_parameter("use_sim_time").value
        self._alarm = self.create_timer(
            timeout, self._expire, clock=self.get_clock() if simulated else steady
        )
        self._alarm.cancel()
        self._repeater = self.create_timer(0.05, self._repeat_zero, clock=steady)
        self._repeater.cancel()
        self.create_timer(0.2, self._follow, clock=steady)

    def close(self) -> None:
        """Do not leave a base moving: the launch may be ending because the agent died."""
        for _ in range(5 if self._watched else 0):
            self._stopper.publish(0.0, 0.0, 0.0)
            time.sleep(0.04)

    def _follow(self) -> None:
        """Only commands of a type that the base takes can move it, or stop it."""
        sent = kinds_of(self.get_publishers_info_by_topic(self._topic))
        taken = kinds_of(self.get_subscriptions_info_by_topic(self._topic))
        kind = choose_kind(sent & taken or taken or sent, self._commands.kind)
        self._commands.follow(kind, before=self._stopper.use)

    def _hear(self, kind: str, message: Any) -> None:
        if kind != self._watched:
            self._watched = kind
            self.get_logger().info(f"watching {self._topic} for {kind} twists")
        twist = twist_of(message)
        self._driving = bool(twist.linear.x or twist.linear.y or twist.angular.z)
        if self._driving:
            self._repeater.cancel()  # the agent is back
        if self._driving or time.monotonic() - self._stopped > _ECHO:
            self._alarm.reset()

    def _expire(self) -> None:
        self._alarm.cancel()
        self._zeros_left = _ZEROS
        self._repeater.reset()
        self._repeat_zero()
        if self._driving:
            self.get_logger().error(
                "the commands ended in mid-drive: stopped the base", throttle_duration_sec=5.0
            )

    def _repeat_zero(self) -> None:
        """A base may listen without acknowledgements, and DDS loses messages for a moment after a process dies."""
        self._stopper.publish(0.0, 0.0, 0.0)
        self._stopped, self._zeros_left = time.monotonic(), self._zeros_left - 1
        if not self._zeros_left:
            self._repeater.cancel()


def main() -> int:
    """The entry point."""
    return run_node(WatchdogNode)


if __name__ == "__main__":
    sys.exit(main())
