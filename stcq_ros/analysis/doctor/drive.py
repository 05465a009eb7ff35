"""Puts a robot's drive through the checks that its agent would make on board."""

from cmath import rect
from collections.abc import Iterator
from itertools import pairwise
from math import remainder
from typing import Any

from ...mission.model import Mission
from ...mission.platform import TURN
from ...robot import events
from ...robot.actions import Action, Drive
from ...robot.perception.odometry import read_odometry
from ...robot.perception.sensor_power import PowerSwitch
from ...robot.status import Log
from ...robot.subsystems import Subsystems
from .observation import Heard, Observation, stamp_of

_COMMANDED = 0.3  # m or rad of commands after which the odometry must have moved


def script(mission: Mission, observation: Observation, robot: str) -> Iterator[tuple[float, events.Event]]:
    """What a robot's drivers would have given its agent, with the times of arrival, in no order."""

    def frame(part: int, message: Any) -> events.Frame:
        return events.Frame(part, stamp_of(message), lambda: message)

    for time, message in observation.odometry(mission, robot):
        yield time, read_odometry(message)
    for part, heard in enumerate(observation.scans(mission, robot)):
        for time, message in heard:
            yield time, frame(part, message)


def first_symptom(mission: Mission, observation: Observation, robot: str) -> str:
    """How the scans disagree with the odometry; empty if they do not.

    Whoever drove the robot, or pushed it, the odometry's motion stands for the commands.
    """
    out: list[Action] = []
    parts = Subsystems(mission, robot, Log(out), PowerSwitch(mission.platform.sensor, out), out)
    last: tuple[float, events.Odometry] | None = None
    for now, event in sorted(script(mission, observation, robot), key=lambda line: line[0]):
        if isinstance(event, events.Odometry):
            parts.take_odometry(event, now, 0.0)
            time = event.stamp or now
            if last is not None and (elapsed := time - last[0]) > 0.0:
                before = last[1]
                velocity = complex(event.x - before.x, event.y - before.y) * rect(1.0 / elapsed, -before.yaw)
                turn = remainder(event.yaw - before.yaw, TURN) / elapsed
                is_moving = abs(velocity) > 0.005 or abs(turn) > 0.03
                command = Drive(velocity.real, velocity.imag, turn) if is_moving else Drive()
                parts.health.odometry_check.note_command(command, now)
            last = time, event
        elif isinstance(event, events.Frame):
            parts.scans.take(event, now, 0.0)
            parts.scans.obstacles(1.0, now)  # as the collision guard does
        out.clear()
        if (alarm := parts.take_alarm(now)) and alarm[0] == "scene":
            return alarm[1]
    return ""


def was_commanded(commands: Heard) -> bool:
    """Whether these velocity commands should have moved a base noticeably."""
    total = 0.0
    for (time, message), (later, _) in pairwise(commands):
        twist: Any = getattr(message, "twist", message)
        total += (abs(complex(twist.linear.x, twist.linear.y)) + abs(twist.angular.z)) * min(
            later - time, 0.5
        )
    return total > _COMMANDED
