"""The mission as the agents must know it in Gazebo, whose lidar is not quite the platform's."""

import math
from dataclasses import asdict, replace
from typing import Any

import yaml

from ...errors import InputError
from ...mission.lidars import with_lidar
from ...mission.load import parse_mission
from ...mission.model import Mission
from ...mission.platform import Platform
from ...mission.presets import PRESETS

_HIDDEN_SHARE = 0.57
"""A `gpu_lidar` draws nothing within this share of its minimum range: it clips at a cube, so 1/√3."""

_HEADING = "# The mission, with the sensor as Gazebo simulates it. Give this file to the agents.\n"


def for_gazebo(mission: Mission) -> Mission:
    """The mission with its sensor changed to match the exported world. Refuses what Gazebo cannot simulate."""
    _check(mission)
    platform = mission.platform
    body, sensor = platform.body, platform.sensor
    sensor = replace(
        sensor, sweep="instant", upside_down=False, min_range=max(sensor.min_range, _own_reach(platform))
    )
    if sensor.kind == "cloud":
        sensor = replace(sensor, cloud_axes="body")
    if sensor == platform.sensor:
        return mission
    changes: dict[str, Any] = {"platform": _overrides(replace(platform, sensor=sensor))}
    if sensor.min_range > platform.sensor.min_range:
        # Whatever is nearer reads as the minimum range, so the guard must have stopped the robot by then.
        blind = sensor.min_range + abs(complex(*sensor.mount[:2]) - body.centre) + sensor.ring_radius
        clearance = _millimetres(blind + 0.004 - 2.0 * body.radius + body.visible_radius)
        if clearance > mission.safety.clearance:
            changes["safety"] = {**asdict(mission.safety), "clearance": clearance}
    return parse_mission(_rewritten(mission.text, changes), f"{mission.source} (as changed for Gazebo)")


def _check(mission: Mission) -> None:
    platform = mission.platform
    body = platform.body
    if platform.sensor.kind == "poses":
        what = "the platform `ideal`" if platform.is_ideal else "a sensor of the kind `poses`"
        raise InputError(
            f"{mission.source}: Gazebo has no sensor that tells which neighbour is where, so it cannot simulate "
            f"{what}. Choose a platform with a range sensor, such as tof_omni, or use the built-in world: "
            "`stcq run` or sim.launch.py."
        )
    if body.radius < 0.02 or body.visible_radius < 0.005 or abs(body.centre) > 0.6 * body.radius:
        raise InputError(
            f"{mission.source}: platform.body: a robot in Gazebo needs a `radius` of at least 0.02 m, a "
            "`visible_radius` of at least 0.005 m, and a `centre` within 0.6 radii of its base frame. Change them."
        )


def _own_reach(platform: Platform) -> float:
    """The minimum range that hides a robot's turret from its own lidar; zero if every unit looks away from it."""
    body, sensor = platform.body, platform.sensor
    reach = 0.0
    for unit in range(sensor.count):
        at, yaw = sensor.unit_pose(unit)
        outwards = (at - body.centre) * complex(math.cos(yaw), -math.sin(yaw))
        widest = abs(math.atan2(outwards.imag, outwards.real)) + sensor.field_of_view / 2.0
        if abs(outwards) < body.visible_radius - 1e-6 or widest > math.pi / 2.0:
            reach = max(reach, (abs(outwards) + body.visible_radius) / _HIDDEN_SHARE)
    return _millimetres(reach)


def _millimetres(length: float) -> float:
    return math.ceil(length * 1e3 - 1e-6) / 1e3


def _overrides(platform: Platform) -> dict[str, Any]:
    def difference(values: dict[str, Any], usual: dict[str, Any]) -> dict[str, Any]:
        return {
            name: difference(value, usual[name]) if isinstance(value, dict) else value
            for name, value in values.items()
            if value != usual[name]
        }

    usual = asdict(with_lidar(PRESETS[platform.preset], platform.sensor.model))
    usual["sensor"]["model"] = None  # so that it is written
    return {"preset": platform.preset, **difference(asdict(platform), usual)}


def _rewritten(text: str, changes: dict[str, Any]) -> str:
    """Replace top-level keys. The rest stays as nodes: loading it would read `1e-3` and names in YAML 1.1's way."""
    root: Any = yaml.compose(text, Loader=yaml.SafeLoader)
    added: Any = yaml.compose(yaml.safe_dump(changes, sort_keys=False), Loader=yaml.SafeLoader)
    root.value = [pair for pair in root.value if pair[0].value not in changes] + added.value
    return _HEADING + str(yaml.serialize(root, allow_unicode=True, width=110))
