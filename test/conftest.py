"""What the processes of a test run share, and which worker runs what."""

import os
import shutil
import tempfile
from itertools import cycle
from pathlib import Path

import pytest

from stcq_ros.design.build import quick_design
from stcq_ros.mission import designer
from support.startup import sitecustomize

LANES = 2
"""How many live tests run at a time, each in a DDS domain of its own. They mostly wait."""

NICENESS = 10
"""Of the other tests, beside them."""


def pytest_configure(config):
    sitecustomize.share_designs(designer)
    if not hasattr(config, "workerinput"):  # xdist's workers inherit all this
        folder, patch = tempfile.mkdtemp(prefix="stcq_designs_"), pytest.MonkeyPatch()
        patch.setenv(sitecustomize.FOLDER, folder)
        patch.setenv("PYTHONPATH", str(Path(sitecustomize.__file__).parent), prepend=os.pathsep)
        config.add_cleanup(lambda: shutil.rmtree(folder))
        config.add_cleanup(patch.undo)


@pytest.hookimpl(tryfirst=True)  # before xdist reads the groups
def pytest_collection_modifyitems(items):
    """xdist hands out groups before single tests, so the live tests begin at once and the others fill their waits."""
    live = [item for item in items if item.get_closest_marker("live")]
    for item, lane in zip(live, cycle(range(LANES))):
        item.add_marker(pytest.mark.xdist_group(f"live_{lane}"))


def pytest_runtest_setup(item):
    """A worker that has no live tests left gives way to those that must keep time."""
    if item.config.getoption("loadgroup", False) and not item.get_closest_marker("live"):
        os.nice(max(0, NICENESS - os.nice(0)))


@pytest.fixture
def own_designs(monkeypatch):
    """Each process of this test tunes for itself, as on real robots."""
    monkeypatch.delenv(sitecustomize.FOLDER)


@pytest.fixture
def untuned(monkeypatch):
    """For sweeps: designs are certified in the usual style, without the rehearsals that take nine tenths of the time.

    The tuner sets out from that style, and finds a design exactly when that one is certified.
    """
    monkeypatch.setattr(designer, "tuned_design", lambda problem, _: quick_design(problem))
    monkeypatch.setattr(designer, "_designs", {})
