"""What the source imports is what `setup.py` and `package.xml` declare."""

import ast
import re
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest

from stcq_ros.ros.runtime.availability import has_ros

ROOT = Path(__file__).resolve().parents[1]
STANDARD = sys.stdlib_module_names | {"compression"}  # which came with Python 3.14
# For each library's module, its names for pip and for rosdep.
LIBRARIES = {
    "backports": ("backports.zstd", "python3-rosbags-pip"),  # rosdep gets it as a dependency of rosbags
    "lz4": ("lz4", "python3-lz4"),
    "matplotlib": ("matplotlib", "python3-matplotlib"),
    "numpy": ("numpy", "python3-numpy"),
    "PIL": ("pillow", "python3-pil"),
    "rosbags": ("rosbags", "python3-rosbags-pip"),
    "scipy": ("scipy", "python3-scipy"),
    "transforms3d": ("transforms3d", "python3-transforms3d"),
    "yaml": ("PyYAML", "python3-yaml"),
}


@pytest.fixture(scope="module")
def imported():
    """The outside packages that the source and the launch files import, at any depth of the code."""
    modules = set()
    for path in [*(ROOT / "stcq_ros").rglob("*.py"), *(ROOT / "launch").glob("*.py")]:
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Import):
                modules.update(alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom) and not node.level:
                modules.add(node.module)
    return {module.split(".")[0] for module in modules} - STANDARD - {"stcq_ros"}


def test_setup_py_requires_exactly_the_libraries_that_are_imported(imported):
    nodes = ast.walk(ast.parse((ROOT / "setup.py").read_text("utf-8")))
    (required,) = (n.value for n in nodes if isinstance(n, ast.keyword) and n.arg == "install_requires")
    names = {re.match(r"[\w.-]+", requirement).group() for requirement in ast.literal_eval(required)}
    assert names == {LIBRARIES[module][0] for module in imported & LIBRARIES.keys()}


def test_package_xml_declares_every_import(imported):
    """A module that is not in `LIBRARIES` must be a ROS package, whose key is its own name."""
    declared = {entry.text for entry in ElementTree.parse(ROOT / "package.xml").iter("exec_depend")}
    assert {
        LIBRARIES[module][1] if module in LIBRARIES else module for module in imported
    } - declared == set()


@pytest.mark.skipif(not has_ros(), reason="needs ROS")
def test_what_stops_a_robot_does_not_wait_for_scipy():
    modules = ["cli.main", "cli.fleet", "ros.operator.client", "ros.nodes.watchdog"]
    script = f"import sys, {', '.join(f'stcq_ros.{name}' for name in modules)}; print('scipy' in sys.modules)"
    done = subprocess.run(
        [sys.executable, "-c", script], cwd=ROOT, capture_output=True, text=True, check=True
    )
    assert done.stdout.strip() == "False"
