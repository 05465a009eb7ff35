"""What the source imports is what `setup.py` and `package.xml` declare, and what `package.xml` declares is enough."""

import ast
import json
import re
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest

from stcq_ros.ros.runtime.availability import has_ros
from support.live import NEEDS_ROS, stcq, write_mission
from support.startup.sitecustomize import ABSENT

ROOT = Path(__file__).resolve().parents[1]
STANDARD = sys.stdlib_module_names | {"compression"}  # which came with Python 3.14
# For each library's module, its names for pip and for rosdep. None where rosdep has no key that leads to apt.
LIBRARIES = {
    "backports": ("backports.zstd", None),
    "lz4": ("lz4", None),
    "matplotlib": ("matplotlib", "python3-matplotlib"),
    "numpy": ("numpy", "python3-numpy"),
    "PIL": ("pillow", "python3-pil"),
    "rosbags": ("rosbags", None),
    "scipy": ("scipy", "python3-scipy"),
    "yaml": ("PyYAML", "python3-yaml"),
}
LOADED_BY_NAME = {"backports", "lz4"}  # in analysis/bag/compression.py
# Before adding a key, look it up in the repository ros/rosdistro: rosdep/python.yaml must give it an apt package
# for Ubuntu 22.04 and 24.04, or the distribution.yaml of both Humble and Jazzy must release it.
FROM_APT = """python3-hypothesis python3-jsonschema python3-matplotlib python3-numpy python3-pil python3-psutil
python3-pytest python3-scipy python3-venv python3-yaml
ament_index_python diagnostic_msgs geometry_msgs launch launch_ros launch_testing launch_testing_ros lifecycle_msgs
nav_msgs rcl_interfaces rclpy ros2launch ros2run ros_gz_bridge ros_gz_sim rosgraph_msgs rviz2 sensor_msgs std_msgs
std_srvs tf2_msgs tf_transformations visualization_msgs"""


def declared(kind="depend"):
    return {
        entry.text for entry in ElementTree.parse(ROOT / "package.xml").iter() if entry.tag.endswith(kind)
    }


@pytest.fixture
def apt_alone(monkeypatch):
    """The processes that a test starts lack every library that `package.xml` does not bring."""
    absent = [module for module, (_, key) in LIBRARIES.items() if key not in declared("exec_depend")]
    monkeypatch.setenv(ABSENT, " ".join([*absent, "mcap", "zstandard"]))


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
    return {module.split(".")[0] for module in modules} - STANDARD - {"stcq_ros"} | LOADED_BY_NAME


def test_setup_py_requires_exactly_the_libraries_that_are_imported(imported):
    nodes = ast.walk(ast.parse((ROOT / "setup.py").read_text("utf-8")))
    (required,) = (n.value for n in nodes if isinstance(n, ast.keyword) and n.arg == "install_requires")
    names = {re.match(r"[\w.-]+", requirement).group() for requirement in ast.literal_eval(required)}
    assert names == {LIBRARIES[module][0] for module in imported & LIBRARIES.keys()}


def test_package_xml_declares_every_import(imported):
    """A module that is not in `LIBRARIES` must be a ROS package, whose key is its own name."""
    keys = {LIBRARIES[module][1] if module in LIBRARIES else module for module in imported}
    assert keys - {None} - declared("exec_depend") == set()


def test_rosdep_takes_every_key_of_package_xml_from_apt():
    assert declared() - set(FROM_APT.split()) == set()


@NEEDS_ROS
@pytest.mark.slow
@pytest.mark.usefixtures("apt_alone")
def test_with_apt_alone_every_module_but_the_typestore_imports():
    paths = [path.relative_to(ROOT) for path in (ROOT / "stcq_ros").rglob("[!_]*.py")]
    script = """
import importlib, sys
for name in sys.argv[1:]:
    try:
        importlib.import_module(name)
    except ImportError as error:
        if error.name.partition('.')[0] not in ("launch", "launch_ros"):  # from apt, but not among the wheels
            print(name)
"""
    modules = [".".join(path.with_suffix("").parts) for path in paths]
    done = subprocess.run(
        [sys.executable, "-c", script, *modules], cwd=ROOT, capture_output=True, text=True, check=True
    )
    assert done.stdout.split() == ["stcq_ros.analysis.bag.typestore"]


@NEEDS_ROS
@pytest.mark.live
@pytest.mark.usefixtures("apt_alone")
def test_with_apt_alone_a_fleet_forms_and_is_recorded_reported_and_replayed(tmp_path, monkeypatch):
    out = tmp_path / "run"
    done = stcq("run", write_mission(tmp_path, namespace="/lab"), "--out", out, "--json")
    assert done.returncode == 0, done.stdout + done.stderr
    assert json.loads(done.stdout)["converged"]
    assert (out / "report.html").exists()
    replayed = stcq("replay", out, "--json")
    assert replayed.returncode == 0, replayed.stdout + replayed.stderr
    assert json.loads(replayed.stdout)["decisions"] > 0
    monkeypatch.delenv(ABSENT)
    assert stcq("replay", out, "--json").stdout == replayed.stdout


@pytest.mark.slow
@pytest.mark.usefixtures("apt_alone")
def test_with_apt_alone_a_compressed_bag_comes_with_the_command_that_it_needs():
    done = stcq("replay", ROOT / "test/analysis/stored/release_0_1_0.mcap.zstd")
    assert done.returncode == 2
    assert "~/stcq_env/bin/pip install backports.zstd" in done.stderr


@pytest.mark.skipif(not has_ros(), reason="needs ROS")
def test_what_stops_a_robot_does_not_wait_for_scipy():
    modules = ["cli.main", "cli.fleet", "ros.operator.client", "ros.nodes.watchdog"]
    script = f"import sys, {', '.join(f'stcq_ros.{name}' for name in modules)}; print('scipy' in sys.modules)"
    done = subprocess.run(
        [sys.executable, "-c", script], cwd=ROOT, capture_output=True, text=True, check=True
    )
    assert done.stdout.strip() == "False"
