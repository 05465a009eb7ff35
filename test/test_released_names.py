"""Every name of release 0.1.0 that a script may rely on still works. Add to these lists; never take from them.

Names are written out, and not imported, so that a rename in the source cannot carry its test along.
"""

import ast
import csv
import inspect
import json
import os
import runpy
from importlib import import_module
from importlib.metadata import EntryPoint
from importlib.util import find_spec
from pathlib import Path
from typing import get_args

import pytest
import yaml

import stcq_ros
from stcq_ros.analysis.bag import Bag, decode
from stcq_ros.cli.main import parse
from stcq_ros.robot import actions, events
from stcq_ros.robot.formats.trace import field_names
from support import live
from support.bags import copy_bag, edited, on, stcq
from support.live import NEEDS_ROS, PATIENCE, ROOT, Domain, LiveFleet, write_mission

BAG = ROOT / "test/analysis/stored/release_0_1_0.mcap.zstd"

EXPORTS = "Design InputError Mission Operator Outcome RunError design_mission load_mission simulate"
MISSION = "names edges duration tolerance shapes"
DESIGN = """certificate lambda2 gamma_inf initial_bound levels min_levels index_bits gain decay initial_range
    range_floor dead_band threshold max_interval min_interval"""
OUTCOME = "names times errors positions events settling_time contacts notes summary"
ROBOT_STATUS = "state reason shape formed verified_error"
OPERATOR_METHODS = {
    "start": "",
    "stop": "",
    "reset": "",
    "status": "",
    "wait": "timeout",
    "shape": "name",
    "steer": "x y seconds",
}

PRESETS = "ideal tof_omni tof_ring tof_multizone turtlebot3_burger turtlebot3_waffle turtlebot4"
COMMAND_LINES = [
    "init",
    "init m.yaml --robots 2 --spacing 0.6 --start 0 0 --start 1 0 1.5",
    *(f"init --shape {shape}" for shape in ("circle", "line", "grid", "two_rows")),
    *(f"init --platform {preset}" for preset in PRESETS.split()),
    "design m.yaml --pin pinned.yaml",
    "simulate m.yaml --exact --seed 1 --events --plot figure.png",
    "run m.yaml --out run --seed 1 --events",
    "analyze one two --out report.html --compare --csv tables --figures figures --gif top.gif",
    "replay one two --mission m.yaml",
    "doctor m.yaml --timeout 5",
    "doctor m.yaml --bag b --write new.yaml",
    *(
        f"fleet {order} --timeout 5"
        for order in ("start", "stop", "reset", "status", "shape home", "wait", "heartbeat")
    ),
    *(f"export m.yaml --out world --gazebo {release} --seed 1" for release in ("fortress", "harmonic")),
    "export m.yaml --out world --world w.sdf --place 1,2 --model m.sdf --marker --step 0.01",
]

# In these JSON keys, a dot leads into an object, and `*` into every item of a list or an object.
VERDICT = "converged final_error settling_time samples_to_settle samples saturations contacts"
SIMULATE = f"{VERDICT} notes events.*.t events.*.robot events.*.index"
ROBOT_FIGURES = """samples shortest_interval median_interval min_interval intervals_below_min frames_delivered
    sensor_off_time median_delay max_delay lost_indices misses saturations stops restarts final_error"""
ANALYZE = {
    "": f"""{VERDICT} messages_read report csv missing warnings error_source error_to_bound duration
        closest_approach topics.*.type topics.*.messages radio.indices radio.beacons radio.periodic""",
    "legs.*.": "start end shape members certified_until",
    "radio.*.": "messages payload_bytes wire_bytes",
    "robots.*.": f"{ROBOT_FIGURES} causes frames_read.sample frames_read.guard frames_read.search",
}
REPLAY = {
    "": "decisions mismatches not_replayed warnings open_loop.changes",
    "frames.": "delivered read unread_missing unread_altered unread_unchecked",
    "open_loop.measurements.*.": "robot plan time neighbour recorded changed",
}
FIRST_MISMATCH = "robot row time since_start cause event recorded replayed inputs"
DOCTOR = {
    "": "healthy",
    "unchecked.*.": "robot what why",
    "findings.*.": "robot kind problem cure",
    "robots.*.": "sensor_rate odometry_rate clock_offset noise_ratio twist sees agent rays",
}

CSV_COLUMNS = {
    "samples.csv": "run time robot leg index_x index_y cause interval saturations missed",
    "error.csv": "run time error member_error bound certified source",
    "positions.csv": "run time robot x y source",
    "notes.csv": "run time robot level kind text",
    "robots.csv": f"""run robot {ROBOT_FIGURES} causes_start causes_threshold causes_max_interval causes_unknown
        frames_read_sample frames_read_guard frames_read_search""",
}

EXECUTABLES = "stcq stcq_agent stcq_player stcq_recorder stcq_viewer stcq_watchdog stcq_world"
LAUNCH_ARGUMENTS = {
    "fleet": "mission autostart record use_sim_time",
    "gazebo": "mission gui rviz record autostart seed domain world place model marker step",
    "replay": "bag rate rviz domain",
    "robot": "mission robot autostart record use_sim_time",
    "sim": "mission autostart rviz record seed use_sim_time domain",
    "view": "mission rviz",
}
PARAMETERS = {
    "agent": {"mission": "MISSION", "robot": "a", "autostart": True, "use_sim_time": True},
    "watchdog": {"topic": "wheels", "timeout": 0.5, "use_sim_time": True},
    "world": {"mission": "MISSION", "seed": 1, "publish_clock": True},
    "recorder": {"mission": "MISSION", "bag": "NEW", "robot": "a"},
    "viewer": {"mission": "MISSION", "prefix": "/fleet/replay"},
    "player": {"bag": str(BAG), "rate": 2.0},
}
AGENT_SENDS = {
    "/a/cmd_vel": "geometry_msgs/msg/TwistStamped",
    "/a/stcq/index": "std_msgs/msg/Int64MultiArray",
    "/a/stcq/beacon": "std_msgs/msg/UInt8MultiArray",
    "/a/stcq/info": "std_msgs/msg/String",
    "/a/stcq/trace": "std_msgs/msg/String",
    "/diagnostics": "diagnostic_msgs/msg/DiagnosticArray",
}
AGENT_HEARS = {
    "/a/scan": "sensor_msgs/msg/LaserScan",
    "/a/odom": "nav_msgs/msg/Odometry",
    "/b/stcq/index": "std_msgs/msg/Int64MultiArray",
    "/b/stcq/beacon": "std_msgs/msg/UInt8MultiArray",
    "/fleet/order": "std_msgs/msg/String",
    "/fleet/cmd_vel": "geometry_msgs/msg/TwistStamped",
    "/fleet/heartbeat": "std_msgs/msg/Empty",
}
OTHERS_SEND = {
    "world": "/a/ground_truth /clock",
    "viewer": "/fleet/markers",
    "player": "/fleet/replay/a/stcq/trace",
}
ROBOT_DIAGNOSTICS = """state shape certified next_sample neighbours fingerprint orders refusal samples saturations
    starts misses dropped lost_indices sample_frames search_frames guard_frames formed verified_error"""
WORLD_DIAGNOSTICS = "contacts closest"

# A row of the trace holds values by position, so only their number is fixed here, and the stored bags do the rest.
TRACE_EVENTS = {
    **{"Frame": 3, "Odometry": 4, "IndexHeard": 2, "BeaconHeard": 2, "Order": 1, "Steer": 3},
    **{"Heartbeat": 0, "Timer": 0, "Tick": 0, "Shutdown": 0},
}
TRACE_ACTIONS = {
    **{"Drive": 3, "SendIndex": 1, "SendBeacon": 1, "WakeAt": 1, "SensorPower": 1},
    **{"Note": 3, "Looked": 2, "Started": 12, "Sampled": 8},
}


def absent(names, present):
    return set(names.split()) - set(present)


def files_in(folder):
    return [path.name for path in folder.iterdir()]


def holds(value, path):
    if not path:
        return True
    if path[0] == "*":
        items = list(value.values() if isinstance(value, dict) else value)
        return bool(items) and all(holds(item, path[1:]) for item in items)
    return path[0] in value and holds(value[path[0]], path[1:])


def absent_keys(keys, result):
    """`keys` is a text, or texts by what their keys begin with."""
    groups = keys if isinstance(keys, dict) else {"": keys}
    paths = [head + key for head, group in groups.items() for key in group.split()]
    return [path for path in paths if not holds(result, path.split("."))]


def test_the_python_interface(tmp_path):
    assert not absent(EXPORTS, stcq_ros.__all__)
    mission = stcq_ros.load_mission(path=write_mission(tmp_path, duration=3))
    design = stcq_ros.design_mission(mission=mission)
    outcome = stcq_ros.simulate(mission=mission, seed=1, exact=True)
    for value, kind, names in (
        (mission, stcq_ros.Mission, MISSION),
        (design, stcq_ros.Design, DESIGN),
        (outcome, stcq_ros.Outcome, OUTCOME),
    ):
        assert isinstance(value, kind)
        assert not absent(names, dir(value))
    assert tuple(mission.shapes["home"]["b"]) == (0.6, 0.0)
    assert design.error_bound(0.0) > design.error_bound(10.0)
    assert not absent("time robot index", dir(outcome.events[0]))
    assert not absent(VERDICT, outcome.summary())
    assert issubclass(stcq_ros.RunError, Exception)
    with pytest.raises(stcq_ros.InputError):
        stcq_ros.load_mission(tmp_path / "absent.yaml")


@NEEDS_ROS
def test_the_operators_arguments():
    inspect.signature(stcq_ros.Operator).bind(timeout=1.0, heartbeat=True)
    for method, names in OPERATOR_METHODS.items():
        signature = inspect.signature(getattr(stcq_ros.Operator, method))
        by_name = signature.bind(None, **{name: name for name in names.split()})
        assert by_name == signature.bind(None, *names.split())


@pytest.mark.parametrize("line", COMMAND_LINES)
def test_commands_and_flags(line):
    assert parse([*line.split(), "--json"]).json


def test_the_version_flag(capsys):
    with pytest.raises(SystemExit):
        parse(["--version"])
    assert capsys.readouterr().out.strip() == stcq_ros.__version__


def test_the_json_of_the_commands_that_take_a_mission(tmp_path, capsys):
    assert not absent_keys("mission robots edges", stcq(capsys, "init", tmp_path / "new.yaml")[1])
    mission = write_mission(tmp_path, duration=3)
    assert not absent_keys(f"{DESIGN} fingerprint", stcq(capsys, "design", mission)[1])
    assert not absent_keys(SIMULATE, stcq(capsys, "simulate", mission, "--events")[1])
    exported = stcq(capsys, "export", mission, "--out", tmp_path / "world")[1]
    assert not absent_keys("gazebo world bridge rviz agents", exported)
    assert not absent("world.sdf bridge.yaml fleet.rviz agents.yaml", files_in(tmp_path / "world"))


def test_the_json_and_tables_of_analyze(tmp_path, capsys):
    result = stcq(capsys, "analyze", BAG, "--out", tmp_path / "report.html", "--csv", tmp_path / "csv")[1]
    assert not absent_keys(ANALYZE, result)
    for table, columns in CSV_COLUMNS.items():
        assert not absent(
            columns, next(csv.reader((tmp_path / "csv" / table).read_text("utf-8").splitlines()))
        )


def test_the_json_of_replay(tmp_path, capsys):
    def shift(fields):
        fields["data"][4] += 1

    altered = copy_bag(BAG, tmp_path / "bag", on("/a/stcq/index", 2, edited(shift)))
    assert not absent_keys({"first_mismatch.": FIRST_MISMATCH}, stcq(capsys, "replay", altered)[1])

    info = json.loads(decode(next(Bag([BAG]).messages(["/a/stcq/info"]))).data)
    assert not absent("format release robot autostart mission design boot", info)
    content = yaml.safe_load(info["mission"])
    content["platform"] = {"preset": content["platform"], "sensor": {"noise": 0.02}}
    (tmp_path / "other.yaml").write_text(yaml.safe_dump(content))
    assert not absent_keys(REPLAY, stcq(capsys, "replay", BAG, "--mission", tmp_path / "other.yaml")[1])


@pytest.mark.parametrize(
    ("union", "released"), [(events.Event, TRACE_EVENTS), (actions.Action, TRACE_ACTIONS)]
)
def test_the_traces_events_and_actions(union, released):
    assert set(released) <= {kind.__name__ for kind in get_args(union)}
    assert [name for name, count in released.items() if len(field_names(name)) < count] == []


@pytest.mark.parametrize(
    "name", [pytest.param(name, marks=[] if name == "stcq" else NEEDS_ROS) for name in EXECUTABLES.split()]
)
def test_executables(name, monkeypatch):
    declared = {}
    monkeypatch.setattr("setuptools.setup", lambda **keys: declared.update(keys))
    runpy.run_path(str(ROOT / "setup.py"))
    targets = dict(line.replace(" ", "").split("=") for line in declared["entry_points"]["console_scripts"])
    assert callable(EntryPoint(name, targets[name], "console_scripts").load())
    assert f"resource/libexec/{name}" in dict(declared["data_files"])["lib/stcq_ros"]
    assert os.access(ROOT / "resource/libexec" / name, os.X_OK)


def tree_of(path):
    return ast.parse(Path(path).read_text("utf-8"))


@pytest.mark.parametrize("name", LAUNCH_ARGUMENTS)
def test_launch_files_and_their_arguments(name):
    """Read from the text, since `launch` has no wheel. `launch_files/` runs them where it is installed."""
    support = tree_of(find_spec("stcq_ros.ros.bringup.launch_support").origin)
    shared = {node.targets[0].id: node.value for node in support.body if isinstance(node, ast.Assign)}
    declared = []
    for node in ast.walk(tree_of(ROOT / f"launch/{name}.launch.py")):
        if isinstance(node, ast.Call) and ast.unparse(node.func) == "launch_support.argument":
            first = node.args[0]
            declared.append(
                (shared[first.value.attr].elts[0] if isinstance(first, ast.Starred) else first).value
            )
    assert not absent(LAUNCH_ARGUMENTS[name], declared)


def types_by_topic(pairs):
    return {topic: kind for topic, kinds in pairs for kind in kinds}


@pytest.mark.live
@NEEDS_ROS
@pytest.mark.parametrize("kind", PARAMETERS)
def test_nodes_and_their_parameters(tmp_path, kind):
    from rclpy.parameter import Parameter

    places = {"MISSION": str(write_mission(tmp_path)), "NEW": str(tmp_path / "bag")}
    values = {name: places.get(value, value) for name, value in PARAMETERS[kind].items()}
    overrides = [Parameter(name, value=value) for name, value in values.items()]
    create = getattr(import_module(f"stcq_ros.ros.nodes.{kind}"), f"{kind.title()}Node")
    with Domain(tmp_path) as domain:
        node = domain.spin(lambda **options: create(parameter_overrides=overrides, **options))
        assert node.get_name() == f"stcq_{kind}"
        assert {name: node.get_parameter(name).value for name in values} == values
        sent = {publisher.topic_name for publisher in node.publishers}
        assert not absent(OTHERS_SEND.get(kind, ""), sent)


@pytest.mark.live
@NEEDS_ROS
def test_a_live_fleets_topics_diagnostics_and_json(tmp_path):
    path = write_mission(tmp_path, safety={"heartbeat": 1.0}, platform={"base": {"twist": "stamped"}})
    with LiveFleet(path) as fleet, stcq_ros.Operator(timeout=PATIENCE) as operator:
        fleet.start(autostart=False)
        fleet.until(lambda: all(fleet.says(name) for name in ("a", "b", "world")))
        assert not absent(ROBOT_DIAGNOSTICS, fleet.statuses["a"])
        assert not absent(WORLD_DIAGNOSTICS, fleet.statuses["world"])
        for released, ask in (
            (AGENT_SENDS, fleet.node.get_publisher_names_and_types_by_node),
            (AGENT_HEARS, fleet.node.get_subscriber_names_and_types_by_node),
        ):
            fleet.until(lambda: ("stcq_agent", "/a") in fleet.node.get_node_names_and_namespaces())
            fleet.until(lambda r=released, a=ask: r.items() <= types_by_topic(a("stcq_agent", "/a")).items())

        assert not absent(ROBOT_STATUS, dir(operator.status()["a"]))
        status = json.loads(live.stcq("fleet", "status", "--json", "--timeout", PATIENCE).stdout)
        assert not absent_keys({"robots.*.": ROBOT_STATUS}, status)
        other = write_mission(tmp_path, "other.yaml", gap=0.7)  # for a finding
        assert not absent_keys(
            DOCTOR, json.loads(live.stcq("doctor", other, "--json", "--timeout", 4).stdout)
        )


@pytest.mark.live
@NEEDS_ROS
def test_the_json_and_files_of_run(tmp_path):
    out = tmp_path / "run"
    done = live.stcq("run", write_mission(tmp_path, duration=1), "--out", out, "--events", "--json")
    assert not absent_keys(f"{SIMULATE} bag report", json.loads(done.stdout))
    assert not absent("bag report.html mission.yaml logs", files_in(out))
