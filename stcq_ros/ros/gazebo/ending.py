"""Runs the command in its arguments, and sees that it ends when asked: Gazebo can deadlock as it shuts down.

It is run by its path, and imports only the standard library.
"""

import signal
import subprocess
import sys
from contextlib import suppress

GRACE = 2.0
"""Seconds. `ros2 launch` begins to print errors after 5."""


def main(command: list[str]) -> int:
    """Return the command's status, or zero if it was asked to end."""
    asked: list[int] = []
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, lambda received, _: asked.append(received))
    with subprocess.Popen(command) as child:
        while not asked and child.returncode is None:
            with suppress(subprocess.TimeoutExpired):
                child.wait(0.2)
        if not asked:
            return child.returncode if child.returncode >= 0 else 128 - child.returncode
        child.send_signal(signal.SIGINT)
        with suppress(subprocess.TimeoutExpired):
            child.wait(GRACE)
        child.kill()
    return 0


if __name__ == "__main__":
    exit_status = main(sys.argv[1:])
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Python drops its handlers as it exits
    sys.exit(exit_status)
