"""Each driver's way of writing a message reads as the same returns."""

from dataclasses import replace
from math import inf, nan, pi
from types import SimpleNamespace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from stcq_ros.mission.platform import Sensor
from stcq_ros.mission.presets import PRESETS
from stcq_ros.robot.formats.quaternions import quaternion_of, yaw_of
from stcq_ros.robot.perception.sensors import cloud, ranges, scan


def laser_scan(values, first, increment, **fields):
    limits = {
        "angle_max": first + increment * (len(values) - 1),
        "range_min": 0.1,
        "range_max": 3.5,
        "scan_time": 0.0,
    }
    return SimpleNamespace(ranges=values, angle_min=first, angle_increment=increment, **limits | fields)


@pytest.mark.parametrize(
    ("empty", "fields"),
    [
        (0.0, {}),
        (nan, {}),
        (inf, {}),
        (4.5, {}),
        (3.5, {}),
        (0.035, {}),
        (60.0, {"range_min": 0.0, "range_max": 100.0}),
    ],
)
@pytest.mark.parametrize(
    ("first", "rays", "increment", "hit"),
    [
        (0.0, 360, pi / 180, 90),
        (-pi, 720, pi / 360, 540),
        (pi, 360, -pi / 180, 90),
        (0.0, 457, 2 * pi / 456, 114),
    ],
)
def test_a_scan_keeps_only_its_real_return(empty, fields, first, rays, increment, hit):
    values = [empty] * rays
    values[hit] = 1.25
    returns = scan.read(laser_scan(values, first, increment, **fields), Sensor(), 0)
    assert (returns.ranges * np.exp(1j * returns.bearings)).tolist() == [pytest.approx(1.25j)]


def test_too_close_is_an_obstacle_not_free_space():
    assert scan.read(laser_scan([-inf], 0.0, nan, angle_max=0.0), Sensor(), 0).ranges.tolist() == [
        pytest.approx(0.1, rel=0.01)
    ]


def test_the_last_ray_of_an_lds_01_is_the_oldest():
    times = scan.read(laser_scan([1.0] * 360, 0.0, pi / 180), PRESETS["turtlebot3_burger"].sensor, 0).times
    assert times[[0, 180, 359]] == pytest.approx([0.0, -0.1, -0.2], abs=1e-3)


@pytest.mark.parametrize(
    ("reading", "expected"), [(8.19, []), (0.003, []), (nan, []), (inf, []), (0.5, [0.56j])]
)
def test_a_ring_beam_reads_from_the_ring(reading, expected):
    message = SimpleNamespace(range=reading, min_range=0.0, max_range=8.19)
    returns = ranges.read(message, PRESETS["tof_ring"].sensor, 6)
    assert (returns.ranges * np.exp(1j * returns.bearings)).tolist() == pytest.approx(expected)


def point_cloud(points, dtype, datatype):
    padded = np.column_stack([np.ones(len(points)), points]).astype(dtype)
    size = padded.itemsize
    fields = [
        SimpleNamespace(name=name, offset=size * (1 + i), datatype=datatype) for i, name in enumerate("xyz")
    ]
    return SimpleNamespace(
        fields=fields,
        height=1,
        width=len(points),
        point_step=4 * size,
        row_step=0,
        is_bigendian=dtype[0] == ">",
        data=padded.tobytes(),
    )


@pytest.mark.parametrize(("dtype", "datatype"), [("<f4", 7), (">f4", 7), ("<f8", 8)])
def test_a_cloud_keeps_the_nearest_of_a_column_but_not_the_floor(dtype, datatype):
    optical = [(-0.2, 0.0, 1.0), (-0.4, 0.0, 2.0), (-0.1, 0.08, 0.5), (0.0, 0.0, 0.0), (nan, nan, nan)]
    sensor = replace(PRESETS["tof_multizone"].sensor, ring_radius=0.0)
    returns = cloud.read(point_cloud(optical, dtype, datatype), sensor, 0)
    assert (returns.ranges * np.exp(1j * returns.bearings)).tolist() == [pytest.approx(1.0 + 0.2j)]


def test_a_cloud_without_coordinates_is_refused():
    with pytest.raises(ValueError, match="no floating-point field `x`"):
        cloud.read(point_cloud([(0.0, 0.0, 1.0)], "<f4", 2), Sensor(kind="cloud"), 0)


@pytest.mark.parametrize("yaw", [-3.0, -0.4, 0.0, 2.5])
def test_a_yaw_is_a_rotation_about_z(yaw):
    fields = quaternion_of(yaw)
    assert fields == pytest.approx({"x": 0.0, "y": 0.0, "z": np.sin(yaw / 2), "w": np.cos(yaw / 2)})
    assert yaw_of(SimpleNamespace(**fields)) == pytest.approx(yaw)


@pytest.mark.parametrize("scale", [1.0, -1.0, 0.5])
@pytest.mark.parametrize("yaw", [-3.0, 0.4, 2.0])
def test_a_yaw_depends_on_neither_a_tilt_nor_the_quaternions_length(yaw, scale):
    x, y, z, w = scale * Rotation.from_euler("xyz", [0.3, -0.2, yaw]).as_quat()
    assert yaw_of(SimpleNamespace(x=x, y=y, z=z, w=w)) == pytest.approx(yaw)


@pytest.mark.parametrize("value", [nan, inf, 0.0, 1e200])
def test_a_quaternion_that_is_no_rotation_has_no_yaw(value):
    assert np.isnan(yaw_of(SimpleNamespace(x=0.0, y=0.0, z=value, w=value)))
