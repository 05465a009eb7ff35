"""The sensor's topics, and the means of switching its driver off and on."""

from collections.abc import Callable
from typing import Any

from rclpy.node import Node
from rclpy.serialization import deserialize_message

from ...analysis.stamps import serialized_stamp
from ...mission.model import Mission
from ...robot.events import Frame
from ...robot.formats import topics
from ...robot.formats.trace import frame_checksum
from ...robot.perception.sensors import MESSAGE_TYPES, sensor_topics
from .messages import best_effort, message_class

# Transitions of a lifecycle node. Deactivating alone only mutes a time-of-flight imager; cleaning up stops it.
# They are asked for by label: given the number of one that its state does not allow, a Python driver dies.
_TRANSITIONS = {True: ("configure", "activate"), False: ("deactivate", "cleanup")}


def standby_services(mission: Mission, robot: str) -> tuple[Any, list[str]]:
    """The type and the names of the services that switch a robot's sensor."""
    sensor = mission.platform.sensor
    if sensor.standby == "motor":
        from std_srvs.srv import Empty

        return Empty, [topics.of(mission.namespace, robot, name) for name in ("stop_motor", "start_motor")]
    if sensor.standby == "lifecycle":
        from lifecycle_msgs.srv import ChangeState

        drivers = dict.fromkeys(sensor.driver.replace("{}", str(unit)) for unit in range(sensor.count))
        return ChangeState, [
            topics.of(mission.namespace, robot, f"{driver}/change_state") for driver in drivers
        ]
    return None, []


class SensorFeed:
    """Hands on each scan still serialized: most are never read."""

    def __init__(
        self,
        node: Node,
        mission: Mission,
        robot: str,
        deliver: Callable[[Frame], None],
        on_read: Callable[[int, float, bytes], None],
    ) -> None:
        sensor = mission.platform.sensor
        self._node = node
        self._standby = sensor.standby
        self._type = message_class(MESSAGE_TYPES[sensor.kind])
        self._topics = [topics.of(mission.namespace, robot, topic) for topic in sensor_topics(mission, robot)]
        self._deliver = deliver
        self._on_read = on_read
        self._subscriptions: list[Any] = []
        self._service, names = standby_services(mission, robot)
        self._clients = [node.create_client(self._service, name) for name in names]
        self._on = True
        self._subscribe()

    def switch(self, on: bool) -> None:
        """Switch the sensor. Some drivers stop when nobody listens, and then ignore their motor's services."""
        self._on = on
        if on:
            self._subscribe()
        elif self._standby != "lifecycle":
            while self._subscriptions:
                self._node.destroy_subscription(self._subscriptions.pop())
        if self._standby == "motor":
            self._call(self._clients[on], self._service.Request())
        elif self._standby == "lifecycle":
            for client in self._clients:
                for transition in _TRANSITIONS[on]:
                    request = self._service.Request()
                    request.transition.label = transition
                    self._call(client, request)

    def insist(self) -> None:
        """Ask again for a sensor that should be on: requests get lost, and an earlier agent may have left it off."""
        if self._on:
            self.switch(True)

    def _call(self, client: Any, request: Any) -> None:
        if client.service_is_ready():
            client.call_async(request)

    def _subscribe(self) -> None:
        if not self._subscriptions:
            self._subscriptions = [
                self._node.create_subscription(
                    self._type, topic, self._callback(part), best_effort(1), raw=True
                )
                for part, topic in enumerate(self._topics)
            ]

    def _callback(self, part: int) -> Callable[[bytes], None]:
        def take(data: bytes) -> None:
            stamp = serialized_stamp(data)

            def unpack() -> Any:
                self._on_read(part, stamp, data)
                return deserialize_message(data, self._type)

            self._deliver(Frame(part, stamp, unpack, frame_checksum(data)))

        return take
