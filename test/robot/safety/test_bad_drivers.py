"""A robot whose drivers are late or senseless stands, names the topic and the symptom, and gives up in the end."""

import shutil
from functools import partial

import pytest

from stcq_ros.mission.presets import PRESETS
from stcq_ros.robot import actions, events
from support import bad_drivers as bad
from support.fault_free import false_alarms
from support.faults import run_with_faults, with_plans
from support.recorded_drive import faults_in, read_drive
from support.recordings import NEEDS_RECORDINGS, RECORDINGS
from support.trial import Trial, at_rest, burgers, example, mission_of

BURGER = "turtlebot3_burger"
OPEN_FLOOR = {"margin": 20.0}


def pair(platform=BURGER, seed=1, **keys):
    robots = {
        "a": {"start": [0, 0], "slot": [0, 0], "heading": 0.5},
        "b": {"start": [0, 0.8], "slot": [0, 0.8]},
    }
    return Trial(mission_of({"platform": platform, "robots": robots, "edges": [["a", "b"]], **keys}), seed)


def drive(trial, seconds):
    """Steer along x. Return how far robot a drove until it first stood with a reason, and how far in all."""
    trial.steer(0.11, seconds)
    driven, first = 0.0, None
    for _ in range(10 * seconds):
        before = trial.centres()["a"]
        driven += abs(trial.run(0.1).centres()["a"] - before)
        if (
            first is None
            and trial.status("a").state != "running"
            and abs(trial.world.bases["a"].velocity) < 0.005
        ):
            first = driven
    return first, driven


FAULTS = {
    "late scans": (partial(bad.late, seconds=2.0), "the scans on `scan` are 2.0 s late"),
    "late odometry": (partial(bad.late, seconds=2.0, kind=events.Odometry), "`odom` is 2.0 s late"),
    "huge": (partial(bad.reporting, y=3e18), "`odom` reports y = 3e+18"),
    "not a number": (partial(bad.reporting, yaw=float("nan")), "`odom` reports yaw = nan"),
    "two publishers": (bad.second_odometry, "`odom` jumps"),
    "repeated scans": (bad.repeating, "repeats an old scan"),
    "repeated odometry": (partial(bad.repeating, kind=events.Odometry), "`odom`"),
    "backwards": (partial(bad.miscounting, distance=-1.0), "`odom`"),
    "doubled": (partial(bad.miscounting, distance=2.0), "`odom`"),
    "turned": (
        partial(bad.remounted, yaw=1.57),
        "turned by 90°: set the yaw in `platform.sensor.mount` to 1.57",
    ),
    "turned round": (partial(bad.remounted, yaw=3.14), "turned by 180°"),
    "mirrored": (partial(bad.remounted, flipped=True), "seems mirrored"),
}


@pytest.mark.parametrize("platform", [BURGER, pytest.param("tof_omni", marks=pytest.mark.slow)])
@pytest.mark.parametrize("fault", FAULTS)
def test_a_faulty_driver_stops_the_robot_within_25_cm_and_is_named(platform, fault):
    trial, (begin, words) = pair(platform).run(6.0), FAULTS[fault]
    trial.world.put_up(trial.centres()["a"] + 0.6, 0.05)
    begin(trial.fleet, "a")
    first, driven = drive(trial, 16)
    assert words in trial.status("a").reason, trial.story()
    assert first <= 0.25
    assert driven <= 0.4
    assert trial.is_still()
    assert trial.world.contacts == 0


def test_the_fleet_goes_on_by_itself_once_a_backlog_has_cleared():
    trial = pair().run(6.0)
    mend = bad.late(trial.fleet, "a", 3.0, growth=0.3)
    assert trial.until(lambda: "s late" in trial.status("a").reason, 5.0)
    assert trial.run(60.0).status("a").state == "holding"
    mend()
    assert trial.forms(10.0)


def test_a_pose_that_disagrees_with_its_twist_is_found_with_no_wall_in_sight():
    trial = at_rest(pair(world=OPEN_FLOOR))
    bad.miscounting(trial.fleet, "a", distance=0.0, twist_too=False)
    assert drive(trial, 12)[1] <= 0.25
    assert trial.status("a").state == "stopped"
    assert "`odom` gives positions that disagree with its own twist" in trial.notes("motion")[0]


def test_odometry_that_stands_still_is_found_with_no_wall_in_sight():
    trial = at_rest(pair(world=OPEN_FLOOR))
    bad.repeating(trial.fleet, "a", events.Odometry)
    first, driven = drive(trial, 25)
    assert (first <= 0.25, driven <= 0.4, trial.status("a").state) == (True, True, "stopped")
    assert "`odom` says that the base does not follow its commands" in trial.status("a").reason


@pytest.mark.parametrize("twist", [{"forward": 0.0, "leftward": 0.0, "turn": 0.0}, {"turn": float("nan")}])
def test_a_driver_that_gives_no_twist_is_not_blamed(twist):
    trial = pair()
    bad.reporting(trial.fleet, "a", **twist)
    assert drive(trial.run(6.0), 8) == (None, pytest.approx(0.85, abs=0.1))


def test_a_fleet_with_no_wall_in_sight_travels():
    trial = Trial(example("hexagon", world=OPEN_FLOOR)).run(10.0)
    trial.steer(0.2, 5.0)
    assert len(trial.run(6.0).of_kind(actions.Started, "r1")) == 1
    assert trial.is_formed()


@pytest.mark.parametrize("world", [{}, OPEN_FLOOR], ids=["room", "open floor"])
def test_a_delay_from_the_first_scan_on_is_found_in_the_first_centimetres(world):
    trial = pair({"preset": BURGER, "start_error": 0.0}, world=world)
    bad.late(trial.fleet, "a", 2.0)
    assert drive(trial.run(8.0), 10)[1] <= 0.25
    assert "the scans are 2.0 s late" in trial.status("a").reason


@pytest.mark.parametrize("platform", [BURGER, "tof_omni"])
def test_late_scans_under_new_stamps_are_found_in_the_first_centimetres(platform):
    trial = pair(platform).run(6.0)
    bad.late(trial.fleet, "a", 1.5, restamped=True)
    assert drive(trial.run(5.0), 10)[1] <= 0.25
    assert "the scans are late" in trial.status("a").reason


@pytest.mark.parametrize("growth", [0.05, 0.1, 0.3])
def test_a_backlog_that_grows_under_new_stamps_does_not_lead_into_a_post(growth):
    trial = pair("tof_omni").run(6.0)
    trial.world.put_up(trial.centres()["a"] + 1.2, 0.05)
    bad.late(trial.fleet, "a", 5.0, growth=growth, restamped=True)
    assert drive(trial, 14)[1] > 0.1
    assert trial.world.contacts == 0


@pytest.mark.parametrize(("seed", "growth"), [(3, 0.77), (5, 0.42), (20, 0.87)])
def test_a_growing_backlog_that_noisy_walls_hide_keeps_the_robot_clear_of_a_post(seed, growth):
    trial = Trial(with_plans(burgers(seed), tied=True), seed).run(8.0)
    outwards = trial.centres()["r1"] - trial.middle()
    outwards /= abs(outwards)
    trial.world.put_up(trial.centres()["r1"] + 0.6 * outwards, 0.06)
    bad.late(trial.fleet, "r1", 5.0, growth=growth, restamped=True)
    trial.steer(0.1 * outwards, 8.0)
    assert trial.run(8.0).world.closest > 0.07


def test_a_delay_that_began_with_a_silence_at_rest_keeps_the_robot_clear_of_a_post():
    """Among these walls the scans are too noisy to show a lag of 19 cm at once."""
    result = run_with_faults(600351, motion="planned")
    assert result.faults[0][1] == "late"
    assert (result.contacts, result.formed) == (0, True), result.story


@pytest.mark.parametrize("outage", [0.0, 3.0])
def test_only_a_silence_makes_the_guard_allow_for_a_steady_delay(outage):
    trial = at_rest(pair())
    host = trial.fleet.hosts["a"]
    host.sensor_works = not outage
    trial.run(outage)
    host.sensor_works = True
    assert trial.forms(10.0)
    assert drive(trial, 6) == (None, pytest.approx(0.65, abs=0.1)), trial.story()
    assert (host.robot._subsystems.guard.margin > 0.01) == bool(outage)


def test_lost_scans_are_no_fault():
    trial = pair().run(6.0)
    bad.dropping(trial.fleet, "a", every=3)
    assert drive(trial, 8) == (None, pytest.approx(0.85, abs=0.1)), trial.story()


@pytest.mark.parametrize("offset", [-2.0, 2.0, -96 * 86400.0, 96 * 86400.0])
def test_a_sensor_on_another_clock_works(offset):
    trial = pair()
    bad.other_clock(trial.fleet, "a", offset)
    assert drive(trial.run(6.0), 8) == (None, pytest.approx(0.85, abs=0.1)), trial.story()


def test_a_robot_that_is_bumped_twice_as_it_drives_blames_no_driver():
    trial = pair("tof_omni").run(6.0)
    trial.steer(0.1, 10.0)
    for by in (0.07j, 0.2):
        trial.run(2.0).world.carry("a", by)
    assert trial.run(6.0).forms(20.0)
    assert not trial.notes("scene")


def beside_a_wall(seed, gap, upside_down):
    robots = {"a": {"start": [0, 0], "slot": [0, 0]}, "b": {"start": [0.8, 0], "slot": [gap, 0]}}
    keys = {"platform": {"sensor": {"upside_down": upside_down}}, "world": {"walls": [[-3, -0.45, 3, -0.45]]}}
    trial = Trial(mission_of({"robots": robots, "edges": [["a", "b"]], **keys}), seed)
    for name in () if upside_down else robots:
        bad.remounted(trial.fleet, name, flipped=True)
    return trial


@pytest.mark.parametrize("gap", [0.5, 0.8])
@pytest.mark.parametrize("seed", range(5))
def test_mirrored_scans_stop_two_robots_short_of_a_wall_and_the_key_cures_them(seed, gap):
    trial = beside_a_wall(seed, gap, upside_down=False).run(20.0)
    assert trial.world.contacts == 0
    assert trial.is_still()
    assert any("the scan seems mirrored" in trial.status(name).reason for name in "ab"), trial.story()
    assert beside_a_wall(seed, gap, upside_down=True).forms(20.0)


@pytest.mark.slow
@pytest.mark.parametrize("preset", ["tof_ring", "tof_multizone", "turtlebot4", "ideal"])
def test_every_kind_of_sensor_forms_upside_down(preset):
    platform = {"preset": preset, "sensor": {"upside_down": True}}
    trial = Trial(example("hexagon", platform=platform, tolerance=0.12), 1)
    assert trial.forms(40.0), trial.story()


@pytest.mark.slow
@pytest.mark.parametrize("preset", PRESETS)
def test_a_slice_of_the_campaign_for_false_alarms(preset):
    assert false_alarms(preset, 5001) == []


@NEEDS_RECORDINGS
@pytest.mark.slow
def test_a_real_turtlebot3_raises_no_alarm_unless_its_mount_is_misstated(tmp_path):
    drive = read_drive(shutil.copytree(RECORDINGS / "sensors/turtlebot3_lds02_drive", tmp_path / "bag"))

    def faults(**sensor):
        return faults_in(drive, example("hexagon", platform={"preset": BURGER, "sensor": sensor}))

    assert faults() == faults(rate=8.7, max_range=8.0, noise_ratio=0.01) == []
    assert "seems mirrored" in faults(max_range=8.0, upside_down=True)[0][1]
    assert "turned by -90°" in faults(max_range=8.0, mount=[-0.032, 0.0, 1.57])[0][1]
