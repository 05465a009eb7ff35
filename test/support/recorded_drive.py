"""A real robot's recording, put through a robot's checks of its drivers."""

from stcq_ros.analysis.bag import Bag, decode
from stcq_ros.robot.actions import Drive
from stcq_ros.robot.events import Frame
from stcq_ros.robot.perception.odometry import read_odometry
from stcq_ros.robot.perception.sensor_power import PowerSwitch
from stcq_ros.robot.status import Log
from stcq_ros.robot.subsystems import Subsystems


def read_drive(bag):
    """(time, topic, message) for the scans, odometry and commands of a robot with no namespace."""
    records = Bag([bag]).messages(["/scan", "/odom", "/cmd_vel"])
    return [(record.time_ns * 1e-9, record.topic, decode(record)) for record in records]


def faults_in(drive, mission):
    """(seconds, reason) for each moment after the first second at which the robot would be unfit to move."""
    out, command, faults, began = [], Drive(), [], drive[0][0]
    robot = Subsystems(mission, "r1", Log(out), PowerSwitch(mission.platform.sensor, out), out)
    for now, topic, message in drive:
        if topic == "/cmd_vel":
            twist = getattr(message, "twist", message)
            command = Drive(twist.linear.x, 0.0, twist.angular.z)
        elif topic == "/odom":
            robot.take_odometry(read_odometry(message), now, 0.0)
        else:
            stamp = message.header.stamp.sec + message.header.stamp.nanosec * 1e-9
            robot.scans.take(Frame(0, stamp, lambda message=message: message), now, 0.0)
            robot.scans.obstacles(1.0, now)  # as the collision guard does
        robot.health.odometry_check.note_command(command, now)
        robot.take_alarm(now)
        if (fault := robot.health.fault(now)) and now > began + 1.0:
            faults.append((now - began, fault))
    return faults
