"""What `stcq doctor --write` does with files."""

import subprocess
import sys

import pytest

from stcq_ros.cli.main import main
from stcq_ros.mission.load import load_mission
from stcq_ros.mission.rewrite import with_keys
from support.driver_bags import OWN_POSTS, UNLIKE_ANY_PRESET, doctor, record, write_hexagon
from support.live import ROOT, write_mission
from support.trial import Trial

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("untuned")]


def test_it_never_writes_over_a_file_and_says_so_before_it_listens(tmp_path, capsys):
    path = write_mission(tmp_path)
    before = path.read_bytes()
    assert main(["doctor", str(path), "--write", str(path)]) == 2
    assert "already exists" in capsys.readouterr().err
    assert path.read_bytes() == before


def test_a_second_pass_changes_nothing(tmp_path, capsys):
    path, first, second = write_mission(tmp_path), tmp_path / "first.yaml", tmp_path / "second.yaml"
    keys = {"platform": {"sensor": {"rays": 500, "noise": 0.008}}, "world": {"own_posts": OWN_POSTS}}
    bag = record(tmp_path / "bag", load_mission(write_mission(tmp_path, "world.yaml", **keys)))
    assert len(doctor(capsys, path, bag, "--write", first)["changes"]["platform.sensor.blind_sectors"]) == 4
    assert not doctor(capsys, first, bag)["faults"]
    doctor(capsys, first, bag, "--write", second)
    assert second.read_text() == first.read_text()


def test_what_stands_beside_one_robot_is_not_written_as_a_blind_sector(tmp_path, capsys):
    path = write_mission(tmp_path)

    def prepare(world):
        world.put_up(world.bases["a"].centre + 0.16j, 0.01)

    bag = record(tmp_path / "bag", load_mission(path), prepare=prepare)
    result = doctor(capsys, path, bag, "--write", tmp_path / "measured.yaml")
    assert (set(result["faults"]), result["changes"]) == ({("a", "posts")}, {})


def test_a_mission_that_the_measured_platform_cannot_do_is_a_fault(tmp_path, capsys):
    world = load_mission(write_mission(tmp_path, "world.yaml", platform={"sensor": {"rays": 40}}))
    result = doctor(
        capsys, write_mission(tmp_path), record(tmp_path / "bag", world), "--write", tmp_path / "new.yaml"
    )
    assert (
        "the mission is refused: at the start positions, a cannot see b" in result["faults"]["fleet", "file"]
    )
    assert load_mission(tmp_path / "new.yaml").platform.sensor.rays == 40


def test_nothing_is_written_where_no_sensor_was_heard(tmp_path, capsys):
    world = load_mission(write_mission(tmp_path, "world.yaml", platform="tof_ring"))
    result = doctor(
        capsys, write_mission(tmp_path), record(tmp_path / "bag", world, 1), "--write", tmp_path / "new.yaml"
    )
    assert "nothing publishes /a/scan in the bag" in result["faults"]["a", "topic"]
    assert result["written"] is None
    assert not (tmp_path / "new.yaml").exists()


def test_a_bag_needs_no_ros(tmp_path):
    path = write_mission(tmp_path)
    bag = record(tmp_path / "bag", load_mission(path), 2)
    script = "import sys; sys.modules['rclpy'] = None; from stcq_ros.cli.main import main; sys.exit(main())"
    words = [sys.executable, "-c", script, "doctor", path, "--bag", bag, "--write", tmp_path / "new.yaml"]
    done = subprocess.run(words, cwd=ROOT, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout + done.stderr
    assert all(
        words in done.stdout for words in ("with no change", "base.kind", "Not checked:", "No fault found.")
    )


def test_six_robots_unlike_any_preset_form_with_the_written_file(tmp_path, capsys):
    posts = {"own_posts": OWN_POSTS}
    true = load_mission(write_hexagon(tmp_path / "world.yaml", platform=UNLIKE_ANY_PRESET, world=posts))
    mission = write_hexagon(tmp_path / "mission.yaml", world=posts, tolerance=0.06)
    result = doctor(capsys, mission, record(tmp_path / "bag", true), "--write", tmp_path / "new.yaml")
    measured = load_mission(tmp_path / "new.yaml")

    by_hand = {
        "base.kind": "differential",
        "base.max_speed": 0.3,
        "base.tracking_error": 0.08,
        "body.radius": 0.12,
    }
    by_hand = {f"platform.{key}": value for key, value in by_hand.items()}
    assert by_hand.keys() <= result["unmeasured"].keys()

    def forms(mission, limit):
        trial = Trial(with_keys(mission, by_hand))
        trial.world.sensors.update(dict.fromkeys(mission.names, true.platform.sensor))
        return trial.forms(limit) and not trial.world.contacts

    assert forms(measured, 90)
    assert not forms(load_mission(mission), 20)
