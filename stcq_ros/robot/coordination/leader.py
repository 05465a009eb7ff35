"""From what the robots of a team have reported to their plan."""

from cmath import phase, rect
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ...errors import InputError
from ...mission.geometry import Array, closest_pass
from ...mission.model import Mission
from ...mission.platform import Platform
from ...mission.rehearsal import plan_for
from ..formats.planning import Briefing, Report
from ..perception.obstacles import robot_extent
from .layout import Layout, Measurements, solve_layout


@dataclass(frozen=True, slots=True)
class Statement:
    """What one robot has said in a round. Robots go by their numbers."""

    ready: bool
    view: Mapping[int, complex]
    report: Report


def edges_between(statements: Mapping[int, Statement]) -> Measurements:
    """The edges that both of their robots have confirmed, each with its two measurements."""
    seen = {
        (robot, other): statement.view[other]
        for robot, statement in statements.items()
        for other in statement.report.confirmed
        if other in statement.view
    }
    return {(i, j): (at, seen[j, i]) for (i, j), at in sorted(seen.items()) if i < j and (j, i) in seen}


def brief(mission: Mission, shape: str, team: Mapping[int, Statement]) -> tuple[Briefing, float]:
    """The plan of a connected team, and how far an edge is from its layout at most. Raises `InputError`."""
    platform, names = mission.platform, [mission.names[number] for number in team]
    places = {number: place for place, number in enumerate(team)}
    measurements = {(places[i], places[j]): pair for (i, j), pair in edges_between(team).items()}
    layout = solve_layout(len(team), measurements, platform)
    gap, one, other = closest_pass(layout.positions, layout.positions, 1.5 * platform.body.radius)
    if gap < np.inf:
        raise InputError(
            f"the measurements put {names[one]} and {names[other]} in one place. Move one of them"
        )
    angle = _middle([s.report.angle for s in team.values() if s.report.angle is not None])
    into_formation = rect(1.0, -angle)
    positions = layout.positions * into_formation
    obstacles = (
        _obstacles(layout, [statement.report for statement in team.values()], platform) * into_formation
    )
    plan = plan_for(
        mission,
        shape,
        names,
        positions if mission.axes == 2 else positions.real + 0j,
        layout.edges,
        obstacles,
    )
    return Briefing(angle, tuple(layout.corrections.tolist()), plan), layout.misfit


def _middle(angles: list[float]) -> float:
    """The angle that is nearest to all others, so that one robot that missed a turn is outvoted."""
    return min(
        angles, key=lambda one: sum(abs(phase(rect(1.0, one - other))) for other in angles), default=0.0
    )


def _obstacles(layout: Layout, reports: list[Report], platform: Platform) -> Array:
    """What the robots see, in the layout, less the returns from each other."""
    found = []
    for place, report in enumerate(reports):
        seen = np.array(report.obstacles, complex) * rect(1.0, layout.corrections[place])
        points, others = layout.positions[place] + seen, np.delete(layout.positions, place)
        found.append(
            points[np.abs(points[:, None] - others).min(axis=1) > robot_extent(np.abs(seen), platform)]
        )
    return np.concatenate(found)
