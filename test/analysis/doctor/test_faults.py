"""`stcq doctor --bag`: sound fleets, and the relatives of the faults that the live tests put into a fleet."""

from dataclasses import replace
from math import nan, pi
from types import SimpleNamespace

import pytest
from scipy.spatial.transform import Rotation

from stcq_ros.analysis.bag import Bag, BagWriter, encode
from stcq_ros.analysis.doctor.transforms import mount_in
from stcq_ros.mission.load import load_mission
from stcq_ros.mission.presets import PRESETS
from stcq_ros.mission.starter import starter_mission
from support.bags import RecordedFleet, copy_bag
from support.driver_bags import doctor, record, write_hexagon
from support.live import write_mission
from support.recordings import NEEDS_RECORDINGS, RECORDINGS
from support.trial import CONFIG

TWIST = "geometry_msgs/msg/Twist"

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("untuned")]


def remount(*robots, yaw=0.0, flipped=False):
    def prepare(world):
        for name in robots or world.sensors:
            world.sensors[name] = replace(world.sensors[name], mount=(0.0, 0.0, yaw), upside_down=flipped)

    return prepare


def unchecked(result, robot):
    return " | ".join(f"{gap['what']}; {gap['why']}" for gap in result["unchecked"] if gap["robot"] == robot)


@pytest.mark.parametrize("preset", PRESETS)
def test_a_sound_fleet_gets_no_finding_and_keeps_its_figures(preset, tmp_path, capsys):
    path = tmp_path / "mission.yaml"
    path.write_text(starter_mission(3, "circle", platform=preset))
    mission = load_mission(path)
    bag = record(tmp_path / "bag", mission)
    result = doctor(capsys, path, bag)
    assert not result["faults"]
    assert all(result["robots"][name]["sees"] for name in mission.names)
    result = doctor(capsys, path, bag, "--write", tmp_path / "measured.yaml")
    assert (result["faults"], result["changes"]) == ({}, {})


@pytest.mark.parametrize(
    ("mount", "words"),
    [
        ({"flipped": True}, "is mirrored: set `platform.sensor.upside_down` to true."),
        ({"yaw": -pi / 2}, "is turned by -90°: set the yaw in `platform.sensor.mount` to -1.5708."),
        ({"yaw": pi}, "is turned by 180°: set the yaw in `platform.sensor.mount` to 3.1416."),
    ],
)
def test_the_start_positions_show_a_wrong_mount(mount, words, tmp_path, capsys):
    path = write_hexagon(tmp_path / "mission.yaml", motion="planned" if "flipped" in mount else "consensus")
    faults = doctor(capsys, path, record(tmp_path / "bag", load_mission(path), 2, prepare=remount(**mount)))[
        "faults"
    ]
    assert len(faults) >= 4
    assert all(kind == "mount" and words in text for (_, kind), text in faults.items())


def test_a_running_fleet_is_not_held_against_its_start_positions_for_lack_of_beacons(tmp_path, capsys):
    path = CONFIG / "hexagon.yaml"
    with RecordedFleet(load_mission(path), tmp_path / "whole", begin=30.0) as fleet:
        fleet.run(35.0)
    bag = copy_bag(tmp_path / "whole", tmp_path / "bag", lambda r: None if "beacon" in r.topic else r)
    assert not doctor(capsys, path, bag)["faults"]


def test_with_a_plan_only_a_split_fleet_is_out_of_sight(tmp_path, capsys):
    path = write_mission(tmp_path, robots=3, motion="planned")

    def faults(name, *posts):
        bag = record(tmp_path / name, load_mission(path), 3, prepare=lambda world: world.posts.extend(posts))
        return set(doctor(capsys, path, bag)["faults"])

    assert faults("around", (1.1 + 0.5j, 0.22)) == set()  # c still sees a
    assert faults("split", (1.1 + 0.5j, 0.22), (0.5 + 0.6j, 0.22)) == {(robot, "sight") for robot in "abc"}


def test_a_pair_cannot_show_a_mirror_and_the_doctor_says_so(tmp_path, capsys):
    path = write_mission(tmp_path)
    result = doctor(
        capsys, path, record(tmp_path / "bag", load_mission(path), 2, prepare=remount(flipped=True))
    )
    assert "whether the sensor is mirrored; this layout cannot show it" in unchecked(result, "a")

    bag = record(tmp_path / "turned", load_mission(path), 2, prepare=remount(yaw=pi / 2))
    result = doctor(capsys, path, bag, "--write", tmp_path / "measured.yaml")
    assert "turned by 90°, or mirrored and turned by -90°" in result["faults"]["a", "mount"]
    assert "this layout cannot show which" in result["faults"]["a", "mount"]
    assert "platform.sensor.upside_down" in result["unmeasured"]
    assert "platform.sensor.mount" not in result["changes"]


def test_one_robots_drive_shows_its_mount(tmp_path, capsys):
    path = write_mission(tmp_path, platform="turtlebot3_burger")

    def prepare(world):
        world.sensors["a"] = replace(world.sensors["a"], mount=(-0.032, 0.0, pi / 2), upside_down=True)

    def drive(time):
        return (-0.15, 0.0) if time < 3 else (0.1, 0.5)

    bag = record(tmp_path / "bag", load_mission(path), 7, prepare=prepare, drive=drive, alone=True)
    faults = doctor(capsys, path, bag)["faults"]
    assert set(faults) == {("a", "mount")}
    assert "fit its drive only if the sensor is mirrored and turned by 90°:" in faults["a", "mount"]
    assert not doctor(capsys, path, bag, "--write", tmp_path / "measured.yaml")["faults"]
    sensor = load_mission(tmp_path / "measured.yaml").platform.sensor
    assert (sensor.mount, sensor.upside_down) == ((-0.032, 0.0, 1.5708), True)


def test_a_drive_with_no_wall_in_sight_checks_nothing(tmp_path, capsys):
    path = write_mission(tmp_path, world={"margin": 20})
    bag = record(tmp_path / "bag", load_mission(path), 3, drive=lambda _: (-0.2, 0.3), alone=True)
    gaps = unchecked(doctor(capsys, path, bag), "a")
    assert "whether its odometry follows its motion" in gaps
    assert "whether the sensor is mirrored or turned" in gaps


def test_a_base_that_ignores_its_commands_is_named(tmp_path, capsys):
    path = write_mission(tmp_path)
    bag = record(tmp_path / "bag", load_mission(path), 3, alone=True)
    with BagWriter(bag.parent / "both") as both:
        for topic, kind in {**Bag([bag]).topics, "/cmd_vel": TWIST}.items():
            both.add_topic(topic, kind)
        for message in Bag([bag]).messages():
            both.write(message.topic, message.time_ns, message.data)
            both.write("/cmd_vel", message.time_ns, encode(TWIST, {"linear": {"x": 0.2}}))
    result = doctor(capsys, path, bag.parent / "both")
    assert "told to move, but /a/odom stands still" in result["faults"]["a", "motion"]
    assert result["robots"]["a"]["twist"] == "plain"


@pytest.mark.parametrize(("w", "mount"), [(1.0, ((0.1, 0.0, 0.0), False)), (0.0, None), (nan, None)])
def test_only_a_rotation_gives_a_mount(w, mount):
    shift, turn = SimpleNamespace(x=0.1, y=0.0, z=0.0), SimpleNamespace(x=0.0, y=0.0, z=0.0, w=w)
    link = SimpleNamespace(
        header=SimpleNamespace(frame_id="base"),
        child_frame_id="laser",
        transform=SimpleNamespace(translation=shift, rotation=turn),
    )
    assert mount_in([SimpleNamespace(transforms=[link])], "base", "laser") == mount


def test_static_transforms_give_the_mount(tmp_path, capsys):
    def link(parent, child, x, roll, yaw):
        rotation = dict(zip("xyzw", Rotation.from_euler("xz", [roll, yaw]).as_quat(), strict=True))
        transform = {"translation": {"x": x, "z": 0.1}, "rotation": rotation}
        return {"header": {"frame_id": parent}, "child_frame_id": child, "transform": transform}

    links = [link("base_footprint", "deck", 0.02, 0.0, pi / 2), link("deck", "laser", 0.03, pi, 0.0)]
    path = write_mission(tmp_path)
    more = [("/tf_static", "tf2_msgs/msg/TFMessage", {"transforms": links})]
    bag = record(tmp_path / "bag", load_mission(path), 2, alone=True, more=more)
    assert "at [0.02, 0.03, 1.571], upside down" in doctor(capsys, path, bag)["faults"]["a", "mount"]
    changes = doctor(capsys, path, bag, "--write", tmp_path / "measured.yaml")["changes"]
    assert changes == {"platform.sensor.mount": [0.02, 0.03, 1.5708], "platform.sensor.upside_down": True}


def on(topic, edit):
    return lambda name, number, fields: name == topic and edit(number, fields)


def pose(fields):
    return fields["pose"]["pose"]


SPOILT = {
    "an orientation of length 0": (
        "odometry",
        on("/odom", lambda n, f: pose(f).update(orientation={"w": 0.0})),
    ),
    "NaN or infinity in its twist": (
        "odometry",
        on("/odom", lambda n, f: n == 9 and f["twist"]["twist"]["angular"].update(z=nan)),
    ),
    "jumps farther": ("odometry", on("/odom", lambda n, f: n > 9 and pose(f).update(position={"x": 9.0}))),
    "jumps to and fro": (
        "publisher",
        on("/odom", lambda n, f: n % 2 and pose(f).update(position={"x": 9.0})),
    ),
    "mixes the frames laser and rear": (
        "publisher",
        on("/scan", lambda n, f: n % 2 and f["header"].update(frame_id="rear")),
    ),
    "alternates between different scenes": (
        "publisher",
        on("/scan", lambda n, f: n % 3 or f.update(ranges=0.7 * f["ranges"])),
    ),
    "cover 180°, not 360°": ("rays", on("/scan", lambda n, f: f.update(ranges=f["ranges"][:180]))),
    "max_range 3 m, not 4 m": ("range", on("/scan", lambda n, f: f.update(range_max=3.0))),
    "gives metres": ("range", on("/scan", lambda n, f: f.update(ranges=1000 * f["ranges"]))),
    "cover 1°": ("rays", on("/scan", lambda n, f: f.update(ranges=f["ranges"][:1]))),
    "angles are not finite": ("type", on("/scan", lambda n, f: f.update(angle_min=nan))),
    "stamps count from zero": (
        "clock",
        lambda _, n, f: f["header"]["stamp"].update(sec=f["header"]["stamp"]["sec"] % 1000 + 5),
    ),
}


@pytest.mark.parametrize("words", SPOILT)
def test_it_names_what_a_drivers_messages_show(words, tmp_path, capsys):
    kind, change = SPOILT[words]
    path = write_mission(tmp_path)
    result = doctor(capsys, path, record(tmp_path / "bag", load_mission(path), 3, alone=True, change=change))
    assert set(result["faults"]) == {("a", kind)}
    assert words in result["faults"]["a", kind]
    assert "the bag has no topics of it" in unchecked(result, "b")


def test_it_names_wild_ranges_thin_robots_and_degrees(tmp_path, capsys):
    path = write_mission(tmp_path)
    path.write_text(path.read_text().replace("  a:\n", "  a:\n    heading: 710\n"))  # 113 turns
    hardware = {"sensor": {"outliers": 0.02}, "body": {"visible_radius": 0.035}}
    world = load_mission(write_mission(tmp_path, "world.yaml", platform=hardware))
    faults = doctor(capsys, path, record(tmp_path / "bag", world, 3))["faults"]
    assert "710 looks like degrees" in faults["fleet", "file"]
    assert "set `platform.body.visible_radius` to 0.03" in faults["fleet", "radius"]
    assert "set `platform.sensor.outliers` to 0.0" in faults["a", "noise"]


@NEEDS_RECORDINGS
def test_a_real_turtlebot3_is_measured_and_has_sound_drivers(tmp_path, capsys):
    path, bag = (
        write_mission(tmp_path, platform="turtlebot3_burger"),
        RECORDINGS / "sensors/turtlebot3_lds02_drive",
    )
    result = doctor(capsys, path, bag, "--write", tmp_path / "measured.yaml")
    assert not result["faults"]
    platform = load_mission(tmp_path / "measured.yaml").platform
    assert (platform.sensor.rays, platform.sensor.rate) == (
        pytest.approx(260, abs=2),
        pytest.approx(8.7, abs=0.1),
    )
    assert (platform.base.twist, result["measured"]["platform.sensor.mount"]) == (
        "stamped",
        [-0.032, 0.0, 0.0],
    )
    assert "platform.sensor.max_range" in result["unmeasured"]  # its driver declares 100 m


@NEEDS_RECORDINGS
def test_a_real_neato_has_its_lidar_turned_round(tmp_path, capsys):
    path, bag = write_mission(tmp_path), RECORDINGS / "sensors/neato_drive_square"
    assert "turned by 180°" in doctor(capsys, path, bag)["faults"]["a", "mount"]
    result = doctor(capsys, path, bag, "--write", tmp_path / "measured.yaml")
    assert (result["faults"], result["changes"]["platform.sensor.mount"]) == ({}, [-0.084, 0.0, 3.1416])
