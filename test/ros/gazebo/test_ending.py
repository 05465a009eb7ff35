"""The process that stands between the launch and Gazebo."""

import os
import signal
import subprocess
import sys

import pytest

from stcq_ros.ros.gazebo import ending


def start(code):
    command = [sys.executable, "-I", ending.__file__, sys.executable, "-c", code]
    return subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("number", "handler", "last_words"),
    [(signal.SIGINT, "signal.SIG_IGN", ""), (signal.SIGTERM, "lambda *_: sys.exit('saved')", "saved\n")],
    ids=["deadlocked", "sound"],
)
def test_a_server_gets_its_chance_and_is_then_ended_without_an_error(number, handler, last_words):
    code = f"import os, signal, sys, time; signal.signal(2, {handler}); print(os.getpid(), flush=True); time.sleep(60)"
    with start(code) as process:
        server = int(process.stdout.readline())
        process.send_signal(number)
        assert process.wait(30.0) == 0
        assert process.stdout.read() == last_words
    with pytest.raises(ProcessLookupError):
        os.kill(server, 0)


@pytest.mark.parametrize(("code", "status"), [("exit(3)", 3), ("import os; os.kill(os.getpid(), 9)", 137)])
def test_a_server_that_dies_by_itself_is_not_hushed_up(code, status):
    with start(code) as process:
        assert process.wait(30.0) == status
