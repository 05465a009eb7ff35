"""The processes that `live_cost` compares. Each imports only what it needs, since its memory is measured.

python -m benchmarks.live_peers KIND ARGUMENT...
"""

import sys
import time
from contextlib import suppress

import rclpy
from rclpy.node import Node
from rclpy.qos import qos_profile_sensor_data as best_effort


def poses(robot, rate, *neighbours):
    """Sends a pose of 13 numbers, as ChoiRbot does. Best effort spares it all acknowledgements."""
    from std_msgs.msg import Float64MultiArray

    node = Node("poses", namespace=robot)
    publisher = node.create_publisher(Float64MultiArray, "pose", best_effort)
    for neighbour in neighbours:
        node.create_subscription(Float64MultiArray, f"/{neighbour}/pose", lambda _: None, best_effort)
    node.create_timer(1.0 / float(rate), lambda: publisher.publish(Float64MultiArray(data=[0.1] * 13)))
    return node


def bare(robot, *neighbours):
    """Deserializes what an agent hears. Like one, it commands at 5 Hz at rest and with each odometry in motion."""
    from geometry_msgs.msg import TwistStamped
    from nav_msgs.msg import Odometry
    from sensor_msgs.msg import LaserScan
    from std_msgs.msg import Int64MultiArray, UInt8MultiArray

    node = Node("bare", namespace=robot)
    publisher, command, moving = node.create_publisher(TwistStamped, "bare_cmd_vel", 1), TwistStamped(), False

    def on_odometry(message):
        nonlocal moving
        if moving := abs(message.twist.twist.linear.x) + abs(message.twist.twist.linear.y) > 1e-3:
            publisher.publish(command)

    node.create_subscription(Odometry, "odom", on_odometry, best_effort)
    node.create_subscription(LaserScan, "scan", lambda _: None, best_effort)
    for neighbour in neighbours:
        node.create_subscription(Int64MultiArray, f"/{neighbour}/stcq/index", lambda _: None, best_effort)
        node.create_subscription(UInt8MultiArray, f"/{neighbour}/stcq/beacon", lambda _: None, best_effort)
    node.create_timer(0.2, lambda: moving or publisher.publish(command))
    return node


def timer():
    """Has nothing but a timer, and prints how late it is."""
    node = Node("timer")

    def fired():
        print(
            "late", time.time(), (ticker.timer_period_ns - ticker.time_until_next_call()) * 1e-9, flush=True
        )

    ticker = node.create_timer(0.137, fired)  # out of step with the world's periods
    return node


def station(name):
    """Follows the robots' status, as `stcq fleet` does. The agents tell an operator from a monitor by its name."""
    from stcq_ros.ros.operator.fleet_status import FleetStatus

    node = Node(name)
    FleetStatus(node, "")
    return node


def agent():
    """The real agent, which also prints how late its sampling timer is."""
    from stcq_ros.ros.nodes.agent import AgentNode
    from stcq_ros.ros.runtime.spin import run_node

    class Timed(AgentNode):
        wake = None

        def _move_timer(self, wake):
            due = super()._move_timer(wake)
            self.wake = None if due else wake  # one that is past already is taken at once, without the timer
            return due

        def _timer_fired(self):
            now, wake = time.time(), self.wake
            super()._timer_fired()
            if wake is not None:
                print("late", now, now - wake, flush=True)

    return run_node(Timed)


if __name__ == "__main__":
    if sys.argv[1] == "agent":
        sys.exit(agent())
    rclpy.init(args=[])
    with suppress(KeyboardInterrupt, rclpy.executors.ExternalShutdownException):
        rclpy.spin(
            {"poses": poses, "bare": bare, "timer": timer, "station": station}[sys.argv[1]](*sys.argv[2:])
        )
