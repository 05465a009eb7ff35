"""Faults of one simulated robot's drivers. Each begins at once, and returns the function that mends it."""

import itertools
import math
from cmath import rect
from dataclasses import replace

from stcq_ros.robot import events


def intercept(fleet, robot, kind, tamper):
    """From now on, `tamper(event, deliver)` decides what becomes of a robot's events of one kind."""
    deliver, broken = fleet.deliver, [True]

    def intercepted(name, event):
        if broken and name == robot and isinstance(event, kind):
            tamper(event, lambda event: broken and deliver(name, event))
        else:
            deliver(name, event)

    fleet.deliver = intercepted
    return broken.clear


def late(fleet, robot, seconds, *, growth=math.inf, restamped=False, kind=events.Frame):
    """Messages are held back, by `growth` more each second up to `seconds`. `restamped` hides that."""
    began = fleet.time

    def hold_back(event, deliver):
        delay = min(seconds, growth * (fleet.time - began + 1e-9))
        held = replace(event, stamp=event.stamp + delay) if restamped else event
        fleet.at(fleet.time + delay, lambda: deliver(held))

    return intercept(fleet, robot, kind, hold_back)


def other_clock(fleet, robot, offset, kind=events.Frame):
    """No fault: the driver's clock is ahead by `offset`."""
    return intercept(
        fleet, robot, kind, lambda event, deliver: deliver(replace(event, stamp=event.stamp + offset))
    )


def dropping(fleet, robot, every, kind=events.Frame):
    """No fault: one message in so many is lost."""
    numbers = itertools.count(1)
    return intercept(fleet, robot, kind, lambda event, deliver: next(numbers) % every and deliver(event))


def repeating(fleet, robot, kind=events.Frame):
    """The next message is sent over and over, under new stamps."""
    first = {}

    def repeat(event, deliver):
        deliver(replace(first.setdefault(getattr(event, "part", 0), event), stamp=event.stamp))

    return intercept(fleet, robot, kind, repeat)


def remounted(fleet, robot, *, yaw=0.0, flipped=False):
    """The sensor is turned, or upside down, against what the mission says."""
    sensors, listed = fleet.world.sensors, fleet.mission.platform.sensor
    x, y, listed_yaw = listed.mount
    sensors[robot] = replace(
        listed, mount=(x, y, listed_yaw + yaw), upside_down=listed.upside_down != flipped
    )
    return lambda: sensors.update({robot: listed})


def reporting(fleet, robot, **fields):
    """These fields of the odometry have fixed values."""
    return intercept(fleet, robot, events.Odometry, lambda event, deliver: deliver(replace(event, **fields)))


def miscounting(fleet, robot, *, distance=1.0, angle=1.0, twist_too=True):
    """The odometry counts each step times a factor, which may be zero, negative or complex."""
    last = {}

    def miscount(event, deliver):
        true, told = last.get("true", event), last.get("told", event)
        step = complex(event.x - true.x, event.y - true.y) * rect(1.0, told.yaw - true.yaw) * distance
        yaw = told.yaw + angle * math.remainder(event.yaw - true.yaw, math.tau)
        told = replace(event, x=told.x + step.real, y=told.y + step.imag, yaw=math.remainder(yaw, math.tau))
        if twist_too:
            velocity = complex(event.forward, event.leftward) * distance
            told = replace(told, forward=velocity.real, leftward=velocity.imag, turn=event.turn * angle)
        last.update(true=event, told=told)
        deliver(told)

    return intercept(fleet, robot, events.Odometry, miscount)


def second_odometry(fleet, robot):
    """Another node publishes its own odometry on the same topic."""

    def twice(event, deliver):
        deliver(event)
        deliver(events.Odometry(event.stamp + 1e-3, 0.0, 0.0, 0.0))

    return intercept(fleet, robot, events.Odometry, twice)
