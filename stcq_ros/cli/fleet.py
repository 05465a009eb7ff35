"""`stcq fleet`: the operator's orders to a live fleet, and its status."""

import signal
import sys
from argparse import ArgumentParser, Namespace
from contextlib import suppress

from ..errors import InputError
from ..ros.runtime.availability import require_ros
from .output import emit


def configure(parser: ArgumentParser) -> None:
    """Declare the arguments."""
    parser.add_argument(
        "order",
        choices=("start", "stop", "reset", "status", "shape", "wait", "heartbeat"),
        help="`stop` latches until `reset`; `wait` returns once the fleet is formed; "
        "`heartbeat` sends the operator's heartbeat until Ctrl-C",
    )
    parser.add_argument("name", nargs="?", help="the formation, after `shape`")
    parser.add_argument(
        "--timeout",
        type=float,
        metavar="SECONDS",
        help="how long to wait for the robots (10; for `wait`, 120)",
    )
    parser.add_argument(
        "--namespace", default="", metavar="PREFIX", help="that of the fleet's mission, such as /lab"
    )


def main(arguments: Namespace) -> int:
    """Give the order, and print each robot's status once all have followed it."""
    order, name = arguments.order, arguments.name
    if order == "shape" and not name:
        raise InputError("`shape` needs the name of one of the mission's formations, such as `home`")
    if name and order not in ("shape", "stop"):  # a stray word must not keep a stop from going out
        raise InputError(f"`{order}` is for the whole fleet and takes no name: leave out {name!r}")
    require_ros()

    from ..ros.operator.client import Operator

    with Operator(
        timeout=arguments.timeout, heartbeat=order == "heartbeat", namespace=arguments.namespace
    ) as operator:
        if order == "heartbeat":
            print("Sending the heartbeat. Ctrl-C ends it.", file=sys.stderr, flush=True)
            with suppress(KeyboardInterrupt):
                signal.pause()
            return 0
        statuses = operator.shape(name) if order == "shape" else getattr(operator, order)()
    robots = {
        robot: {key: getattr(status, key) for key in ("state", "reason", "shape", "formed", "verified_error")}
        for robot, status in statuses.items()
    }
    width, shapes = max(map(len, statuses)), max(len(status.shape) for status in statuses.values())
    lines = [
        f"{robot:{width}}  {status.shape:{shapes}}  {status.message}{_verified(status.formed, status.verified_error)}"
        for robot, status in statuses.items()
    ]
    emit(arguments, {"robots": robots}, "\n".join(lines))
    for robot, status in statuses.items():
        if warning := status.values.get("warning"):
            print(f"warning: {robot}: {warning}", file=sys.stderr)
    return int(any(status.state == "silent" for status in statuses.values()))


def _verified(formed: bool, error: float | None) -> str:
    if error is None:
        return ""
    return f"; {'formed' if formed else 'not formed'}, verified error {error:g} m"
