"""Mission files for the tests of the loader, the schema and the manual."""

from dataclasses import is_dataclass
from pathlib import Path
from typing import get_args

import yaml

from stcq_ros.mission.fields import keys
from stcq_ros.mission.model import Mission

ROOT = Path(__file__).parents[2]
STORED = ROOT / "test/mission/stored"

_PAIR = "{a: {start: [0, 0], slot: [0, 0]}, b: {start: [1, 0], slot: [0.6, 0]}}"


def mission_text(robots=_PAIR, edges="[[a, b]]", **more):
    """A sound mission with `robots` on line 1, `edges` on line 2, and one more line for each other key."""
    return "".join(f"{name}: {value}\n" for name, value in {"robots": robots, "edges": edges, **more}.items())


def declared_keys(section=Mission, path=()):
    """The declaration of every key by its path, in which names and list positions are left out."""
    found = {}
    for name, entry in keys(section).items():
        found[(*path, name)] = entry
        for inner in filter(is_dataclass, (entry.type, *get_args(entry.type))):
            found |= declared_keys(inner, (*path, name))
    return found


def as_an_editor_reads(text):
    """The file as plain data, with `1e-3` a number as in YAML 1.2."""
    return yaml.safe_load(text.replace("4e-3", "0.004"))


def _robots(first="a", entry="{start: [0, 0]}"):
    robots = f"{{{first}: {entry}, b: {{start: [1, 0], slot: [0.6, 0]}}}}"
    return mission_text(robots, f"[[{first}, b]]")


def _platform(section, overrides):
    return mission_text(platform=f"{{{section}: {{{overrides}}}}}")


_UNPLACED = "{a: {start: [0, 0]}, b: {start: [1, 0]}}"


def open_slots(formation, robots=_UNPLACED, **more):
    """A mission with `formation` on line 3."""
    return mission_text(robots, formation=formation, **more)


BAD_VALUES = [
    (mission_text(motion="planed"), 3, "Did you mean `planned`?"),
    (open_slots("circle"), 3, "formation"),
    (open_slots("{shape: line, spacing: 0}"), 3, "formation.spacing"),
    (open_slots("{shape: line, spaceing: 0.6}"), 3, "Did you mean `spacing`?"),
    (mission_text(formations="{wide: {shape: line, spacing: -1}}"), 3, "formations.wide.spacing"),
    (mission_text(route="[{duration: 9, turn: 1 m}]", motion="planned"), 3, "turn"),
    (_platform("sensor", "model: LDS-02"), 3, "Did you mean `lds02`?"),
    (mission_text(world="{tilt: 0.7}"), 3, "If it is in degrees, write `0.7 deg`"),
    (mission_text(tolerence=0.1), 3, "tolerence: unknown key. Did you mean `tolerance`?"),
    (mission_text(gain=1), 3, "It belongs under `protocol`"),
    (mission_text(protocol="{gain:1}"), 3, "Put a space after the colon"),
    (mission_text(text="x"), 3, "unknown key"),
    (mission_text(version=2, wings=2), 3, "format 2, but this release reads up to 1. Update"),
    (mission_text(version=0), 3, "at least 1"),
    (mission_text(platform=""), 3, "nothing is not a choice"),
    (mission_text(platform="turtlebot3_buger"), 3, "Did you mean `turtlebot3_burger`?"),
    (mission_text(platform="{preset: [ideal]}"), 3, "Use one of: ideal, tof_omni"),
    (mission_text(protocol="{levels: 18}"), 3, "Use 17 or 19"),
    (mission_text(protocol="{levels: 18.5}"), 3, "a whole number"),
    (mission_text(protocol="{certificate: semi}"), 3, "Did you mean `seminorm`?"),
    (mission_text(protocol="{threshold: {a: 0.1, b: -1}}"), 3, "threshold.b: -1 is too small"),
    (mission_text(protocol="{threshold: [0.1, 0.1]}"), 3, "expected a number"),
    (mission_text(duration="true"), 3, "expected a number, but found `true`"),
    (mission_text(duration="16 m"), 3, "`m` is the unit of a length, but this is a time. Use one of: s,"),
    (mission_text(duration="16 fortnights"), 3, "Its units are: s, sec, ms, min, h"),
    (mission_text(duration="pi"), 3, "Write it like 0.5 or 500 ms"),
    (mission_text(tolerance="0,05"), 3, "Write a decimal point"),
    (mission_text(protocol="{levels: 19 cm}"), 3, "this is a plain number. Leave it out"),
    (_platform("sensor", "mount: [0, 90 deg, 0]"), 3, "unit of an angle, but this is a length"),
    (_platform("sensor", "mount: [0, 0, 9 cm]"), 3, "unit of a length, but this is an angle"),
    (_platform("sensor", "mount: [0, 0, -90]"), 3, "If it is in degrees, write `-90 deg`"),
    (_platform("sensor", "field_of_view: 360"), 3, "If it is in degrees, write `360 deg`"),
    (mission_text(platform="{heading_error: 2}"), 3, "at most 0.2 rad. If it is in degrees, write `2 deg`"),
    (_robots(entry="{start: [0, 0], heading: 90\ufffd}"), 1, "Save the file as UTF-8"),
    (_robots(entry="{start: [1, 2, 0.0]}"), 1, "third number: write [x, y]. If it is where the robot faces"),
    (_robots(entry="{start: {x: 1, y: 2}}"), 1, "in square brackets"),
    ("/**:\n  ros__parameters:\n    robots: {}", 2, "ROS parameter file, which a mission is not"),
    ("r1:\n  stcq_agent:\n    ros__parameters: {}", 3, "Remove this line and the node's name"),
    (mission_text(duration="−1"), 3, "U+2212 is not plain ASCII"),
    (mission_text(duration=""), 3, "found nothing"),
    (mission_text(duration=0), 3, "Give more than 0"),
    (mission_text(duration=".inf"), 3, "a finite number"),
    (mission_text(duration="1.0e+999"), 3, "too large"),
    (mission_text(safety="{guard: 1}"), 3, "true or false"),
    (mission_text(world="{posts: [[1, 2]]}"), 3, "[number, number, number]"),
    (mission_text(route="[{move: [1, 0]}]"), 3, "route[0]: the key `duration` is missing"),
    (mission_text(formations="{home: {a: [0, 0], b: [1, 0]}}"), 3, "Rename this one"),
    (mission_text(formations="{a b: {a: [0, 0], b: [1, 0]}}"), 3, "not a formation's name"),
    (mission_text(edges="[[a, b], [a, a]]"), 2, "edges[1]: a self-loop"),
    (mission_text(edges="[a, b]"), 2, "edges[0]: expected a list"),
    (mission_text(edges="[]"), 2, "2 parts: {a}, {b}. Add edges"),
    (mission_text("{a: {start: [0]}}"), 1, "at least two robots"),
    (mission_text("a b"), 1, "expected a mapping"),
    ("edges: [[a, b]]", 1, "the key `robots` is missing"),
    ("- a\n- b", 1, "expected a mapping of robots"),
    (_robots(entry="{start: [0,5, 1,5]}"), 1, "with decimal points"),
    (_robots(entry="{start: [0, 0], slot: []}"), 1, "one or two coordinates"),
    *(
        (_robots(f"'{name}'"), 1, "ROS namespace")
        for name in ("1", "r-1", "a/b", "a__b", "_a", "é", "a" * 65)
    ),
    *((_robots(f"'{name}'"), 1, "reserved") for name in ("no", "on", "null", "fleet", "world")),
]
"""A file with one wrong value, the line to blame, and words of the message. The schema sees these too."""

BAD_WHOLES = [
    (_robots(entry="{start: [0.9, 0]}"), 1, "or correct `platform`, which is tof_omni"),
    (mission_text(world="{tilt: {a: 1 deg}}"), 3, "world.tilt: nothing is given for b"),
    (_platform("body", "radius: 600 cm"), 3, "600 cm is too large. Give at most 5 m."),
    (_robots(entry="{start: [.nan, 0]}"), 1, "robots.a.start[0]: expected a finite number"),
    (_robots("no"), 1, "robots.no: this name is reserved"),
    (_robots("1"), 1, "ROS namespace"),
    (_robots("B"), 1, "only case tells it from `B`"),
    (_robots(entry="{start: [0]}"), 1, "robots.b.start: mixed axes"),
    (_robots(entry="{start: [0, 0], slot: [0]}"), 1, "robots.a.slot: mixed axes"),
    (_robots(entry="{start: [0.9, -0.1]}"), 1, "starts of a and b are 0.141 m apart, closer than two bodies"),
    (_robots(entry="{start: [0, 0], slot: [0.45, 0]}"), 1, "slots of a and b are 0.15 m apart"),
    (mission_text("{a: {start: [0]}, b: {start: [1]}}"), 1, "Give each robot its own `slot`"),
    (
        mission_text(edges="[[a, bb]]"),
        2,
        "unknown robot `bb`. Add it to `robots`, or correct it. Did you mean `b`",
    ),
    (mission_text(edges="\n- [a, b]\n- [b, a]"), 4, "repeats edges[0]"),
    (mission_text(protocol="{threshold: {a: 0.1}}"), 3, "nothing is given for b"),
    (mission_text(protocol="{max_interval: {a: 1, b: 1, c: 1}}"), 3, "unknown robot `c`"),
    (mission_text(formations="{row: {a: [0, 0]}}"), 3, "formations.row: nothing is given for b"),
    (mission_text(formations="{row: {a: [0, 0], b: [1]}}"), 3, "mixed axes"),
    (mission_text(formations="{row: {a: [0, 0], b: [0.1, 0]}}"), 3, "closer than two bodies"),
    (mission_text(route="[{duration: 9, move: [1, 0], shape: home}]"), 3, "Split it"),
    (mission_text(route="[{duration: 9, shape: hom}]"), 3, "Did you mean `home`?"),
    (mission_text(route="[{duration: 9, move: [1]}]"), 3, "mixed axes"),
    (mission_text(route="[{duration: 19, move: [3, 4]}]"), 3, "a duration of 20.0 s or more"),
    (mission_text(world="{posts: [[1, 2, 0]]}"), 3, "a radius above 0"),
    (mission_text(world="{walls: [[1, 2, 1, 2]]}"), 3, "no length"),
    (_platform("sensor", "min_range: 5"), 3, "min_range 5 is not below max_range 4"),
    (_platform("sensor", "height_band: [0.2, 0.1]"), 3, "Give [lowest, highest]"),
    (_platform("sensor", "count: 2"), 3, "Put `{}` where a unit's number goes"),
    (_platform("sensor", "kind: poses, topic: tags"), 3, "Put `{}` where a neighbour's name goes"),
    (
        _platform("sensor", "count: 2, topic: 's{}', standby: lifecycle"),
        3,
        "driver: `tof_imager` is one name",
    ),
    (_platform("sensor", "count: 2, topic: 'tof/{}'"), 3, "ROS forbids the name `tof/0`"),
    (_platform("sensor", "topic: /scan"), 3, "all robots would share it"),
    (_platform("sensor", "topic: odom"), 3, "already in use"),
    (_platform("base", "command_topic: cmd-vel"), 3, "ROS forbids"),
    (_platform("base", "odometry_topic: 'odom_{}'"), 3, "ROS forbids"),
    (_platform("body", "radius: 0.05"), 3, "visible_radius 0.08 is more than radius 0.05"),
    (_platform("body", "visible_radius: 0"), 3, "cannot see a robot"),
    (mission_text() + "edges: []", 3, "`edges` is repeated from line 2"),
    (mission_text() + "---\n" + mission_text(), 4, "a second document"),
    (mission_text(safety="\n\tguard: true"), 4, "Replace the tabs"),
    (mission_text(edges="[[a, b]", duration=1), 3, "from line 2 on"),
    (mission_text(duration="!!python/name:os.sep ''"), 3, "no tags"),
    (mission_text(world="&w {walls: *w}"), 3, "no complete &w"),
    (mission_text(safety="{<<: 1}"), 3, "merges mappings only"),
    (mission_text(safety="{[a]: 1}"), 3, "where a key belongs"),
    (mission_text(duration="\0"), 3, "U+0000 is not text"),
    (mission_text(world="[" * 20 + "]" * 20), 3, "nested more than 16 deep"),
    (mission_text(world="[" * 100_000), 3, "nest"),
    (f"```yaml\n{mission_text()}```", 1, "Remove the ``` lines"),
    ("", 1, "the file is empty"),
    ("# soon\n---\n", 1, "the file is empty"),
]
"""The same for faults that only the loader can see."""
