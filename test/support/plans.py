"""Checks of a plan by dense sampling. They share no geometry with the planner."""

import math
from types import SimpleNamespace

import numpy as np
from scipy.sparse.csgraph import connected_components

from stcq_ros.mission.model import Safety
from stcq_ros.mission.planning.limits import SPEED_SHARE
from stcq_ros.mission.sight import room_needed
from stcq_ros.mission.view import View
from stcq_ros.robot.safety.collision_guard import CollisionGuard

CLEARANCE = Safety.clearance


def sampled(plan, count: int = 200):
    """Times, and the positions and velocities at them as [time, robot]."""
    times, robots = np.linspace(0.0, plan.duration, count), range(len(plan.slots))
    positions = np.array([[plan.position(robot, time) for robot in robots] for time in times])
    return times, positions, np.array([[plan.velocity(robot, time) for robot in robots] for time in times])


def check(platform, plan, obstacles=()) -> None:
    """The plan is well formed, keeps its distances and its edges, and the real guard lets it run."""
    numbers = np.concatenate([np.array(plan.waypoints).view(float).ravel(), np.ravel(plan.schedule)])
    assert (numbers.round(3) == numbers).all()
    assert plan.schedule[0] == (0.0, 0.0)
    assert plan.schedule[-1][1] == len(plan.waypoints) - 1
    assert len(plan.schedule) <= 24
    assert (np.diff(plan.schedule, axis=0) > 0.0).all()
    _, positions, velocities = sampled(plan)
    assert (
        np.abs(velocities).max()
        <= (0.5 if platform.is_ideal else SPEED_SHARE * platform.base.max_speed) + 1e-9
    )
    _check_sight(platform, plan, positions, obstacles)
    if platform.body.radius:
        _check_distances(platform, positions, np.array(obstacles))
        _check_guard(platform, positions[::4], velocities[::4], obstacles)


def _check_distances(platform, positions, obstacles) -> None:
    apart = np.abs(positions[:, :, None] - positions[:, None])
    room = np.minimum(room_needed(platform, CLEARANCE), np.minimum(apart[0], apart[-1]))
    assert (apart >= room - 0.003).all()
    if len(obstacles):
        gaps = np.abs(positions[:, :, None] - obstacles).min(axis=2)
        assert (gaps >= np.minimum(platform.body.radius + CLEARANCE, gaps[0]) - 0.003).all()


def _check_sight(platform, plan, positions, obstacles) -> None:
    linked = np.zeros((positions.shape[1],) * 2)
    for one, other in plan.edges:
        linked[one, other] = 1.0
        line = positions[:, [other]] - positions[:, [one]]
        assert np.abs(line).max() <= View(platform).reach + 0.002
        if platform.sensor.kind != "poses":
            thirds = np.hstack(
                [np.delete(positions, [one, other], axis=1), np.tile(obstacles, (len(line), 1))]
            )
            shares = (thirds - positions[:, [one]]) / line
            between = (shares.real > 0.0) & (shares.real < 1.0)
            assert (np.abs(shares.imag * line)[between] > platform.body.visible_radius).all()
    assert connected_components(linked, directed=False)[0] == 1


def _check_guard(platform, positions, velocities, obstacles) -> None:
    outline = platform.body.visible_radius * np.exp(1j * math.tau * np.arange(48) / 48)
    scans, odometry = SimpleNamespace(serial=0), SimpleNamespace()
    guard = CollisionGuard(SimpleNamespace(platform=platform, safety=Safety()), scans, odometry)
    for row, speeds in zip(positions, velocities, strict=True):
        for robot, velocity in enumerate(speeds):
            others = np.delete(row, robot)[:, None]
            facing = ((row[robot] - others - outline) * outline.conj()).real > 0.0
            returns = np.append((others + outline)[facing], obstacles)
            scans.serial, scans.obstacles = scans.serial + 1, lambda *_, returns=returns: returns
            odometry.centre = row[robot]
            assert guard.share(complex(velocity), 0.0) > 0.98
