"""What is read from a bag is held against the simulator's referee, which saw the run itself."""

import shutil
from collections import Counter
from itertools import combinations, pairwise

import numpy as np
import pytest

from stcq_ros.analysis.bag import Bag, decode
from stcq_ros.analysis.metrics import summary
from stcq_ros.analysis.run import analyze
from stcq_ros.analysis.verdict import verdict
from stcq_ros.errors import InputError
from stcq_ros.mission.load import parse_mission
from support.bags import TRIANGLE, RecordedFleet, copy_bag, edited, edited_json, on, stcq


def told(analysis):
    return " ".join(verdict(analysis, summary(analysis)))


def without(bag, target, *endings):
    return copy_bag(bag, target, lambda record: None if record.topic.endswith(endings) else record)


def largest_gap(run, outcome):
    """Between the analysed error and the referee's, but not where a change of shape makes both jump."""
    trajectories = run.trajectories
    steady = np.isfinite(trajectories.errors) & (trajectories.times <= outcome.times[-1])
    for before, after in pairwise(run.timeline.epochs):
        if before.record.shape != after.record.shape:
            steady &= (trajectories.times < before.end - 0.3) | (trajectories.times > after.start + 0.2)
    return np.abs(trajectories.errors - np.interp(trajectories.times, outcome.times, outcome.errors))[
        steady
    ].max()


@pytest.mark.parametrize("name", ["plain", "troubled", "toured"])
def test_the_analysis_agrees_with_the_referee(request, name):
    recorded = request.getfixturevalue(name)
    analysis, truth = analyze([recorded.bag]), recorded.outcome
    figures, expected = summary(analysis), truth.summary()
    assert figures["converged"]
    assert figures["error_source"] == "ground truth"
    assert figures["samples"] == expected["samples"]
    assert figures["settling_time"] == pytest.approx(expected["settling_time"], abs=0.1)
    assert largest_gap(analysis.run, truth) < 0.005
    assert [s.time for s in analysis.run.samples] == pytest.approx([e.time for e in truth.events], abs=0.05)
    assert not figures["warnings"]


@pytest.mark.parametrize("name", ["plain", "toured"])
def test_without_ground_truth_the_measurements_tell_and_are_named(request, tmp_path, name):
    recorded = request.getfixturevalue(name)
    analysis = analyze([without(recorded.bag, tmp_path / "bag", "ground_truth")])
    assert "own measurements, not ground truth" in told(analysis)
    assert largest_gap(analysis.run, recorded.outcome) < 0.03
    middle, true_middle = analysis.run.outcome.positions.mean(axis=1), recorded.outcome.positions.mean(axis=1)
    assert middle[-1] - middle[0] == pytest.approx(true_middle[-1] - true_middle[0], abs=0.06)


def test_causes_intervals_delays_and_the_closest_approach(plain):
    figures = summary(analyze([plain.bag]))
    for name, robot in figures["robots"].items():
        events = [event for event in plain.outcome.events if event.robot == name]
        assert robot["causes"] == Counter(event.cause for event in events)
        assert robot["shortest_interval"] == pytest.approx(np.diff([e.time for e in events]).min(), abs=1e-5)
        assert robot["min_interval"] > 0.0
        assert robot["median_delay"] == pytest.approx(0.02, abs=0.002)
        counts = plain.fleet.hosts[name].robot.status().counts
        assert robot["frames_read"] == {
            use: counts[f"{use}_frames"] for use in ("sample", "guard", "search", "survey")
        }
        assert robot["stops"] == robot["restarts"] == robot["lost_indices"] == 0
    at = plain.outcome.positions
    apart = min(np.linalg.norm(at[:, i] - at[:, j], axis=1).min() for i, j in combinations(range(3), 2))
    assert figures["closest_approach"] == pytest.approx(apart - 0.16, abs=0.003)
    assert 0.0 < figures["error_to_bound"] < 1.0


@pytest.mark.parametrize(("kind", "topic"), [("indices", "index"), ("beacons", "beacon")])
def test_the_radio_figures_are_those_of_the_recorded_messages(plain, kind, topic):
    records = list(Bag([plain.bag]).messages([f"/{name}/stcq/{topic}" for name in "abc"]))
    assert summary(analyze([plain.bag]))["radio"][kind] == {
        "messages": len(records),
        "payload_bytes": sum(decode(record).data.nbytes for record in records),
        "wire_bytes": 2 * sum(len(record.data) + 84 for record in records),
    }


def test_a_killed_agent_shows_as_a_epoch_without_it_and_a_restart(troubled):
    figures = summary(analyze(list(troubled.bags.values())))
    teams = ["".join(epoch["members"]) for epoch in figures["legs"]]
    assert teams[0] == teams[-1] == "abc"
    assert "ab" in teams
    assert [robot["restarts"] for robot in figures["robots"].values()] == [0, 0, 1]
    assert [robot["median_delay"] for robot in figures["robots"].values()] == pytest.approx(
        [0.002] * 3, abs=1e-4
    )
    assert figures["robots"]["a"]["stops"] == len(teams) - 1


def test_an_index_that_the_radio_lost_is_counted_where_it_was_missed(tmp_path):
    with RecordedFleet(parse_mission(TRIANGLE), tmp_path / "bag") as fleet:
        fleet.run(4.0)
        before = len(fleet.referee.events)
        fleet.radio.apart = frozenset("c")
        while not any(event.robot == "c" for event in fleet.referee.events[before:]):
            fleet.run(fleet.time + 0.01)
        unheard = Counter(event.robot for event in fleet.referee.events[before:])
        fleet.radio.apart = frozenset()
        fleet.run(fleet.time + 3.0)
    robots = summary(analyze([tmp_path / "bag"]))["robots"]
    assert [robots[name]["lost_indices"] for name in "abc"] == [1, 1, unheard["a"] + unheard["b"]]


@pytest.mark.parametrize("comes_back", [False, True])
def test_a_epoch_ends_when_its_agents_are_shut_down(tmp_path, comes_back):
    with RecordedFleet(parse_mission(TRIANGLE), tmp_path / "bag") as fleet:
        for time, name in ((5.0, "a"), (5.5, "b"), (6.0, "c")):
            fleet.at(time, lambda name=name: fleet.end(name, cleanly=True))
        fleet.at(12.0 if comes_back else 99.0, lambda: fleet.boot("a"))
        fleet.run(14.0)
    timeline = analyze([tmp_path / "bag"]).run.timeline
    assert [epoch.end for epoch in timeline.epochs] == pytest.approx(
        [5.0 - fleet.referee.first_start], abs=0.01
    )
    # What the others say of the first to go only belongs to a run that went on.
    assert (timeline.end > 10.0) == comes_back
    assert any(remark.time >= timeline.epochs[0].end for remark in timeline.remarks) == comes_back


def test_each_epoch_has_its_own_shape_and_bound(toured):
    run = analyze([toured.bag]).run
    assert [epoch.record.shape for epoch in run.timeline.epochs] == ["home", "wide"]
    for epoch in run.timeline.epochs:
        first = np.searchsorted(run.trajectories.times, epoch.start)
        expected = epoch.record.error_floor + epoch.record.error_amplitude
        assert run.trajectories.bounds[first] == pytest.approx(expected, rel=0.1 * epoch.record.decay + 1e-9)
    holding = (run.trajectories.times > run.timeline.epochs[0].end) & (
        run.trajectories.times < run.timeline.epochs[1].start
    )
    assert holding.any()
    assert np.isnan(run.trajectories.bounds[holding]).all()


def test_a_route_that_was_not_finished_is_no_success(toured, tmp_path):
    first = next(Bag([toured.bag]).messages()).time_ns
    short = copy_bag(toured.bag, tmp_path / "bag", lambda r: r if r.time_ns < first + 12e9 else None)
    assert told(analyze([short])).startswith("The fleet did not finish its route")


def test_an_error_beyond_the_bound_is_said(plain, tmp_path):
    def throw(fields):
        fields["pose"]["position"]["x"] += 50.0

    bag = copy_bag(plain.bag, tmp_path / "bag", on("/a/ground_truth", 80, edited(throw)))
    assert "exceeded its bound in motion" in told(analyze([bag]))


@pytest.mark.slow
@pytest.mark.parametrize("step", [-8e6, -3.0, 8e6])
def test_a_step_of_one_clock_does_not_stretch_the_run(tmp_path, step):
    with RecordedFleet(parse_mission(TRIANGLE), tmp_path / "bag") as fleet:
        fleet.at(4.0, lambda: fleet.step_clock("b", step))
        fleet.run(12.0)
    run = analyze([tmp_path / "bag"]).run
    assert run.timeline.end == pytest.approx(12.0 - fleet.referee.first_start, abs=0.3)
    assert largest_gap(run, fleet.referee.outcome(0)) < 0.005


def test_a_recording_that_began_late_is_analysed_from_there(plain, tmp_path):
    with RecordedFleet(parse_mission(TRIANGLE), tmp_path / "bag", begin=4.0) as fleet:
        fleet.radio.delay = plain.fleet.radio.delay
        fleet.run(14.0)
    late, whole = analyze([tmp_path / "bag"]), analyze([plain.bag])
    assert late.run.timeline.begin == pytest.approx(3.5 - fleet.referee.first_start, abs=0.1)
    assert late.run.trajectories.bounds[-1] == pytest.approx(whole.run.trajectories.bounds[-1], rel=1e-3)
    assert largest_gap(late.run, plain.outcome) < 0.005
    assert "the recording began" in late.warnings[0]
    assert summary(late)["span"][0] >= late.run.timeline.begin


def test_the_closest_approach_comes_with_the_span_of_the_positions(plain, tmp_path):
    """The traces reach back to the start, as latched ones do for a late recorder, but the ground truth does not."""
    times = [record.time_ns for record in Bag([plain.bag]).messages() if "ground_truth" in record.topic]

    def last_five_seconds(record):
        return None if "ground_truth" in record.topic and record.time_ns < times[-1] - 5 * 10**9 else record

    whole, late = analyze([plain.bag]), analyze([copy_bag(plain.bag, tmp_path / "bag", last_five_seconds)])
    end = whole.run.timeline.end
    assert summary(whole)["span"] == [0.0, end]
    begin = summary(late)["span"][0]
    assert begin == pytest.approx(end - 5.0, abs=0.3)
    assert f"cover {begin:.1f} s to {end:.1f} s, and in that span two bodies came no closer" in told(late)


def test_one_robot_s_bag_tells_what_that_robot_knew(troubled):
    analysis = analyze([troubled.bags["a"]])
    assert analysis.samples["a"] == troubled.outcome.summary()["samples"]["a"]
    assert analysis.run.trajectories.source == "measurements"
    assert analysis.run.trajectories.errors[-1] == pytest.approx(troubled.outcome.errors[-1], abs=0.02)
    assert "there is no trace of b, c" in analysis.warnings


def test_what_two_recorders_both_had_counts_once(plain, tmp_path):
    twice = summary(analyze([plain.bag, shutil.copytree(plain.bag, tmp_path / "bag")]))
    once = summary(analyze([plain.bag]))
    assert twice["messages_read"] == 2 * once["messages_read"]
    assert (twice["robots"], twice["radio"]) == (once["robots"], once["radio"])


def test_a_fleet_that_never_started_says_whom_it_waited_for(tmp_path):
    with RecordedFleet(parse_mission(TRIANGLE), tmp_path / "bag") as fleet:
        fleet.end("c", cleanly=False)
        fleet.run(5.0)
    analysis = analyze([tmp_path / "bag"])
    assert told(analysis).startswith("The fleet never started. At the end, a, b were waiting")
    assert not summary(analysis)["converged"]


@pytest.mark.parametrize("topic", ["stcq/info", "stcq/trace"])
def test_without_info_or_trace_the_samples_are_still_counted(plain, tmp_path, topic):
    analysis = analyze([without(plain.bag, tmp_path / "bag", topic)])
    assert analysis.samples == plain.outcome.summary()["samples"]
    assert [what.split(",")[0] for what in analysis.missing] == [f"/ROBOT/{topic}"]


@pytest.mark.parametrize(
    "damage",
    [
        lambda record: record._replace(data=record.data[:40]),
        edited(lambda fields: fields.update(data="[]")),
        edited_json(lambda chunk: chunk.update(rows=[["noon", ["Tick"]]])),
        edited_json(lambda chunk: chunk["rows"][3].__setitem__(slice(2, None), [[["Sampled", 1, "x"]]])),
    ],
)
def test_a_damaged_chunk_costs_only_itself(plain, tmp_path, damage):
    analysis = analyze([copy_bag(plain.bag, tmp_path / "bag", on("/b/stcq/trace", 9, damage))])
    assert analysis.samples == plain.outcome.summary()["samples"]
    assert "/b/stcq/trace: 1 of its messages cannot be read" in analysis.warnings[0]


def test_fields_and_actions_of_a_later_release_are_passed_over(plain, tmp_path):
    def extend(chunk):
        for row in chunk["rows"]:
            row[2:] = [[*([*item, "more"] for done in row[2:] for item in done), ["Danced", 1]]]

    change = edited_json(extend)
    bag = copy_bag(plain.bag, tmp_path / "bag", lambda r: change(r) if r.topic.endswith("trace") else r)
    assert summary(analyze([bag]))["robots"] == summary(analyze([plain.bag]))["robots"]


def test_a_newer_format_asks_for_an_update(plain, tmp_path):
    newer = edited_json(lambda info: info.update(format=2))
    with pytest.raises(InputError, match="Update stcq_ros"):
        analyze([copy_bag(plain.bag, tmp_path / "bag", on("/a/stcq/info", 0, newer))])


def test_runs_that_are_merged_by_mistake_point_to_compare(plain, toured, troubled):
    with pytest.raises(InputError, match="--compare"):
        analyze([plain.bag, toured.bag])
    assert "--compare" in analyze([plain.bag, troubled.bag]).warnings[0]


@pytest.mark.slow
def test_the_verified_error_leads_the_verdict_until_a_push_withdraws_it(tmp_path, capsys):
    results = []
    for name in ("formed", "pushed"):
        with RecordedFleet(parse_mission(TRIANGLE), tmp_path / name) as fleet:
            fleet.run(32.0)
            if name == "pushed":
                fleet.world.carry("a", 0.2)
            fleet.run(35.0)
        result = stcq(capsys, "analyze", tmp_path / name, "--out", tmp_path / f"{name}.html")[1]
        assert result["verified_error"] == fleet.referee.verified_error
        results.append(result)
    formed, pushed = results
    assert formed["final_error"] < formed["verified_error"] < formed["resting_error_bound"]
    assert pushed["verified_error"] is None
    page = (tmp_path / "formed.html").read_text("utf-8")
    assert page.index("The robots verified an error of at most") < page.index("bound in motion")
