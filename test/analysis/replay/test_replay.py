"""A replay finds nothing in a sound bag, and finds what was altered."""

import math
from base64 import b64encode

import pytest

from stcq_ros.analysis.bag import Bag, decode
from stcq_ros.analysis.replay import replay
from stcq_ros.cli.main import main
from stcq_ros.mission.load import parse_mission
from stcq_ros.robot.events import Order, Steer
from support.bags import TRIANGLE, RecordedFleet, copy_bag, edited, edited_json, on, rows_of, stcq


def scans(bag, robot="a"):
    """For each of a robot's scans, what it was read for."""
    uses = []
    for _, event, *done in rows_of(bag, robot):
        uses += [set()] * (event[0] == "Frame")
        for item in done[0] if done else ():
            if item[0] == "Looked":
                uses[-1].add(item[1])
    return uses


def sampled_scan(bag):
    return [number for number, uses in enumerate(scans(bag)) if "sample" in uses][3]


def unread_scan(bag):
    return [number for number, uses in enumerate(scans(bag)) if not uses][-2]


@edited
def nudge_a_ray(fields):
    fields["ranges"][fields["ranges"].argmin()] += 0.001


def each_chunk(edit):
    change = edited_json(edit)
    return lambda record: change(record) if record.topic.endswith("trace") else record


@each_chunk
def strip_checksums(chunk):
    for row in chunk["rows"]:
        del row[1][3 if row[1][0] == "Frame" else 99 :]


@pytest.mark.slow
@pytest.mark.parametrize("name", ["plain", "troubled", "toured"])
def test_a_sound_bag_replays_alike(request, capsys, name):
    bag = request.getfixturevalue(name).bag
    status, result = stcq(capsys, "replay", bag)
    assert (status, result["mismatches"], result["not_replayed"]) == (0, 0, [])
    actions = [item for robot in "abc" for row in rows_of(bag, robot) for done in row[2:] for item in done]
    assert result["decisions"] == len(actions) > 500


@pytest.mark.slow
@pytest.mark.parametrize("platform", ["ideal", "tof_ring", "tof_multizone", "turtlebot3_burger"])
def test_every_kind_of_sensor_replays_with_orders_and_steering(tmp_path, platform):
    text = f"platform: {platform}\nrobots: {{a: {{start: [0.5, 0], slot: [0.4, 0]}}, b: {{start: [0, 0]}}}}\n"
    with RecordedFleet(parse_mission(text + "edges: [[a, b]]"), tmp_path / "bag") as fleet:
        fleet.every(0.2, lambda: fleet.broadcast(Steer(0.02, 0.01)), 4.0)
        fleet.at(6.0, lambda: fleet.deliver("a", Order("stop")))
        fleet.run(7.0)
    findings, _ = replay([tmp_path / "bag"])
    assert fleet.referee.events
    assert findings.decisions.total() > 50
    assert not findings.mismatches
    assert not findings.gaps


def test_drivers_that_do_not_stamp_replay_too(tmp_path):
    with RecordedFleet(parse_mission(TRIANGLE), tmp_path / "bag", stamped=False) as fleet:
        fleet.run(5.0)
    findings, _ = replay([tmp_path / "bag"])
    assert fleet.referee.events
    assert not findings.mismatches
    assert not findings.gaps


@pytest.mark.slow
@pytest.mark.parametrize("place", [2, 3, 4, 5], ids=["sequence", "time", "x", "y"])
def test_one_altered_index_is_found(plain, tmp_path, capsys, place):
    @edited
    def alter(fields):
        fields["data"][place] += 1

    bag = copy_bag(plain.bag, tmp_path / "bag", on("/b/stcq/index", 2, alter))
    status, result = stcq(capsys, "replay", bag)
    assert status == 1
    assert result["mismatches"] >= 3  # its sender, and both who heard it
    assert "/b/stcq/index differs" in result["first_mismatch"]["cause"]


@pytest.mark.parametrize("checksums", [True, False])
def test_one_altered_ray_is_found_and_shown_with_its_inputs(plain, tmp_path, capsys, checksums):
    bag = copy_bag(plain.bag, tmp_path / "bag", on("/a/scan", sampled_scan(plain.bag), nudge_a_ray))
    assert main(["replay", str(bag if checksums else copy_bag(bag, tmp_path / "bare", strip_checksums))]) == 1
    told = capsys.readouterr().out
    for words in (
        "The first: a,",
        "not those that the agent read: /a/scan",
        "Recorded: Looked(",
        "Odometry(",
    ):
        assert words in told


def test_one_altered_odometry_message_is_found(plain, tmp_path):
    @edited
    def alter(fields):
        fields["pose"]["pose"]["position"]["x"] += 1e-4

    findings, _ = replay([copy_bag(plain.bag, tmp_path / "bag", on("/c/odom", 70, alter))])
    assert list(findings.mismatches) == ["c"]
    assert findings.firsts[0].cause.startswith("/c/odom differs")


def test_an_altered_frame_that_was_never_read_is_said_to_be_so(plain, tmp_path, capsys):
    bag = copy_bag(plain.bag, tmp_path / "bag", on("/a/scan", unread_scan(plain.bag), nudge_a_ray))
    _, result = stcq(capsys, "replay", bag)
    assert result["mismatches"] == result["frames"]["unread_altered"] == 1
    assert "never read" in result["first_mismatch"]["cause"]
    assert main(["replay", str(copy_bag(bag, tmp_path / "bare", strip_checksums))]) == 0
    assert "Never read, so a change to them would alter no decision" in capsys.readouterr().out


def test_a_missing_frame_only_matters_if_it_was_read(plain, tmp_path, capsys):
    def replay_without(number):
        return stcq(
            capsys,
            "replay",
            copy_bag(plain.bag, tmp_path / str(number), on("/a/scan", number, lambda _: None)),
        )

    status, result = replay_without(unread_scan(plain.bag))
    assert (status, result["frames"]["unread_missing"]) == (0, 1)
    status, result = replay_without(sampled_scan(plain.bag))
    assert (status, result["mismatches"]) == (1, 0)
    assert "was read, but is not in the bag" in result["not_replayed"][0]


def test_the_trace_s_copies_stand_in_for_topics_that_were_not_recorded(plain, tmp_path):
    bag = copy_bag(
        plain.bag, tmp_path / "bag", lambda r: None if r.topic.endswith(("odom", "index", "beacon")) else r
    )
    findings, _ = replay([bag])
    assert findings.decisions == replay([plain.bag])[0].decisions
    assert not findings.mismatches
    assert min(findings.copies_used[kind] for kind in ("odometry", "indices", "beacons")) > 20


@pytest.mark.parametrize(("error", "differs"), [(1e-13, False), (1e-7, True)])
def test_only_the_last_digits_of_a_command_may_differ(plain, tmp_path, error, differs):
    @each_chunk
    def shift(chunk):
        for item in (item for row in chunk["rows"] for done in row[2:] for item in done):
            if item[0] == "Drive":
                item[1] += error

    findings, _ = replay([copy_bag(plain.bag, tmp_path / "bag", shift)])
    assert bool(findings.mismatches) == differs


def test_a_frame_that_the_recorder_missed_is_taken_from_the_trace(plain, tmp_path):
    lost = list(Bag([plain.bag]).messages(["/a/scan"]))[sampled_scan(plain.bag)]
    stamp = decode(lost).header.stamp
    stamp = stamp.sec + stamp.nanosec * 1e-9

    @each_chunk
    def carry(chunk):
        if any(row[1][:3] == ["Frame", 0, stamp] for row in chunk["rows"]):
            chunk["frames"] = [[0, stamp, b64encode(lost.data).decode()]]

    findings, _ = replay([copy_bag(plain.bag, tmp_path / "bag", lambda r: None if r == lost else carry(r))])
    assert (findings.copies_used["frames"], findings.gaps, findings.mismatches) == (1, [], {})


def test_a_later_message_with_the_same_stamp_is_not_taken_for_one_that_was_missed(plain, tmp_path):
    @edited
    def move(fields):
        fields["pose"]["pose"]["position"]["x"] += 1.0

    def after_a_reset(record):
        return move(record)._replace(time_ns=record.time_ns + 4 * 10**9)

    findings, _ = replay([copy_bag(plain.bag, tmp_path / "bag", on("/c/odom", 70, after_a_reset))])
    assert (findings.copies_used["odometry"], findings.mismatches) == (1, {})


def test_a_late_recording_or_a_gap_is_no_pass_and_says_why(plain, tmp_path, capsys):
    with RecordedFleet(parse_mission(TRIANGLE), tmp_path / "late", begin=3.0) as fleet:
        fleet.run(6.0)
    status, result = stcq(capsys, "replay", tmp_path / "late")
    assert (status, result["decisions"], len(result["not_replayed"])) == (1, 0, 3)
    assert "the recording began" in result["not_replayed"][0]
    status, result = stcq(
        capsys, "replay", copy_bag(plain.bag, tmp_path / "gap", on("/b/stcq/trace", 9, lambda _: None))
    )
    assert (status, result["mismatches"]) == (1, 0)
    assert result["not_replayed"][0].startswith("b cannot be replayed past row")


def test_chunks_that_were_logged_out_of_order_are_put_back(plain, tmp_path):
    delay = on("/b/stcq/trace", 9, lambda record: record._replace(time_ns=record.time_ns + 2 * 10**9))
    findings, _ = replay([copy_bag(plain.bag, tmp_path / "bag", delay)])
    assert not findings.gaps
    assert not findings.mismatches


def test_a_bag_without_traces_is_bad_input(plain, tmp_path, capsys):
    bag = copy_bag(plain.bag, tmp_path / "bag", lambda r: None if r.topic.endswith("trace") else r)
    assert main(["replay", str(bag)]) == 2
    assert "stcq/trace" in capsys.readouterr().err


def with_platform(tmp_path, overrides):
    path = tmp_path / "changed.yaml"
    path.write_text(f"{TRIANGLE}platform: {{preset: tof_omni, {overrides}}}\n")
    return path


def test_a_turned_mount_would_have_turned_every_measurement(plain, tmp_path, capsys):
    mission = with_platform(tmp_path, "sensor: {mount: [0, 0, 0.05]}")
    status, result = stcq(capsys, "replay", plain.bag, "--mission", mission)
    assert (status, result["mismatches"]) == (0, 0)
    assert result["frames"] == stcq(capsys, "replay", plain.bag)[1]["frames"]
    measurements = result["open_loop"]["measurements"]
    assert len(measurements) == 2 * len(plain.outcome.events)
    for one in measurements:
        turn = complex(*one["changed"]) / complex(*one["recorded"])
        assert turn == pytest.approx(complex(math.cos(0.05), math.sin(0.05)), abs=0.005)
    main(["replay", str(plain.bag), "--mission", str(mission)])
    assert "This is open loop" in capsys.readouterr().out


def test_a_shorter_range_would_have_missed_the_far_neighbours(plain, tmp_path, capsys):
    _, result = stcq(
        capsys, "replay", plain.bag, "--mission", with_platform(tmp_path, "sensor: {max_range: 1.0}")
    )
    missed = {
        math.hypot(*one["recorded"]): one["changed"] is None for one in result["open_loop"]["measurements"]
    }
    assert {lost for distance, lost in missed.items() if distance > 1.15} == {True}
    assert {lost for distance, lost in missed.items() if distance < 0.95} == {False}


@pytest.mark.parametrize("overrides", ["delay: 0.04", "sensor: {topic: lidar}"])
def test_a_change_that_a_replay_cannot_try_is_refused(plain, tmp_path, capsys, overrides):
    assert main(["replay", str(plain.bag), "--mission", str(with_platform(tmp_path, overrides))]) == 2
    assert "changed.yaml" in capsys.readouterr().err
