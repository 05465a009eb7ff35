"""The entry point: picks a subcommand, and turns errors into messages and exit statuses."""

import argparse
import logging
import os
import signal
import sys
from collections.abc import Sequence
from importlib import import_module

from .. import __version__
from ..errors import InputError, RunError
from .bags import choose_deserializer

# Each names a module of this package with `configure(parser)` and `main(arguments) -> int`. Only the one
# that is asked for is imported, so that `stcq fleet stop` does not wait for SciPy.
COMMANDS = {
    "init": "write a first mission for a number of robots, a shape and a platform",
    "design": "choose and certify the protocol's parameters",
    "simulate": "simulate a mission without ROS",
    "run": "run a mission on ROS processes in the built-in world",
    "analyze": "judge a recorded run, and write its report",
    "replay": "run a bag's inputs through the agents' code, and compare the decisions",
    "doctor": "check a live fleet against its mission, without moving it",
    "fleet": "start, stop or reset a live fleet, change its shape, or show its status",
    "export": "write a mission's Gazebo world, and the files for its bridge and for RViz",
}
_READING_BAGS = ("run", "analyze", "replay", "doctor")


class _Warnings(logging.Handler):
    """Prints each warning about a mission once, though a command may read several copies of that mission."""

    def __init__(self, command: str) -> None:
        super().__init__(logging.WARNING)
        self._command = command
        self._said: set[str] = set()

    def emit(self, record: logging.LogRecord) -> None:
        warning = record.getMessage()
        if (without_file := warning.partition(": ")[2]) not in self._said:
            self._said.add(without_file)
            print(f"stcq {self._command}: warning: {warning}", file=sys.stderr)


def parse(words: list[str]) -> argparse.Namespace:
    """The arguments of a command line; `main` among them is the command's function."""
    parser = argparse.ArgumentParser(prog="stcq", description="Formations from on-board range sensors.")
    parser.add_argument("--version", action="version", version=__version__)
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, purpose in COMMANDS.items():
        command = commands.add_parser(name, help=purpose, description=purpose, allow_abbrev=False)
        if words[:1] == [name]:
            module = import_module(f"{__package__}.{name}")
            module.configure(command)
            command.add_argument("--json", action="store_true", help="print the result as one JSON object")
            command.set_defaults(main=module.main)
    return parser.parse_args(words)


def main(argv: Sequence[str] | None = None) -> int:
    """Run `stcq`. The status is 0 when done, 1 when the run or check failed, and 2 on bad input."""
    arguments = parse(list(sys.argv[1:] if argv is None else argv))
    if argv is None:
        # A script's background job inherits SIGINT as ignored, and a heartbeat must end when it is told to.
        signal.signal(signal.SIGINT, signal.default_int_handler)
    log, warnings = logging.getLogger("stcq_ros.mission"), _Warnings(arguments.command)
    log.addHandler(warnings)
    try:
        if arguments.command in _READING_BAGS:
            choose_deserializer()
        status: int = arguments.main(arguments)
        sys.stdout.flush()
    except (InputError, RunError) as error:
        print(f"stcq {arguments.command}: {error}", file=sys.stderr)
        return 2 if isinstance(error, InputError) else 1
    except KeyboardInterrupt:
        print(f"stcq {arguments.command}: interrupted", file=sys.stderr)
        return 1
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or Python complains again at exit
        return 1
    finally:
        log.removeHandler(warnings)
    return status
