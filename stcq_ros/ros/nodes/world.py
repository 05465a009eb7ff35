"""`stcq_world`: the built-in world, offering each robot the topics and services that its hardware would."""

import sys
import time
from math import inf
from pathlib import Path
from typing import Any

from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import Odometry
from rosgraph_msgs.msg import Clock

from ...errors import InputError
from ...mission.load import load_mission
from ...mission.model import Mission
from ...robot.formats import topics
from ...robot.formats.quaternions import quaternion_of
from ...robot.perception.sensors import MESSAGE_TYPES, sensor_topics
from ...sim.world import World
from ..io.diagnostics import Diagnostics
from ..io.messages import best_effort, fill, header, message_class, reliable
from ..io.sensor_feed import standby_services
from ..io.twist import TWISTS, first_kind, twist_of
from ..runtime.spin import LeanNode, parameter, run_node

CLOCK_STEP = 0.02
"""Seconds between two messages on `/clock`. Python nodes pay for each one, and the design allows for this step."""

_TRUTH_PERIOD = 0.1


class WorldNode(LeanNode):
    """Steps a `World` in real time, or on a clock of its own that it publishes."""

    def __init__(self, **options: Any) -> None:
        super().__init__("stcq_world", start_parameter_services=False, **options)
        path = parameter(self, "mission", "", "Path of the mission file.")
        seed = parameter(self, "seed", 0, "Seed of the noise, and of how the robots are put down.")
        own_clock = parameter(
            self, "publish_clock", False, "Run on simulated time, and publish it on /clock."
        )
        if not path or seed < 0:
            raise InputError("the world needs `-p mission:=FILE`, and a `seed` that is not negative")
        mission = load_mission(Path(path))
        self.world = World(mission, seed)
        self.drivers = {name: _Drivers(self, mission, name) for name in mission.names}
        self._diagnostics = Diagnostics(self, mission.namespace, "world")
        self._clock_publisher = self.create_publisher(Clock, "/clock", reliable(1)) if own_clock else None
        self._began = time.monotonic()
        platform = mission.platform
        self._periods = (1.0 / platform.base.odometry_rate, 1.0 / platform.sensor.rate, _TRUTH_PERIOD)
        self._due = [0.0, 0.0, 0.0]
        self._step = CLOCK_STEP if own_clock else min(self._periods)
        self.timer = self.create_timer(self._step, self._advance)

    def close(self) -> None:
        """Nothing is left to do."""

    def catch_up(self) -> None:
        """Bring the world to the present, which on simulated time it is already."""
        if self._clock_publisher is None:
            self.world.advance(time.monotonic() - self._began)

    def _advance(self) -> None:
        world = self.world
        if self._clock_publisher is None:
            self.catch_up()
            stamp = self.get_clock().now().nanoseconds * 1e-9
        else:
            world.advance(world.time + CLOCK_STEP)
            stamp = world.time
            self._clock_publisher.publish(fill(Clock(), {"clock": header(stamp, "")["stamp"]}))
        tasks = (_Drivers.publish_odometry, _Drivers.publish_scans, _Drivers.publish_truth)
        for place, (period, task) in enumerate(zip(self._periods, tasks, strict=True)):
            if world.time >= self._due[place] - self._step / 2.0:
                self._due[place] = max(self._due[place] + period, world.time)
                for drivers in self.drivers.values():
                    task(drivers, stamp)
        if self._diagnostics.is_wanted:
            reason = f"contacts: {world.contacts}" if world.contacts else ""
            self._diagnostics.publish(
                "running", reason, {"contacts": world.contacts, "closest": world.closest}
            )


class _Drivers:
    """The drivers of one simulated robot."""

    def __init__(self, node: WorldNode, mission: Mission, name: str) -> None:
        sensor, base = mission.platform.sensor, mission.platform.base
        self._node = node
        self._name = name
        self._warm_up = sensor.warm_up
        self._type = message_class(MESSAGE_TYPES[sensor.kind])
        quality = reliable() if sensor.reliable else best_effort()
        self._scans = [
            node.create_publisher(self._type, topics.of(mission.namespace, name, topic), quality)
            for topic in sensor_topics(mission, name)
        ]
        self._odometry = node.create_publisher(
            Odometry, topics.of(mission.namespace, name, base.odometry_topic), reliable()
        )
        self._truth = node.create_publisher(
            PoseStamped, topics.of(mission.namespace, name, topics.GROUND_TRUTH), reliable()
        )
        self._odometry_message, self._truth_message = (
            Odometry(child_frame_id=f"{name}/base_link"),
            PoseStamped(),
        )
        twist = TWISTS[first_kind(base.twist)]
        node.create_subscription(
            twist, topics.of(mission.namespace, name, base.command_topic), self._drive, reliable(1)
        )
        self.sensor_ready = 0.0  # from when on, in the world's time, the sensor gives scans
        service, names = standby_services(mission, name)
        for service_name in names:
            node.create_service(service, service_name, self._switcher(service_name.endswith("start_motor")))

    def publish_odometry(self, stamp: float) -> None:
        x, y, yaw = self._node.world.bases[self._name].odometry
        forward, leftward, turn = self._node.world.bases[self._name].twist
        twist = {"linear": {"x": forward, "y": leftward}, "angular": {"z": turn}}
        fields = {"header": header(stamp, f"{self._name}/odom"), "pose": {"pose": _pose(x, y, yaw)}}
        self._odometry.publish(fill(self._odometry_message, fields | {"twist": {"twist": twist}}))

    def publish_scans(self, stamp: float) -> None:
        world = self._node.world
        if world.time < self.sensor_ready:
            return
        taken, parts = world.scans(self._name)
        head = header(max(stamp + taken - world.time, 0.0), f"{self._name}/sensor")
        for part, fields in parts.items():
            if self._scans[part].get_subscription_count():
                self._scans[part].publish(fill(self._type(), {"header": head, **fields()}))

    def publish_truth(self, stamp: float) -> None:
        if self._truth.get_subscription_count():
            base = self._node.world.bases[self._name]
            fields = {
                "header": header(stamp, "world"),
                "pose": _pose(base.centre.real, base.centre.imag, base.yaw),
            }
            self._truth.publish(fill(self._truth_message, fields))

    def _drive(self, message: Any) -> None:
        twist, world = twist_of(message), self._node.world
        self._node.catch_up()
        world.bases[self._name].drive(twist.linear.x, twist.linear.y, twist.angular.z, world.time)

    def _switcher(self, starts: bool) -> Any:
        def switch(request: Any, response: Any) -> Any:
            on: bool | None = starts
            if hasattr(request, "transition"):
                on, response.success = (
                    {"activate": True, "deactivate": False}.get(request.transition.label),
                    True,
                )
            if on is not None:
                self.sensor_ready = (
                    min(self.sensor_ready, self._node.world.time + self._warm_up) if on else inf
                )
            return response

        return switch


def _pose(x: float, y: float, yaw: float) -> dict[str, Any]:
    return {"position": {"x": x, "y": y}, "orientation": quaternion_of(yaw)}


def main() -> int:
    """The entry point."""
    return run_node(WorldNode)


if __name__ == "__main__":
    sys.exit(main())
