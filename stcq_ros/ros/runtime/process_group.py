"""Starts processes, and sees to it that none outlives this one."""

import ctypes
import os
import signal
import subprocess
import sys
import time
from collections.abc import Sequence
from pathlib import Path

from ...errors import RunError
from ..bringup.processes import Process

_GRACE = 5.0  # s for a clean end
_PR_SET_PDEATHSIG = 1


class ProcessGroup:
    """A context in which processes run, each with its own log file in `logs`."""

    def __init__(self, logs: Path) -> None:
        self._logs = logs
        self.children: dict[str, subprocess.Popen[bytes]] = {}

    def __enter__(self) -> "ProcessGroup":
        self._logs.mkdir(parents=True, exist_ok=True)
        return self

    def __exit__(self, *_: object) -> None:
        self.end(list(self.children))

    def start(self, process: Process, prefix: Sequence[str] = ()) -> None:
        """Start a process, through the command `prefix` if one is given."""
        libc = ctypes.CDLL(None) if sys.platform == "linux" else None
        root = str(Path(__file__).resolve().parents[3])
        path = os.pathsep.join(filter(None, (root, os.environ.get("PYTHONPATH"))))
        with self.log_of(process.label).open("ab") as log:
            self.children[process.label] = subprocess.Popen(
                [*prefix, *process.command()],
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=subprocess.STDOUT,
                env=os.environ
                | {"OPENBLAS_NUM_THREADS": "1", "ROS_LOG_DIR": str(self._logs / "ros"), "PYTHONPATH": path},
                start_new_session=True,  # Ctrl-C is for this process, which ends the others in order
                # Even if this process is killed, the kernel then ends the child.
                preexec_fn=(lambda: libc.prctl(_PR_SET_PDEATHSIG, signal.SIGTERM)) if libc else None,
            )

    def log_of(self, label: str) -> Path:
        """Where a process writes."""
        return self._logs / f"{label}.log"

    def check(self) -> None:
        """Raise if a process has ended by itself."""
        for label, child in self.children.items():
            if child.poll() is not None:
                last = self.log_of(label).read_text(errors="replace").strip().splitlines()[-1:]
                raise RunError(
                    f"{label} ended with status {child.returncode}: {''.join(last)} ({self.log_of(label)})"
                )

    def end(self, labels: Sequence[str]) -> None:
        """Ask these processes to end, and kill those that do not."""
        children = [self.children[label] for label in labels]
        for child in children:
            child.terminate()
        deadline = time.monotonic() + _GRACE
        for label, child in zip(labels, children, strict=True):
            try:
                child.wait(max(deadline - time.monotonic(), 0.0))
            except subprocess.TimeoutExpired:
                child.kill()
                child.wait()
            del self.children[label]
