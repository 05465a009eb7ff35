"""A run with `motion: planned`, held against the simulator's referee and against its mission."""

import csv
import io
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from stcq_ros.analysis.animation import _Scene
from stcq_ros.analysis.export import csv_files
from stcq_ros.analysis.metrics import summary
from stcq_ros.analysis.radio import ARRAY_OVERHEAD, PACKET_OVERHEAD
from stcq_ros.analysis.report.tables import epochs_table
from stcq_ros.analysis.run import analyze
from stcq_ros.analysis.verdict import verdict
from stcq_ros.mission.load import parse_mission
from stcq_ros.robot.formats.trace import field_names
from support.bags import PLANNED, RecordedFleet, copy_bag, edited_json

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def seen(planned):
    return analyze([planned.bag])


@pytest.fixture(scope="module")
def measured(planned, tmp_path_factory):
    target = tmp_path_factory.mktemp("measured") / "bag"
    return analyze([copy_bag(planned.bag, target, lambda r: None if r.topic.endswith("truth") else r)])


def running(run):
    """The moments at which all four robots are in an epoch."""
    times = run.trajectories.times
    whole = [epoch for epoch in run.timeline.epochs if len(epoch.record.members) == 4]
    return np.any([(epoch.start <= times) & (times <= epoch.end) for epoch in whole], axis=0)


@pytest.mark.parametrize(("name", "margin"), [("seen", 0.01), ("measured", 0.04)])
def test_the_error_is_the_referees_and_the_bound_is_about_the_moving_slots(request, planned, name, margin):
    analysis, truth = request.getfixturevalue(name), planned.outcome
    run, figures = analysis.run, summary(analysis)
    trajectories, during = run.trajectories, running(run)
    expected = np.interp(trajectories.times, truth.times, truth.errors)
    assert np.abs(trajectories.errors - expected)[during].max() < margin
    assert trajectories.errors[during].max() > 0.3 > 0.05 > trajectories.member_errors[during].max()
    assert (figures["converged"], figures["warnings"]) == (True, [])
    assert figures["error_to_bound"] < 1.0
    assert max(robot["final_error"] for robot in figures["robots"].values()) < run.mission.tolerance
    assert figures["legs"][-1]["shape"] == "wedge"
    assert figures["legs"][-1]["plan"]["angle"] == pytest.approx(1.2, abs=0.03)


def test_measured_positions_follow_the_plans_and_the_turn(seen, measured):
    gaps = np.abs(seen.run.trajectories.points - measured.run.trajectories.points)
    assert gaps[running(seen.run)].max() < 0.1


def test_a_plan_is_drawn_from_where_the_robots_stood_to_where_they_went(seen):
    trajectories = seen.run.trajectories
    for number in (0, len(seen.run.timeline.epochs) - 1):
        epoch, plan = seen.run.timeline.epochs[number], trajectories.plans[number]
        first, last = np.searchsorted(trajectories.times, [epoch.start, epoch.arrival + 0.3])
        assert np.abs(plan[0] - plan[-1]).max() > 0.3
        assert np.abs(plan[[0, -1]] - trajectories.points[[first, last]]).max() < 0.05


def test_a_round_that_a_plan_calls_for_is_no_incident(seen):
    figures = summary(seen)
    routine = sum(epoch["plan"]["replanned"] for epoch in figures["legs"])
    others = len(figures["legs"]) - 1 - routine
    assert routine > 0
    assert figures["robots"]["a"]["stops"] == others
    assert f" {others} new epochs" in " ".join(verdict(seen, figures))
    table = epochs_table(seen.run)
    assert (table.count("then plans again"), "ends turned by 69°" in table) == (routine, True)


def test_each_message_goes_to_every_other_robot(seen):
    beacons = summary(seen)["radio"]["beacons"]
    once = beacons["payload_bytes"] + beacons["messages"] * (ARRAY_OVERHEAD + PACKET_OVERHEAD)
    assert beacons["wire_bytes"] == 3 * once


def test_the_route_waits_for_the_plan(seen):
    timeline = seen.run.timeline
    last = timeline.epochs[-1]
    assert last.arrival > last.start + 1.0
    cut = SimpleNamespace(epochs=[replace(last, end=last.arrival + 0.5)])
    assert replace(seen.run, timeline=cut).route_left == pytest.approx(1.5, abs=0.25)


def test_the_tables_and_the_animation_show_the_plan(seen):
    first = next(csv.DictReader(io.StringIO(dict(csv_files([("run", seen.run)]))["error.csv"].decode())))
    assert float(first["error"]) > 0.3 > 0.05 > float(first["member_error"])
    bare = replace(seen.run, trajectories=replace(seen.run.trajectories, plans={}))
    scenes = [_Scene(run, 0.1) for run in (seen.run, bare)]
    differs = [
        np.not_equal(*(np.asarray(scene.draw(moment)) for scene in scenes)).sum() for moment in (3, 100)
    ]
    assert differs[0] > differs[1] + 200


def test_a_recording_that_begins_in_mid_turn_learns_of_the_turn(tmp_path):
    with RecordedFleet(parse_mission(PLANNED), tmp_path / "bag", begin=11.0) as fleet:
        fleet.run(15.0)
    assert fleet.referee.goal.angle(11.0) > 0.2
    assert np.nanmax(analyze([tmp_path / "bag"]).run.trajectories.errors) < 0.04


@pytest.mark.parametrize(
    "spoil",
    [
        lambda started: started["slots"].pop("b"),
        lambda started: started["paths"]["b"].pop(),
        lambda started: started["paths"].update(x=started["paths"].pop("b")),
        lambda started: started["schedule"].append("soon"),
    ],
)
def test_a_plan_that_makes_no_sense_is_left_out_with_a_warning(planned, tmp_path, spoil):
    def edit(chunk):
        for item in (item for row in chunk["rows"] for done in row[2:] for item in done):
            if item[0] == "Started":
                spoil(dict(zip(field_names("Started"), item[1:], strict=True)))

    change = edited_json(edit)
    bag = copy_bag(planned.bag, tmp_path / "bag", lambda r: change(r) if r.topic == "/a/stcq/trace" else r)
    assert summary(analyze([bag]))["warnings"]
