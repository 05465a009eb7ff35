"""Bags of simulated drivers alone, as a user records them before any agent has run, and the doctor's word on them."""

import json

import yaml

from stcq_ros.analysis.bag import BagWriter, encode
from stcq_ros.cli.main import main
from stcq_ros.robot.formats import topics
from stcq_ros.robot.formats.quaternions import quaternion_of
from stcq_ros.robot.perception.sensors import MESSAGE_TYPES, sensor_topics
from stcq_ros.sim.world import World

from .mission_files import ROOT

EPOCH = 1.7e9

UNLIKE_ANY_PRESET = {
    "body": {"radius": 0.12, "visible_radius": 0.05},
    "sensor": {
        "topic": "lidar/points",
        "rays": 450,
        "rate": 8,
        "mount": [0, 0, 1.5708],
        "upside_down": True,
        "min_range": 0.06,
        "max_range": 6,
        "noise": 0.006,
        "dropouts": 0.02,
        "outliers": 0.01,
        "sweep": "before_stamp",
        "first_angle": 0,
        "no_return": "nan",
    },
    "base": {
        "kind": "differential",
        "max_speed": 0.3,
        "tracking_error": 0.08,
        "twist": "plain",
        "command_topic": "drive/twist",
        "odometry_topic": "wheels/odometry",
        "odometry_rate": 12,
    },
}
OWN_POSTS = [[x, y, 0.004] for x in (-0.075, 0.075) for y in (-0.075, 0.075)]


def write_hexagon(path, **keys):
    """The shipped hexagon, with some top-level keys replaced."""
    content = yaml.safe_load((ROOT / "config/hexagon.yaml").read_text("utf-8"))
    del content["tolerance"]
    path.write_text(yaml.safe_dump(content | keys, sort_keys=False))
    return path


def record(
    path, mission, seconds=4.0, *, seed=0, prepare=None, drive=None, change=None, alone=False, more=()
):
    """Record the drivers of the mission's world, or of its first robot `alone` with no namespace.

    `prepare(world)` may alter the world, `drive(time)` gives the first robot's speed and turn rate, and
    `change(topic, number, fields)` may alter a message. `more` holds (topic, type, fields) of other messages.
    """
    world, platform, counts = World(mission, seed), mission.platform, {}
    (prepare or (lambda _: None))(world)
    rates = {"odometry": platform.base.odometry_rate, "scan": platform.sensor.rate}
    steps = sorted((n / rate, what) for what, rate in rates.items() for n in range(1, int(seconds * rate)))
    with BagWriter(path) as bag:

        def write(topic, kind, fields):
            counts[topic] = counts.get(topic, -1) + 1
            if change:
                change(topic, counts[topic], fields)
            if not counts[topic]:
                bag.add_topic(topic, kind)
            bag.write(topic, round((EPOCH + world.time) * 1e9), encode(kind, fields))

        for message in more:
            write(*message)
        for time, what in steps:
            if time > world.time:
                world.advance(time)
            if drive:
                speed, turn = drive(time)
                world.bases[mission.names[0]].drive(speed, 0.0, turn, time)
            for name in mission.names[: 1 if alone else None]:
                home = "" if alone else topics.of(mission.namespace, name)
                if what == "odometry":
                    write(
                        f"{home}/{platform.base.odometry_topic}",
                        "nav_msgs/msg/Odometry",
                        _odometry(world, name),
                    )
                    continue
                stamp, parts = world.scans(name)
                for part, fields in parts.items():
                    topic, kind = (
                        f"{home}/{sensor_topics(mission, name)[part]}",
                        MESSAGE_TYPES[platform.sensor.kind],
                    )
                    write(topic, kind, {"header": _header(stamp, "laser"), **fields()})
    return path


def doctor(capsys, mission, bag, *words):
    """The result of `stcq doctor --bag`, with `faults` as `faults_of` gives them."""
    status = main(["doctor", str(mission), "--bag", str(bag), "--json", *map(str, words)])
    printed = capsys.readouterr()
    assert printed.out, printed.err
    result = json.loads(printed.out)
    assert status == (0 if result["healthy"] else 1)
    return result | {"faults": faults_of(result)}


def faults_of(result):
    """The texts of the findings, by robot and kind."""
    faults = {}
    for found in result["findings"]:
        key = found["robot"], found["kind"]
        faults[key] = faults.get(key, "") + f"{found['problem']}: {found['cure']}\n"
    return faults


def _odometry(world, name):
    (x, y, yaw), (forward, leftward, turn) = world.bases[name].odometry, world.bases[name].twist
    return {
        "header": _header(world.time, "odom"),
        "child_frame_id": "base_footprint",
        "pose": {"pose": {"position": {"x": x, "y": y}, "orientation": quaternion_of(yaw)}},
        "twist": {"twist": {"linear": {"x": forward, "y": leftward}, "angular": {"z": turn}}},
    }


def _header(time, frame):
    whole, part = divmod(round((EPOCH + time) * 1e9), 10**9)
    return {"stamp": {"sec": whole, "nanosec": part}, "frame_id": frame}
