"""Runs a node as a process that can still publish after it is told to end."""

import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import rclpy
from rcl_interfaces.msg import ParameterDescriptor
from rclpy.exceptions import InvalidParameterTypeException
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node
from rclpy.signals import SignalHandlerOptions

from ..errors import InputError

_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)


@contextmanager
def ros_context(arguments: list[str] | None = None) -> Iterator[None]:
    """ROS without its own signal handlers, which would end the context before a last stop could be sent."""
    rclpy.init(args=arguments, signal_handler_options=SignalHandlerOptions.NO)
    try:
        yield
    finally:
        rclpy.try_shutdown()


@contextmanager
def interruption() -> Iterator[threading.Event]:
    """An event that SIGINT, SIGTERM and SIGHUP set, even while the main thread waits inside ROS."""
    interrupted = threading.Event()
    reader, writer = os.pipe()
    os.set_blocking(writer, False)
    handlers = {number: signal.signal(number, lambda *_: None) for number in _SIGNALS}
    wakeup = signal.set_wakeup_fd(writer, warn_on_full_buffer=False)

    def listen() -> None:
        while received := os.read(reader, 1):
            if received[0] in _SIGNALS:
                interrupted.set()
        os.close(reader)

    threading.Thread(target=listen, daemon=True).start()
    try:
        yield interrupted
    finally:
        signal.set_wakeup_fd(wakeup)
        for number, handler in handlers.items():
            signal.signal(number, handler)
        os.close(writer)


def run_node(create: Callable[[], Any]) -> int:
    """Spin a node until a signal or an exception, then let it `close`. Return the exit status."""
    with interruption() as interrupted, ros_context():
        try:
            node = create()
        except InputError as error:
            print(f"error: {error}", file=sys.stderr)
            return 2
        executor = SingleThreadedExecutor()
        executor.add_node(node)
        # On a paused simulated clock nothing else would make `spin_once` return.
        ended: list[bool] = []
        alarm = node.create_guard_condition(lambda: ended.append(True))
        threading.Thread(target=lambda: interrupted.wait() and alarm.trigger(), daemon=True).start()
        try:
            while not ended:
                executor.spin_once()
        finally:
            node.close()
            node.destroy_node()
    return 0


def parameter(node: Node, name: str, default: Any, description: str) -> Any:
    """Declare a parameter that is read once, at start-up."""
    try:
        descriptor = ParameterDescriptor(description=description, read_only=True)
        return node.declare_parameter(name, default, descriptor).value
    except InvalidParameterTypeException as error:
        raise InputError(
            f"the parameter `{name}` must be a {type(default).__name__}: {description}"
        ) from error
