"""Runs a node as a process that can still publish after it is told to end."""

import atexit
import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from math import inf
from typing import Any

import rclpy
from rcl_interfaces.msg import ParameterDescriptor
from rclpy.exceptions import InvalidParameterTypeException
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node
from rclpy.signals import SignalHandlerOptions

from ...errors import InputError
from .exit_deadlines import fail_if_it_hangs, succeed_if_it_hangs

try:
    from rclpy import event_handler as qos_events
except ImportError:  # Humble
    from rclpy import qos_event as qos_events

_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)


def start_ros(arguments: list[str] | None, context: Any = None) -> None:
    """Start ROS without its own signal handlers, which would end it before a last stop could be sent."""
    try:
        rclpy.init(args=arguments, context=context, signal_handler_options=SignalHandlerOptions.NO)
    except RuntimeError as error:
        usage = ", and that parameters follow `--ros-args`, each as `-p NAME:=VALUE`" * (arguments is None)
        raise InputError(
            f"ROS does not start: {error}. Check the ROS_ environment variables{usage}."
        ) from error


@contextmanager
def ros_context(arguments: list[str] | None = None) -> Iterator[None]:
    """ROS's default context, with these arguments or the command line's."""
    start_ros(arguments)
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


class LeanNode(Node):
    """A node without the QoS event handlers that rclpy adds to every publisher and subscription.

    The executor rebuilds its wait set in Python for each message, and they would be two thirds of it. They only
    warn of a mismatch, which `stcq doctor` reports too.
    """

    def create_publisher(self, *arguments: Any, **options: Any) -> Any:
        """As `Node.create_publisher`."""
        events = qos_events.PublisherEventCallbacks(use_default_callbacks=False)
        return super().create_publisher(*arguments, **{"event_callbacks": events, **options})

    def create_subscription(self, *arguments: Any, **options: Any) -> Any:
        """As `Node.create_subscription`."""
        events = qos_events.SubscriptionEventCallbacks(use_default_callbacks=False)
        return super().create_subscription(*arguments, **{"event_callbacks": events, **options})


class Spinner:
    """Runs a node's callbacks.

    Not on rclpy's cheaper `EventsExecutor`: in 9.1.2, waking that from another thread can deadlock the process.
    """

    def __init__(self, node: Node) -> None:
        self._executor = SingleThreadedExecutor(context=node.context)
        self._ended = False
        # On a paused simulated clock nothing else would make `spin_once` return.
        self._alarm = node.create_guard_condition(lambda: None)
        self._executor.add_node(node)

    def spin(self, seconds: float | None = None) -> None:
        """Spin for about this long, or until `end`."""
        end = inf if seconds is None else time.monotonic() + seconds
        while not self._ended and time.monotonic() < end:
            # With a time-out that changes, rclpy starts afresh at its first subscription and starves the last.
            self._executor.spin_once(None if seconds is None else 0.05)

    def end(self) -> None:
        """Make `spin` return. Any thread may call this."""
        self._ended = True
        self._alarm.trigger()

    def close(self) -> None:
        """Let go of the node."""
        self._executor.shutdown()


def run_node(create: Callable[[], Any], halt: Callable[[Any], None] | None = None) -> int:
    """Spin a node until a signal or an exception, then let it `close`. Return the exit status.

    The process has `EXIT_DEADLINE` left once the node has closed. If `halt` is given, it is called with the node
    before that, and the time counts from its return.
    """
    for number in _SIGNALS:
        # What `interruption` restores: launch repeats its signal, which must not cut the ending short.
        signal.signal(number, lambda *_: None)
        atexit.register(signal.signal, number, signal.SIG_IGN)  # Python drops its handlers as it exits
    try:
        with interruption() as interrupted, ros_context():
            _spin(_created(create), interrupted, halt)
    except InputError as error:
        print(f"error: {error}", file=sys.stderr)
        return 2
    return 0


def _created(create: Callable[[], Any]) -> Any:
    try:
        return create()
    except InvalidParameterTypeException as error:  # of one that rclpy declares itself
        raise InputError(f"{error}: give it as true or false") from error


def _spin(node: Any, interrupted: threading.Event, halt: Callable[[Any], None] | None) -> None:
    spinner = Spinner(node)

    def await_signal() -> None:
        interrupted.wait()
        spinner.end()

    threading.Thread(target=await_signal, daemon=True).start()
    has_succeeded = False
    try:
        spinner.spin()
        has_succeeded = True
    finally:
        if halt is None:
            node.close()
            fail_if_it_hangs()
        else:
            halt(node)
            fail_if_it_hangs()
            node.close()
        if has_succeeded:
            succeed_if_it_hangs()
        spinner.close()
        node.destroy_node()


def parameter(node: Node, name: str, default: Any, description: str) -> Any:
    """Declare a parameter that is read once, at start-up."""
    try:
        descriptor = ParameterDescriptor(description=description, read_only=True)
        return node.declare_parameter(name, default, descriptor).value
    except InvalidParameterTypeException as error:
        raise InputError(
            f"the parameter `{name}` must be a {type(default).__name__}: {description}"
        ) from error
