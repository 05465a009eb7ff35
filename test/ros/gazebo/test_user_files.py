"""The fleet in the user's world, and of the user's robots."""

import json
import math
from xml.etree import ElementTree

import numpy as np
import pytest
import yaml

from stcq_ros.cli.main import main
from stcq_ros.mission.load import load_mission, parse_mission
from stcq_ros.ros.gazebo.export import export_of
from stcq_ros.ros.gazebo.release import RELEASES
from stcq_ros.ros.gazebo.setting import setting_of
from stcq_ros.ros.gazebo.shapes import own_pose, pose_in
from stcq_ros.sim.world import World
from support.live import write_mission

pytestmark = pytest.mark.usefixtures("untuned")

GROUND = """<model name="ground"><static>1</static><link name="l"><collision name="c">
    <geometry><plane><normal>0 0 1</normal></plane></geometry></collision></link></model>"""
WORLD = f"""<sdf version="1.7"><world name="hall">{GROUND}
    <physics type="ode"><max_step_size>0.001</max_step_size></physics>
    <plugin filename="ignition-gazebo-physics-system" name="ignition::gazebo::systems::Physics"/>
    <include><uri>model://pillar</uri><pose>5 0 0 0 0 0</pose></include></world></sdf>"""
PILLAR = """<sdf version="1.7"><model name="pillar"><static>1</static><link name="l"><collision name="c">
    <geometry><cylinder><radius>0.3</radius><length>2</length></cylinder></geometry></collision></link></model></sdf>"""
DRIVE = """<plugin filename="gz-sim-diff-drive-system" name="gz::sim::systems::DiffDrive">
    <topic>go</topic><tf_topic>/tf</tf_topic></plugin>"""
# A robot with a Burger's figures. Its wheel reaches 1 cm below its origin.
MODEL = f"""<sdf version="1.8"><model name="mine"><pose>9 9 9 0 0 0</pose>
    <link name="base"><visual name="v"><geometry><mesh><uri>meshes/body.obj</uri></mesh></geometry></visual>
      <sensor name="i" type="imu"><topic>/imu</topic></sensor></link>
    <link name="wheel"><pose relative_to="base">0 0 0.02 0 0 0</pose>
      <collision name="c"><geometry><sphere><radius>0.03</radius></sphere></geometry></collision></link>
    <link name="mast"><pose>0.1 0 0.1 0 0 3.14159</pose>
      <visual name="v"><geometry><box><size>0.07 0.07 0.2</size></box></geometry></visual>
      <sensor name="lds" type="gpu_lidar"><pose>0.132 0 0.07 0 0 3.14159</pose><update_rate>5</update_rate>
        <lidar><range><min>0.001</min></range></lidar></sensor>
    </link>{DRIVE}</model></sdf>"""


@pytest.fixture
def export(tmp_path, capsys):
    """Exports two Burgers from files laid out as in a ROS package. Gives the JSON, or the complaint."""

    def run(*words, world=None, model=None, platform="turtlebot3_burger"):
        files = {
            "worlds/hall.world": world,
            "models/pillar/model.sdf": PILLAR,
            "models/mine/model.sdf": model,
            "models/mine/meshes/body.obj": "v 0 0 0\nv 0.1 0 0\nv 0 0.1 0.1\nf 1 2 3",
        }
        for name, text in files.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(text or "")
        words += (f"--world={tmp_path}/worlds/hall.world",) if world else ()
        words += (f"--model={tmp_path}/models/mine",) if model else ()
        mission = write_mission(tmp_path, apart=0.8, gap=0.6, platform=platform, namespace="/lab")
        status = main(
            ["export", str(mission), "--out", str(tmp_path / "out"), "--gazebo=harmonic", "--json", *words]
        )
        printed = capsys.readouterr()
        if status:
            assert (status, (tmp_path / "out").exists()) == (2, False)
            return printed.err
        result = json.loads(printed.out)
        result["sdf"] = ElementTree.parse(result["world"]).find("world")
        result["entries"] = yaml.safe_load((tmp_path / "out/bridge.yaml").read_text())
        return result

    return run


def systems(element):
    return sorted(plugin.get("name").split("::")[-1] for plugin in element.findall("plugin"))


def test_the_world_keeps_what_it_has_and_gains_the_systems_and_the_fleet(export, tmp_path):
    result = export("--place=-3,2", world=WORLD)
    world, true = result["sdf"], World(load_mission(tmp_path / "mission.yaml"), 0)
    assert systems(world) == ["Physics", "SceneBroadcaster", "Sensors", "UserCommands"]
    assert [model.get("name") for model in world.findall("model")] == ["ground", "a", "b"]
    assert (world.findtext("include/uri"), world.findtext("physics/max_step_size")) == (
        "model://pillar",
        "0.01",
    )
    for name, base in true.bases.items():
        assert complex(*own_pose(world.find(f"model[@name='{name}']"))[:2, 3]) == pytest.approx(
            base.centre - 3 + 2j
        )
    assert (result["resource_path"], result["warnings"]) == ([str(tmp_path / "models")], [])
    assert "/world/hall/model/a/pose" in [entry["gz_topic_name"] for entry in result["entries"]]


def test_robots_with_no_start_positions_are_scattered_clear_of_the_worlds_things(tmp_path):
    (tmp_path / "hall.sdf").write_text(WORLD.replace("model://pillar", "pillar.sdf"))
    (tmp_path / "pillar.sdf").write_text(PILLAR)
    mission = parse_mission(
        "platform: turtlebot3_burger\nrobots: [a, b, c]\nformation: {shape: line, spacing: 0.6}"
    )
    setting = setting_of(world=str(tmp_path / "hall.sdf"), place="5,0")
    for seed in range(8):
        text = export_of(mission, RELEASES["harmonic"], seed, setting, {}).files["world.sdf"]
        robots = ElementTree.fromstring(text).findall("world/model")[1:]
        assert 0.3 + 0.105 < min(abs(complex(*own_pose(robot)[:2, 3]) - 5) for robot in robots) < 1.5


def test_what_is_not_on_this_computer_is_said_to_be_unchecked(export):
    (warning,) = export(world=WORLD.replace(GROUND, "<include><uri>model://far</uri></include>"))["warnings"]
    assert "Not checked" in warning
    assert "model://far" in warning


@pytest.mark.parametrize("gui", ["", '<gui><plugin filename="MinimalScene" name="mine"/></gui>'])
def test_the_window_opens_on_the_fleet(export, gui):
    world = export("--place=-30,20", world=WORLD.replace(GROUND, GROUND + gui))["sdf"]
    (scene,) = world.findall("gui/plugin[@filename='MinimalScene']")
    assert (len(world.findall("gui/plugin")) == 1) == bool(gui)
    camera = own_pose(
        ElementTree.fromstring(f"<camera><pose>{scene.findtext('camera_pose')}</pose></camera>")
    )
    for name in "ab":
        ahead, left, up, _ = np.linalg.solve(camera, own_pose(world.find(f"model[@name='{name}']"))[:, 3])
        assert math.hypot(left, up) < 0.5 * ahead
        assert 0.21 / (2.0 * ahead) > 0.04  # of the window's width


@pytest.mark.parametrize(
    ("words", "files", "complaint"),
    [
        (["--place=4.3,0.1"], {"world": WORLD}, "b would stand inside pillar::l::c"),
        (["--place=0,0,1"], {"world": WORLD}, "a would have no floor"),
        ([], {"world": WORLD.replace(GROUND, "")}, "a would have no floor"),
        ([], {"world": WORLD.replace('"ground"', '"b"')}, "already has something called b"),
        ([], {"world": WORLD.replace("5 0 0 0", "5 0 nan 0")}, "is not 6 finite"),
        ([], {"world": WORLD[:-9]}, "not well-formed"),
        ([], {"world": MODEL}, "name a world file"),
        (["--world=nothing.sdf"], {}, "cannot read"),
        (["--place=1,2"], {}, "give `world` too"),
        (["--place=1;2"], {"world": WORLD}, "is not X,Y"),
        (["--place=1,inf"], {"world": WORLD}, "is not X,Y"),
        (["--step=0.1"], {}, "from 0.0001 to 0.02"),
        (["--marker"], {}, "give `model` too"),
        ([], {"model": "<robot/>"}, "gz sdf -p"),
        (
            [],
            {"model": MODEL.replace(DRIVE, '<plugin filename="libgazebo_ros_diff_drive.so"/>')},
            "Gazebo Classic",
        ),
        ([], {"model": MODEL.replace("gpu_lidar", "ray")}, "`gpu_lidar`"),
        ([], {"model": MODEL, "platform": "tof_omni"}, "`base: {kind: differential}`"),
        ([], {"model": MODEL, "platform": "turtlebot3_waffle"}, "`sensor: {mount: [-0.032, 0, 0]}`"),
        ([], {"model": MODEL.replace("0.07 0 0 3", "0.07 3.14 0 3")}, "upside down"),
        ([], {"model": MODEL.replace(">5<", ">2<")}, "`sensor: {rate: 2}`"),
        ([], {"model": MODEL.replace("0.07 0.2", "0.07 0.1")}, "cannot see each other"),
    ],
)
def test_what_would_not_work_is_refused_with_its_cure(export, words, files, complaint):
    assert complaint in export(*words, **files)


def test_each_robot_is_the_model_with_topics_of_its_own_which_the_bridge_carries(export, tmp_path):
    result = export(model=MODEL)
    bridged = {entry["ros_topic_name"]: entry for entry in result["entries"]}
    assert "Imu" in systems(result["sdf"])
    for name in "ab":
        model = result["sdf"].find(f"model[@name='{name}']")
        assert systems(model) == ["DiffDrive", "PosePublisher"]
        assert model.findtext("link/visual/geometry/mesh/uri") == str(
            tmp_path / "models/mine/meshes/body.obj"
        )
        assert model.findtext("plugin/tf_topic") == f"/model/{name}/tf"
        ends = {
            "cmd_vel": "plugin/topic",
            "odom": "plugin/odom_topic",
            "scan": "link/sensor[@name='lds']/topic",
            "imu": "link/sensor[@name='i']/topic",
        }
        for topic, path in ends.items():
            entry = bridged[f"/lab/{name}/{topic}"]
            assert entry["gz_topic_name"] == model.findtext(path)
            assert (f"/{name}/" in entry["gz_topic_name"], entry.get("lazy", False)) == (True, topic == "imu")


@pytest.mark.parametrize("tag", ["gz_frame_id", "ignition_frame_id", "frame_id"])
def test_the_robots_sensors_do_not_share_the_name_of_a_frame(export, tag):
    world = export(model=MODEL.replace("</sensor>", f"<{tag}>on_board</{tag}></sensor>"))["sdf"]
    assert len(world.findall("model/link/sensor")) == 4
    assert "on_board" not in world.itertext()


def test_the_models_pose_is_the_bodys_centre_and_its_wheels_touch_the_floor(export, tmp_path):
    model = export(model=MODEL)["sdf"].find("model[@name='b']")
    base = World(load_mission(tmp_path / "mission.yaml"), 0).bases["b"]
    assert own_pose(model)[:3, 3] == pytest.approx([base.centre.real, base.centre.imag, 0.01])
    links = {link.get("name"): pose_in(model, link)[:3, 3] for link in model.findall("link")}
    assert np.array(list(links.values())) == pytest.approx(
        np.array([[0.032, 0, 0], [0.032, 0, 0.02], [0.132, 0, 0.1]])
    )


def test_a_marker_stands_at_the_centre_across_the_beam(export):
    model = export("--marker", model=MODEL.replace("0.07 0.2", "0.07 0.1"))["sdf"].find("model[@name='a']")
    mast = model.find("link[@name='mast']")
    marker = mast.find("visual[@name='stcq_marker_visual']")
    assert pose_in(model, marker, mast)[:3, 2:] == pytest.approx(
        np.array([[0, 0], [0, 0], [1, 0.17]]), abs=1e-6
    )
    assert marker.findtext("geometry/cylinder/radius") == "0.035"
    assert mast.findtext("sensor/lidar/range/min") == "0.12"  # or the robot would see nothing else


def test_a_drive_without_odometry_gets_that_of_its_base_frame(export):
    drive = '<plugin name="gz::sim::systems::VelocityControl"/>'
    model = export(model=MODEL.replace(DRIVE, drive))["sdf"].find("model[@name='a']")
    odometry = model.find("plugin[@name='gz::sim::systems::OdometryPublisher']")
    assert (odometry.findtext("odom_topic"), odometry.findtext("xyz_offset")) == (
        "/model/a/odometry",
        "0.032 0 0",
    )
