"""Listens to a fleet. It publishes on none of the fleet's topics and calls no service, so nothing can move."""

import os
import time
from collections.abc import Callable
from statistics import median
from typing import Any, NamedTuple

from nav_msgs.msg import Odometry
from rosgraph_msgs.msg import Clock
from std_msgs.msg import UInt8MultiArray

from ...analysis.doctor.location import located
from ...analysis.doctor.observation import (
    TRANSFORMS_TYPE,
    Agent,
    Observation,
    beacon_topic,
    odometry_topic,
    scan_topics,
    stamp_of,
    transform_topics,
)
from ...mission.model import Mission
from ...robot.perception.sensors import MESSAGE_TYPES
from ..io.messages import best_effort, latched, message_class, seconds
from ..operator.fleet_status import FleetStatus
from ..runtime.spin import LeanNode, Spinner, ros_context
from .graph import read_graph

_WINDOW = 3.5  # s of each topic that the measurements need
_DISCOVERY = 3.0  # s of wall time in which every publisher is found, however fast a simulation runs
_BEACON_PATIENCE = 25.0  # s, whatever the time-out: a fleet that stands sends its beacons seldom
_PAUSE = 3.0  # s of wall time without a step of `/clock`
_CLOCK = "/clock"


def observation(
    mission: Mission, timeout: float, progress: Callable[[float], None], *, search: bool = False
) -> Observation:
    """Listen until every topic has been heard for long enough, or for `timeout` seconds of the drivers' time.

    With `search`, it listens to the topics that the robots have, where those are not the mission's.
    """
    if os.environ.get("ROS_DISCOVERY_SERVER"):
        # A plain client is told only of the endpoints that match its own, and so of no base.
        os.environ["ROS_SUPER_CLIENT"] = "TRUE"
    with ros_context([]):
        node = _Listener(mission)
        spinner = Spinner(node)
        try:
            while ((waited := node.waited()) < timeout and not node.has_enough()) or (
                waited < _BEACON_PATIENCE and node.lacks_a_beacon()
            ):
                spinner.spin(0.25)
                node.note_agents()
                if search:
                    node.follow(located(mission, read_graph(node), mission.names)[0])
                progress(min(waited / timeout, 1.0))
            return node.conclude()
        finally:
            spinner.close()
            node.destroy_node()


class _Arrival(NamedTuple):
    wall: float
    simulated: float | None
    message: Any


class _Listener(LeanNode):
    def __init__(self, mission: Mission) -> None:
        super().__init__("stcq_doctor", start_parameter_services=False, enable_rosout=False)
        self._fleet_statuses: dict[str, FleetStatus] = {}  # by namespace
        self._agents: dict[str, Agent] = {}
        self._arrivals: dict[str, list[_Arrival]] = {}
        self._began = self._stepped = time.monotonic()
        self._simulated: float | None = None
        self._simulated_wait = 0.0
        try:
            self._transforms = message_class(TRANSFORMS_TYPE)
        except ImportError:  # ROS from wheels has no tf2_msgs
            self._transforms = None
        self.create_subscription(Clock, _CLOCK, self._tick, best_effort(1))
        self.follow(mission)

    def follow(self, mission: Mission) -> None:
        """Listen to this mission's topics, and wait for no others."""
        self._mission, self._needed = mission, []
        if mission.namespace not in self._fleet_statuses:
            self._fleet_statuses[mission.namespace] = FleetStatus(self, mission.namespace)
        scan_type = message_class(MESSAGE_TYPES[mission.platform.sensor.kind])
        for robot in mission.names:
            self._listen(UInt8MultiArray, beacon_topic(mission, robot), best_effort())
            self._needed.append(self._listen(Odometry, odometry_topic(mission, robot), best_effort()))
            self._needed += [
                self._listen(scan_type, name, best_effort()) for name in scan_topics(mission, robot)
            ]
            for name in transform_topics(mission, robot) if self._transforms else ():
                self._listen(self._transforms, name, latched(100))

    def waited(self) -> float:
        """Seconds so far. In a slow simulation they are simulated ones, unless it stands still."""
        now = time.monotonic()
        if not self._drivers_are_simulated():
            return now - self._began
        return max(min(self._simulated_wait, now - self._began), now - self._stepped)

    def has_enough(self) -> bool:
        mission, simulated = self._mission, self._drivers_are_simulated()
        agents = (name for name in mission.names if self.count_publishers(beacon_topic(mission, name)))
        spans = (_timed(arrivals, simulated) for arrivals in self._needed)
        return (
            time.monotonic() - self._began >= _DISCOVERY
            and all(heard and heard[-1][0] - heard[0][0] >= _WINDOW for heard in spans)
            and all(name in self._agents for name in agents)
        )

    def lacks_a_beacon(self) -> bool:
        """Whether an agent has given its status, but no beacon yet. Only that tells if the fleet has moved."""
        mission = self._mission
        return any(
            name in self._agents and not self._arrivals[beacon_topic(mission, name)] for name in mission.names
        )

    def note_agents(self) -> None:
        for name, robot in self._fleet_statuses[self._mission.namespace].statuses().items():
            if robot.state != "silent":
                simulated = robot.values.get("use_sim_time") == "True"
                if simulated and self._simulated is None:
                    ahead = -float("inf")
                else:
                    ahead = robot.stamp - (self._simulated or 0.0 if simulated else time.time())
                if name in self._agents:
                    ahead = max(self._agents[name].offset, ahead)  # the freshest is the truest
                self._agents[name] = Agent(robot.state, robot.message, robot.values, simulated, ahead)

    def conclude(self) -> Observation:
        simulated, graph = self._drivers_are_simulated(), read_graph(self)
        heard = {topic: _timed(arrivals, simulated) for topic, arrivals in self._arrivals.items()}
        result = Observation(self._mission.names, True, graph, heard, self._agents, simulated=simulated)
        if self._simulated is not None or graph.publishers.get(_CLOCK):
            running = self._simulated_wait and time.monotonic() - self._stepped < _PAUSE
            result.clock = "running" if running else "paused"
        if self._transforms is None and graph.offering(TRANSFORMS_TYPE):
            result.gaps.append(
                ("the static transforms", "this ROS has no `tf2_msgs`: install it, or use `--bag`")
            )
        return result

    def _drivers_are_simulated(self) -> bool:
        """Whether there is a `/clock`, and the drivers do not show that they ignore it."""
        latest = (arrivals[-1] for arrivals in self._needed if arrivals)
        gains = [
            abs(stamp - wall) - abs(stamp - simulated)
            for wall, simulated, message in latest
            if simulated is not None and (stamp := stamp_of(message))
        ]
        return self._simulated is not None and (not gains or median(gains) >= 0.0)

    def _tick(self, message: Any) -> None:
        before, self._simulated = self._simulated, seconds(message.clock)
        if before is not None and self._simulated > before:
            self._simulated_wait += self._simulated - before
            self._stepped = time.monotonic()

    def _listen(self, kind: Any, topic: str, quality: Any) -> list[_Arrival]:
        if topic not in self._arrivals:
            arrivals = self._arrivals[topic] = []
            self.create_subscription(
                kind,
                topic,
                lambda message: arrivals.append(_Arrival(time.time(), self._simulated, message)),
                quality,
            )
        return self._arrivals[topic]


def _timed(arrivals: list[_Arrival], simulated: bool) -> list[tuple[float, Any]]:
    """On simulated time, a stamped message from before the first `/clock` has no time of arrival."""
    if not simulated:
        return [(arrival.wall, arrival.message) for arrival in arrivals]
    return [
        (arrival.simulated or 0.0, arrival.message)
        for arrival in arrivals
        if arrival.simulated is not None or not hasattr(arrival.message, "header")
    ]
