"""Lets all processes of one test run share the tuner's results, which take most of an agent's start-up.

Python imports a module of this name at start-up, and `conftest.py` puts its folder on `PYTHONPATH`. The results
are kept in the folder that `STCQ_TEST_DESIGNS` names, which lasts for one run, so none is ever stale.
A test that compares the designs of two processes must ask for the fixture `own_designs`.

The modules that `STCQ_TEST_ABSENT` lists cannot be imported, as on a computer that lacks them.
"""

import fcntl
import hashlib
import os
import pickle
import sys
from dataclasses import replace
from importlib.machinery import PathFinder
from pathlib import Path

FOLDER = "STCQ_TEST_DESIGNS"
ABSENT = "STCQ_TEST_ABSENT"


def share_designs(designer):
    """Make the module `mission.designer` tune only what no process has tuned yet."""
    tune = designer.tuned_design
    if tune.__name__ == "shared":
        return  # a second lock would wait for the first

    def shared(problem, progress):
        if FOLDER not in os.environ:
            return tune(problem, progress)
        name = hashlib.sha256(repr(replace(problem, graph=problem.graph.edges)).encode()).hexdigest()
        path = Path(os.environ[FOLDER], name)
        with path.with_suffix(".lock").open("w") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            if not path.exists():
                path.with_suffix(".new").write_bytes(pickle.dumps(tune(problem, progress)))
                path.with_suffix(".new").rename(path)
        return pickle.loads(path.read_bytes())

    designer.tuned_design = shared


class OnImport:
    """Waits for the designer to be imported: a process that does without it must not load it."""

    def find_spec(self, name, path, target=None):
        if name != "stcq_ros.mission.designer":
            return None
        spec = PathFinder.find_spec(name, path, target)
        execute = spec.loader.exec_module

        def execute_and_share(module):
            execute(module)
            share_designs(module)

        spec.loader.exec_module = execute_and_share
        return spec


if __name__ == "sitecustomize":
    sys.meta_path.insert(0, OnImport())
    sys.modules.update(dict.fromkeys(os.environ.get(ABSENT, "").split()))
