"""Commands a live fleet through the topics under `/fleet`, and checks by its status that it follows."""

import math
import time
from collections.abc import Callable
from typing import Any

from geometry_msgs.msg import TwistStamped
from std_msgs.msg import Empty, String

from ...errors import InputError, RunError
from ...mission.namespace import as_prefix
from ...robot.formats import topics
from ..io.diagnostics import OPERATOR
from ..io.messages import reliable
from ..runtime.background import Background
from ..runtime.spin import LeanNode
from .deadline import Deadline
from .fleet_status import FleetStatus, RobotStatus
from .formed import FormedCheck

Statuses = dict[str, RobotStatus]

_ORDER_TIMEOUT, _WAIT_TIMEOUT = 10.0, 120.0  # s, unless one is given
_STOP_PERIOD = 0.02  # s: each robot gets a stop the moment that discovery finds it
_ORDER_PERIOD = 0.3
_ASK_PERIOD = 2.0  # s between two requests for a formed fleet to confirm that
_STREAM_PERIOD = 0.1  # s between two velocities, or two heartbeats
_DISCOVERY = 1.5  # s for which a new process may not have found every robot
_NOBODY = (
    "no agent answers. Check that the agents run, that ROS_DOMAIN_ID and any ROS_DISCOVERY_SERVER are theirs, "
    "and that this computer is on their network"
)


class Operator:
    """The operator's end of the fleet in this process's ROS domain. Use it in a `with` block.

    An order is repeated until every robot's status shows it. It returns those statuses, or after `timeout`
    seconds (10, and 120 for `wait`) raises `RunError`, naming the robots that did not follow. In a slow simulation
    those are simulated seconds, except for a stop. With `heartbeat`, the one that `safety.heartbeat` asks for is
    sent until the block ends. `namespace` is that of the fleet's mission.
    """

    def __init__(self, *, timeout: float | None = None, heartbeat: bool = False, namespace: str = "") -> None:
        self._timeout, self._wait_timeout = (
            _seconds(timeout, _ORDER_TIMEOUT),
            _seconds(timeout, _WAIT_TIMEOUT),
        )
        self._namespace = as_prefix(namespace)
        self._born = time.monotonic()
        self._background = Background(lambda **options: _Console(self._namespace, heartbeat, **options))
        self._console: _Console = self._background.node

    def __enter__(self) -> "Operator":
        return self

    def __exit__(self, *_: object) -> None:
        self._background.__exit__()

    def status(self) -> Statuses:
        """What each robot is doing. One that a neighbour names but that does not answer is `silent`."""
        deadline = time.monotonic() + self._timeout
        while not self._console.fleet_status.is_complete and time.monotonic() < deadline:
            time.sleep(0.02)
        statuses = self._console.fleet_status.statuses()
        if not statuses:
            raise RunError(self._nobody())
        return statuses

    def start(self) -> Statuses:
        """Start, and wait until all run. If they cannot yet, the order stands until a `reset` or `stop`."""
        return self._order("start", lambda robot: robot.state == "running")

    def stop(self) -> Statuses:
        """Stop every robot. The stop is latched until `reset`."""
        return self._order("stop", lambda robot: robot.state == "stopped")

    def reset(self) -> Statuses:
        """Lift a stop. The robots stand idle until `start`."""
        return self._order("reset", lambda robot: robot.state == "idle")

    def shape(self, name: str) -> Statuses:
        """Change to one of the mission's formations. This returns when the robots have accepted it."""
        return self._order(f"shape {name}", lambda robot: robot.shape == name)

    def wait(self, timeout: float | None = None) -> Statuses:
        """Return once every robot says that the fleet is `formed`. What they said before this call does not count.

        Raises `RunError` after `timeout` seconds, by default the operator's, and at once if a robot is stopped.
        """
        timeout = _seconds(timeout, self._wait_timeout)
        fleet_status, began = self._console.fleet_status, time.monotonic()
        deadline, check = Deadline(timeout, began), FormedCheck(began)
        fleet_status.ask()
        asked = began
        while True:
            time.sleep(0.02)
            statuses, now = fleet_status.statuses(), time.monotonic()
            doubts, fresh = check.doubts(statuses), check.fresh(statuses)
            if statuses and not doubts:
                return statuses
            if stopped := {name: robot for name, robot in fresh.items() if robot.state == "stopped"}:
                raise RunError(_complaint("a stopped fleet cannot form", stopped))
            if old := [name for name, robot in fresh.items() if "formed" not in robot.values]:
                raise RunError(
                    f"the release on {', '.join(old)} does not verify formations: install this one on every robot"
                )
            if now - asked >= _ASK_PERIOD and statuses and all(robot.formed for robot in statuses.values()):
                fleet_status.ask()  # the answers were lost, or a slow clock had not run on
                asked = now
            deadline.follow(statuses, now)
            if deadline.has_passed(now):
                head = f"the fleet has not formed in {timeout:g} s"
                raise RunError(_listed(head, doubts) if statuses else self._nobody())

    def steer(self, x: float, y: float, seconds: float, *, turn_rate: float = 0.0) -> None:
        """Drive the formation at (x, y) m/s along its own axes, for this long by the wall clock.

        With `motion: planned` it also turns about its centre at `turn_rate` rad/s, anticlockwise.
        """
        if not (all(map(math.isfinite, (x, y, turn_rate))) and 0.0 <= seconds < math.inf):
            raise InputError(
                f"cannot steer at ({x}, {y}) m/s and {turn_rate} rad/s for {seconds} s: "
                "give finite values, and a time ≥ 0"
            )
        statuses = self.status()
        if not any(robot.state == "running" for robot in statuses.values()):
            raise RunError(_complaint("cannot steer a fleet that is not running", statuses))
        time.sleep(max(self._born + _DISCOVERY - time.monotonic(), 0.0))
        end = time.monotonic() + seconds
        try:
            while (left := end - time.monotonic()) > 0.0:
                self._console.steer(x, y, turn_rate)
                time.sleep(min(left, _STREAM_PERIOD))
        finally:
            for _ in range(3):  # the robots listen without acknowledgements
                self._console.steer(0.0, 0.0, 0.0)
                time.sleep(0.02)

    def _nobody(self) -> str:
        """Why no agent answers. Those of another namespace show in the graph."""
        seen = topics.owners(dict(self._console.get_topic_names_and_types()), topics.BEACON)
        running = {home[0] for topic, home in seen.items() if self._console.count_publishers(topic)}
        if self._namespace in running or not running:
            return _NOBODY
        others = sorted(namespace or "/" for namespace in running)
        return (
            f"no agent answers in the namespace {self._namespace or '/'}, but agents run in {', '.join(others)}. "
            f"Give the `namespace` of the fleet's mission, as in `--namespace {others[-1]}`"
        )

    def _order(self, text: str, is_done: Callable[[RobotStatus], bool]) -> Statuses:
        fleet_status, urgent = self._console.fleet_status, text == "stop"
        deadline, due = Deadline(self._timeout, time.monotonic()), 0.0
        counts: dict[str, int] = {}
        while True:
            now = time.monotonic()
            if now >= due:
                self._console.orders.publish(String(data=text))
                due = now + (_STOP_PERIOD if urgent else _ORDER_PERIOD)
            time.sleep(_STOP_PERIOD)
            statuses = fleet_status.statuses()
            # A status answers this order only once its count of orders has moved on.
            answered = {
                name
                for name, robot in statuses.items()
                if robot.state != "silent" and counts.setdefault(name, robot.orders) != robot.orders
            }
            refused = {name: statuses[name].refusal for name in answered if statuses[name].refusal}
            behind = {
                name: robot
                for name, robot in statuses.items()
                if name not in answered or name in refused or not is_done(robot)
            }
            if not urgent:  # a stop takes no time on the robots' clock, and its failure must be told promptly
                deadline.follow(statuses, now)
            late = deadline.has_passed(now)
            if refused and (late or answered == statuses.keys()):
                raise RunError(_listed(f"`{text}` was refused", refused))
            if statuses and not behind and (late or not urgent or now - self._born >= _DISCOVERY):
                return statuses
            if late:
                stands = ", and stands until a reset or stop" * (text == "start")
                raise RunError(
                    _complaint(f"`{text}` is not confirmed by all{stands}", behind)
                    if statuses
                    else self._nobody()
                )


class _Console(LeanNode):
    def __init__(self, namespace: str, heartbeat: bool, **options: Any) -> None:
        super().__init__(OPERATOR, start_parameter_services=False, enable_rosout=False, **options)
        self.orders = self.create_publisher(String, topics.of_fleet(namespace, topics.ORDER), reliable())
        self.fleet_status = FleetStatus(self, namespace)
        self._velocities = self.create_publisher(
            TwistStamped, topics.of_fleet(namespace, topics.STEER), reliable(1)
        )
        if heartbeat:
            beats = self.create_publisher(Empty, topics.of_fleet(namespace, topics.HEARTBEAT), reliable(1))
            self.create_timer(_STREAM_PERIOD, lambda: beats.publish(Empty()))

    def steer(self, x: float, y: float, turn_rate: float) -> None:
        message = TwistStamped()
        message.header.stamp = self.get_clock().now().to_msg()
        message.twist.linear.x, message.twist.linear.y = float(x), float(y)
        message.twist.angular.z = float(turn_rate)
        self._velocities.publish(message)


def _seconds(timeout: float | None, default: float) -> float:
    if timeout is not None and not 0.0 < timeout < math.inf:
        raise InputError(f"the time-out must be a positive number of seconds, not {timeout}")
    return timeout or default


def _complaint(head: str, statuses: Statuses) -> str:
    return _listed(head, {name: robot.message for name, robot in statuses.items()})


def _listed(head: str, reasons: dict[str, str]) -> str:
    """Robots with the same reason share a line."""
    robots: dict[str, list[str]] = {}
    for name in sorted(reasons):
        robots.setdefault(reasons[name], []).append(name)
    return "\n  ".join([f"{head}:", *(f"{', '.join(names)}: {reason}" for reason, names in robots.items())])
