"""Ends a process that hangs as it exits. No thread of Python's could, while a library hangs with the GIL."""

import ctypes
import faulthandler
import signal
import sys
import time

EXIT_DEADLINE = 8.0
"""Seconds. It leaves a busy computer time, and comes before `ros2 launch` kills a process, 10 s after Ctrl-C."""

TEARDOWN_DEADLINE = 3
"""Whole seconds. It comes before `ros2 launch` complains, 5 s after Ctrl-C."""

_SIGEV_THREAD = 2


class _Event(ctypes.Structure):
    """Linux's `struct sigevent`, with room for its padding."""

    _fields_ = (
        ("argument", ctypes.c_void_p),
        ("signal", ctypes.c_int),
        ("notify", ctypes.c_int),
        ("function", ctypes.c_void_p),
        ("rest", ctypes.c_char * 64),
    )


def fail_if_it_hangs() -> None:
    """After `EXIT_DEADLINE`, print where the process is, and let the kernel end it."""
    signal.signal(signal.SIGALRM, signal.SIG_DFL)
    signal.setitimer(signal.ITIMER_REAL, EXIT_DEADLINE)
    faulthandler.dump_traceback_later(0.9 * EXIT_DEADLINE)


def succeed_if_it_hangs() -> None:
    """After `TEARDOWN_DEADLINE`, have a timer of the C library call `_exit(0)`.

    This is for a process that has done all its work. Destroying a node can hang in Fast DDS while its peers end too.
    """
    libc = ctypes.CDLL(None)
    if sys.platform != "linux" or not hasattr(libc, "timer_create"):
        return
    sys.stdout.flush()
    event = _Event(notify=_SIGEV_THREAD, function=ctypes.cast(libc["_exit"], ctypes.c_void_p))
    timer = ctypes.c_void_p()
    if libc.timer_create(time.CLOCK_MONOTONIC, ctypes.byref(event), ctypes.byref(timer)) == 0:
        libc.timer_settime(timer, 0, (ctypes.c_long * 4)(0, 0, TEARDOWN_DEADLINE, 0), None)
