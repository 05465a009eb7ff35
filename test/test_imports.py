"""The direction of imports between the folders, and what the package exports."""

import ast
from importlib.util import resolve_name
from pathlib import Path

import pytest

import stcq_ros
from stcq_ros.ros.runtime.availability import has_ros

PACKAGE = Path(stcq_ros.__file__).parent
LAYERS = ["protocol", "design", "mission", "robot", "sim", "analysis", "ros", "cli"]
ROS = ("rclpy", "launch", "launch_ros", "ament_index_python", "rcl_interfaces", "std_srvs")


def imports(layer):
    """(file, module) for every import in a folder, at any depth of the code."""
    for path in (PACKAGE / layer).rglob("*.py"):
        package = ".".join(path.relative_to(PACKAGE.parent).parts[:-1])
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Import):
                yield from ((path.name, alias.name) for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                module = resolve_name("." * node.level + (node.module or ""), package)
                yield from ((path.name, f"{module}.{alias.name}") for alias in node.names)


def test_every_folder_has_its_place():
    assert {path.parent.name for path in PACKAGE.glob("*/__init__.py")} == set(LAYERS)


@pytest.mark.parametrize("layer", LAYERS)
def test_a_folder_imports_only_those_before_it(layer):
    later = tuple(f"stcq_ros.{name}." for name in LAYERS[LAYERS.index(layer) + 1 :])
    found = list(imports(layer))
    assert found
    assert [(file, module) for file, module in found if f"{module}.".startswith(later)] == []


@pytest.mark.parametrize("layer", [layer for layer in LAYERS if layer != "ros"])
def test_only_the_ros_folder_imports_ros(layer):
    tops = {(file, module.split(".")[0]) for file, module in imports(layer)}
    assert [(file, top) for file, top in tops if top in ROS or top.endswith("_msgs")] == []


@pytest.mark.parametrize("layer", ["protocol", "robot"])
def test_what_a_robot_decides_needs_no_clock_chance_or_io(layer):
    outside = {"time", "datetime", "random", "os", "sys", "io", "pathlib", "socket", "logging", "threading"}
    assert [(file, module) for file, module in imports(layer) if module.split(".")[0] in outside] == []


def test_the_exported_names_are_these_for_good():
    promised = {"Design", "InputError", "Mission", "Operator", "Outcome", "RunError"}
    promised |= {"design_mission", "load_mission", "simulate"}
    assert set(stcq_ros.__all__) == promised
    assert all(
        getattr(stcq_ros, name).__name__ == name for name in promised if has_ros() or name != "Operator"
    )
