"""Bags of simulated fleets, as a recorder would leave them, and altered copies of bags. No ROS is needed."""

import json
import random
import struct
from dataclasses import replace
from math import cos, sin
from types import SimpleNamespace

from stcq_ros.analysis.bag import Bag, BagWriter, Record, decode, encode
from stcq_ros.cli.main import main
from stcq_ros.mission.designer import design_mission
from stcq_ros.robot import actions, events
from stcq_ros.robot.formats import topics
from stcq_ros.robot.formats.trace import CHUNK_PERIOD, TraceBuffer, frame_checksum, info_text
from stcq_ros.robot.perception.sensors import MESSAGE_TYPES, sensor_topics
from stcq_ros.robot.robot import Robot
from stcq_ros.sim.bodied import refereed
from stcq_ros.sim.fleet import Fleet

EPOCH = 1.7e9
STRING, ODOMETRY, POSE = "std_msgs/msg/String", "nav_msgs/msg/Odometry", "geometry_msgs/msg/PoseStamped"
_BLANKS = {ODOMETRY: (encode(ODOMETRY, {}), 7 + 36 + 6 + 36), POSE: (encode(POSE, {}), 7)}

TRIANGLE = """
robots:
  a: {start: [0.75, -0.15], slot: [0.45, 0.0]}
  b: {start: [-0.35, 0.65], slot: [-0.225, 0.39]}
  c: {start: [-0.45, -0.55], slot: [-0.225, -0.39]}
edges: [[a, b], [b, c], [a, c]]
"""
PLANNED = """
motion: planned
robots:
  a: {start: [0.0, 0.0]}
  b: {start: [1.7, 0.2]}
  c: {start: [0.9, -0.5]}
  d: {start: [0.6, 0.7]}
formation: {shape: circle, spacing: 0.6}
formations:
  wedge: {shape: wedge, spacing: 0.6}
route: [{duration: 2}, {duration: 14, move: [0.4, 0.0], turn: 1.2}, {duration: 2, shape: wedge}]
"""


class RecordedFleet(Fleet):
    """A simulated fleet whose messages pass through CDR and into bags. A context manager.

    `bags` is one folder, or one for each robot, whose recorder then runs on that robot's clock. Nothing is
    recorded before the time `begin`. `clocks` are added to robots' clocks.
    """

    def __init__(self, mission, bags, seed=0, *, begin=0.0, clocks=None, stamped=True):
        self._apart = isinstance(bags, dict)
        shared = None if self._apart else BagWriter(bags)
        self._writers = {name: shared or BagWriter(bags[name]) for name in mission.names}
        self._begin, self._stamped = begin, stamped
        self._journals, self._infos, self._checksums = {}, {}, {}
        self._topics = set()
        self._boots = random.Random(seed)
        super().__init__(mission, design_mission(mission), seed)
        for name, host in self.hosts.items():
            host.clock_offset = EPOCH + (clocks or {}).get(name, 0.0)
        self.observers.append(self._record)
        self.every(CHUNK_PERIOD, self._flush_all, CHUNK_PERIOD)
        self.every(0.1, self._record_truth, 0.0)
        self.referee = refereed(self)  # after the truth, which brings the world up to date for it

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self._flush_all()
        for writer in self._writers.values():
            writer.close()

    def boot(self, name):
        super().boot(name)
        boot = self._boots.getrandbits(32)
        self.hosts[name].robot = Robot(self.mission, self.design, name, autostart=True, boot=boot)
        self._journals[name], self._checksums[name] = TraceBuffer(boot), []
        self._infos[name] = info_text(self.mission, self.design, name, autostart=True, boot=boot)

    def end(self, name, *, cleanly):
        super().end(name, cleanly=cleanly)
        if cleanly:
            self._flush(name)
        del self._journals[name]

    def deliver(self, name, event):
        if isinstance(event, events.Frame):
            kind = MESSAGE_TYPES[self.mission.platform.sensor.kind]
            stamp, header = _header(event.stamp * self._stamped)
            data = encode(kind, {**_fields(event.message()), "header": header})
            self._write(name, sensor_topics(self.mission, name)[event.part], kind, data)
            event = replace(event, stamp=stamp, message=lambda: decode(Record("", kind, 0, data)))
            self._checksums[name].append(frame_checksum(data))
        elif isinstance(event, events.Odometry):
            stamp, header = _header(event.stamp * self._stamped)
            data = _posed(
                ODOMETRY, header, event.x, event.y, event.yaw, (event.forward, event.leftward, event.turn)
            )
            self._write(name, self.mission.platform.base.odometry_topic, ODOMETRY, data)
            event = replace(event, stamp=stamp)
        super().deliver(name, event)

    def _record(self, name, time, event, done):
        self._journals[name].rows.append((time + self.hosts[name].clock_offset, event, done))
        for action in done:
            if isinstance(action, actions.SendIndex):
                self._publish(name, topics.INDEX, "std_msgs/msg/Int64MultiArray", {"data": action.data})
            elif isinstance(action, actions.SendBeacon):
                self._publish(name, topics.BEACON, "std_msgs/msg/UInt8MultiArray", {"data": action.data})

    def _record_truth(self):
        self.catch_up()
        for name, base in self.world.bases.items():
            data = _posed(POSE, _header(EPOCH + self.time)[1], base.centre.real, base.centre.imag, base.yaw)
            self._write(name, topics.GROUND_TRUTH, POSE, data)

    def _flush_all(self):
        for name in self._journals:
            self._flush(name)

    def _flush(self, name):
        checksums, self._checksums[name] = iter(self._checksums[name]), []
        if self.time < self._begin:
            self._journals[name].drop()
            return
        if name in self._infos:
            self._publish(name, topics.INFO, STRING, {"data": self._infos.pop(name)})
        chunk = json.loads(self._journals[name].take())
        for _, event, *_ in chunk["rows"]:
            if event[0] == "Frame":
                event[3:] = [next(checksums)]
        self._publish(name, topics.TRACE, STRING, {"data": json.dumps(chunk, separators=(",", ":"))})

    def _publish(self, name, topic, kind, fields):
        self._write(name, topic, kind, encode(kind, fields))

    def _write(self, name, topic, kind, data):
        if self.time >= self._begin:
            writer, topic = self._writers[name], topics.of(self.mission.namespace, name, topic)
            if topic not in self._topics:
                self._topics.add(topic)
                writer.add_topic(topic, kind)
            clock = self.hosts[name].clock_offset if self._apart else EPOCH
            writer.write(topic, round((self.time + clock) * 1e9), data)


def copy_bag(source, target, change):
    """Copy a bag, passing each record through `change`, which gives a record or None to drop it."""
    bag = Bag([source])
    with BagWriter(target) as writer:
        for topic, kind in bag.topics.items():
            writer.add_topic(topic, kind)
        for record in filter(None, map(change, bag.messages())):
            writer.write(record.topic, record.time_ns, record.data)
    return target


def on(topic, number, change):
    """A change for `copy_bag` to one message of a topic, counted from 0."""
    seen = iter(range(10**9))
    return lambda record: change(record) if record.topic == topic and next(seen) == number else record


def edited(edit):
    """A change that lets `edit` alter a message's fields in place."""

    def change(record):
        fields = _fields(decode(record))
        edit(fields)
        return record._replace(data=encode(record.type, fields))

    return change


def edited_json(edit):
    """The same for the content of `stcq/info` or `stcq/trace`."""

    def edit_text(fields):
        content = json.loads(fields["data"])
        edit(content)
        fields["data"] = json.dumps(content)

    return edited(edit_text)


def rows_of(bag, robot):
    """A robot's whole trace."""
    chunks = Bag([bag]).messages([topics.of("", robot, topics.TRACE)])
    return [row for record in chunks for row in json.loads(decode(record).data)["rows"]]


def stcq(capsys, *words):
    """Run a command with `--json`; give its status and its result."""
    status = main([*map(str, words), "--json"])
    out = capsys.readouterr().out
    return status, json.loads(out) if out else None


def _header(seconds):
    """A stamp as it is after a trip through a message, and that message's header."""
    whole, part = divmod(round(max(seconds, 0.0) * 1e9), 10**9)
    return whole + part * 1e-9, {"stamp": {"sec": whole, "nanosec": part}}


def _posed(kind, header, x, y, yaw, twist=None):
    """Fill in a blank message, since `encode` would take most of the time that a long bag needs."""
    blank, numbers_from_pose_on = _BLANKS[kind]
    data = bytearray(blank)
    struct.pack_into("<iI", data, 4, *header["stamp"].values())
    pose = (x, y, 0.0, 0.0, 0.0, sin(yaw / 2.0), cos(yaw / 2.0))
    struct.pack_into("<7d", data, len(data) - 8 * numbers_from_pose_on, *pose)
    if twist:
        struct.pack_into("<6d", data, len(data) - 8 * (6 + 36), *twist[:2], 0.0, 0.0, 0.0, twist[2])
    return bytes(data)


def _fields(message):
    if isinstance(message, list):
        return [_fields(item) for item in message]
    if isinstance(message, SimpleNamespace) or hasattr(message, "__msgtype__"):
        named = {name: value for name, value in vars(message).items() if name[0].islower()}
        return {name: _fields(value) for name, value in named.items()}
    return message.copy() if hasattr(message, "copy") else message
