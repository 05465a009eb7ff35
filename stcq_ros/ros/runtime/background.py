"""A node that spins in a thread and a ROS context of its own, and leaves the rest of the program alone."""

import threading
from collections.abc import Callable
from typing import Any

from rclpy.context import Context

from .spin import Spinner, start_ros


class Background:
    """A context manager. `create` is called with the node's options, and `node` is what it returned."""

    def __init__(self, create: Callable[..., Any]) -> None:
        self._context = Context()
        start_ros([], self._context)
        try:
            self.node = create(context=self._context)
        except BaseException:
            self._context.try_shutdown()
            raise
        self._spinner = Spinner(self.node)
        self._thread = threading.Thread(target=self._spinner.spin, daemon=True)
        self._thread.start()

    def __enter__(self) -> "Background":
        return self

    def __exit__(self, *_: object) -> None:
        self._spinner.end()
        self._thread.join()
        self._spinner.close()
        self.node.destroy_node()
        self._context.try_shutdown()
