"""A fleet of real agent processes on real DDS, in a built-in world that the caller can look into and disturb."""

import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from contextlib import ExitStack
from pathlib import Path

import numpy as np
import pytest
import yaml

from stcq_ros.mission.load import load_mission
from stcq_ros.robot.formats import topics
from stcq_ros.robot.formats.trace import decode_action
from stcq_ros.ros.bringup.processes import on_board
from stcq_ros.ros.runtime.availability import has_ros
from stcq_ros.ros.runtime.isolation import claim_domain, isolated, release_domain
from stcq_ros.ros.runtime.process_group import ProcessGroup
from stcq_ros.sim.goal import Goal
from stcq_ros.sim.outcome import formation_error

ROOT = Path(__file__).parents[2]
NEEDS_ROS = pytest.mark.skipif(not has_ros(), reason="needs rclpy")
LIVE = [pytest.mark.live, NEEDS_ROS]
"""The `pytestmark` of a file whose tests run in real time on DDS. `conftest.py` schedules them."""

PATIENCE = 90.0  # s: only a failure waits this long
TRAVEL = [{"duration": 200, "move": [0, 10]}]
"""A route that keeps every base driving."""


def write_mission(folder, name="mission.yaml", *, robots=2, apart=1.0, gap=0.6, **keys):
    """A mission for a chain of robots that start `apart` and belong `gap` apart, the third round a corner."""
    places = dict(list({"a": (0, 0), "b": (1, 0), "c": (1, 1)}.items())[:robots])
    entries = {
        robot: {"start": [apart * x, apart * y], "slot": [gap * x, gap * y]}
        for robot, (x, y) in places.items()
    }
    path = folder / name
    path.write_text(
        yaml.safe_dump({"robots": entries, "edges": [["a", "b"], ["b", "c"]][: robots - 1], **keys})
    )
    return path


def write_planned_mission(folder, **keys):
    """A mission in which three robots in a row plan their way into a triangle. It names no slot and no edge."""
    robots = {name: {"start": [0.7 * number, 0.3 * (number == 1)]} for number, name in enumerate("abc")}
    content = {"motion": "planned", "robots": robots, "formation": {"shape": "triangle", "spacing": 0.6}}
    path = folder / "mission.yaml"
    path.write_text(yaml.safe_dump(content | keys))
    return path


def shipped_mission(name):
    """A copy of `config/NAME.yaml` in a new temporary folder, where its fleet's logs stay too."""
    folder = Path(tempfile.mkdtemp(prefix="stcq_"))
    print(f"Logs: {folder}/logs", file=sys.stderr)
    return Path(shutil.copy(ROOT / f"config/{name}.yaml", folder))


def wait_for(condition, patience=PATIENCE, explain=lambda: ""):
    """The first true value of `condition()`."""
    deadline = time.monotonic() + patience
    while not (value := condition()):
        assert time.monotonic() < deadline, f"waited {patience:g} s in vain\n{explain()}"
        time.sleep(0.02)
    return value


def start_stcq(*words):
    """Start the command, with its output piped."""
    return subprocess.Popen(
        [sys.executable, "-m", "stcq_ros", *map(str, words)],
        cwd=ROOT,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
    )


def stcq(*words, patience=2 * PATIENCE):
    """Run the command to its end."""
    with start_stcq(*words) as child:
        try:
            out, err = child.communicate(timeout=patience)
        finally:
            child.kill()
    return subprocess.CompletedProcess(words, child.returncode, out, err)


class Domain(ExitStack):
    """Within this context, this process and its children are on loopback, in a DDS domain of their own."""

    def __init__(self, folder, environment=None):
        super().__init__()
        self.folder = folder
        # Fast DDS remembers a process's last discovery server if the variable is unset, but not if it is empty.
        self._environment = {"ROS_LOG_DIR": str(folder / "ros"), "ROS_DISCOVERY_SERVER": ""} | (
            environment or {}
        )

    def __enter__(self):
        super().__enter__()
        outside = dict(os.environ)
        self.callback(_set_environment, outside)
        domain = claim_domain()
        self.callback(release_domain, domain)  # there are more live tests than domains
        _set_environment(isolated(outside, domain) | self._environment)
        self.group = self.enter_context(ProcessGroup(self.folder))
        return self

    def spin(self, create):
        """Make a node with `create(context=...)`, and spin it in a thread until the context ends."""
        from stcq_ros.ros.runtime.background import Background

        return self.enter_context(Background(create)).node

    def log(self, label):
        """What a process has written so far."""
        return self.group.log_of(label).read_text()


class LiveFleet(Domain):
    """The world runs in this process, and each agent in its own."""

    def __init__(self, path, *, seed=0, world=None, sim_time=False, environment=None):
        """`world` is the mission that the world follows, where the hardware is not what `path` says."""
        super().__init__(path.parent / "logs", environment)
        self.path, self.mission, self._sim_time = path, load_mission(path), sim_time
        self._parameters = {"mission": str(world or path), "seed": seed, "publish_clock": sim_time}
        self.statuses = {}  # by robot: `message`, and the keys of its last diagnostic status
        self.goal, self._traced = Goal(self.mission), 0.0

    def __enter__(self):
        from rclpy.parameter import Parameter

        from stcq_ros.ros.nodes.world import WorldNode

        super().__enter__()
        overrides = [Parameter(name, value=value) for name, value in self._parameters.items()]
        self.node = self.spin(lambda **options: WorldNode(parameter_overrides=overrides, **options))
        self.world = self.node.world
        self.callback(self.group.__exit__)  # the agents end before their world does
        self.follow_statuses()
        if self.mission.is_planned:
            self._follow_goal()
        return self

    def follow_statuses(self):
        """Keep `statuses` up to date."""
        from diagnostic_msgs.msg import DiagnosticArray

        self.node.create_subscription(
            DiagnosticArray, f"{self.mission.namespace}/diagnostics", self.take_statuses, 50
        )

    def take_statuses(self, message):
        """Note a `DiagnosticArray`."""
        for status in message.status:
            values = {value.key: value.value for value in status.values}
            self.statuses[status.hardware_id] = {"message": status.message, **values}

    def _follow_goal(self):
        """Only the traces tell who takes which slot, and how far the formation is to have turned."""
        from std_msgs.msg import String

        from stcq_ros.ros.io.messages import latched

        def take(message):
            for row in json.loads(message.data)["rows"]:
                self._traced = max(self._traced, row[0])
                for item in row[2] if len(row) > 2 else ():
                    if item[0] in ("Started", "Turned"):
                        self.goal.hear(row[0], decode_action(item))

        for robot in self.mission.names:
            topic = topics.of(self.mission.namespace, robot, topics.TRACE)
            self.node.create_subscription(String, topic, take, latched(40))

    def listen(self, kind, topic):
        """A list to which the messages of a topic are added."""
        from stcq_ros.ros.io.messages import best_effort

        heard = []
        self.node.create_subscription(kind, topic, lambda message: heard.append(message), best_effort(100))
        return heard

    def start(self, *robots, autostart=True, watchdog=False, path=None, prefix=()):
        """Start the agents of these robots, or of all."""
        for robot in robots or self.mission.names:
            self.statuses.pop(robot, None)
            options = {"autostart": autostart, "watchdog": watchdog, "sim_time": self._sim_time}
            for process in on_board(self.mission, str(path or self.path), robot, **options):
                self.group.start(process, prefix)

    def agent(self, robot):
        """The process of a robot's agent."""
        return self.group.children[f"{robot}_agent"]

    def says(self, robot, key="message"):
        """A robot's last status, or one value of it."""
        return self.statuses.get(robot, {}).get(key, "")

    def all_say(self, words):
        """Whether every robot's status holds these words."""
        return all(words in self.says(robot) for robot in self.mission.names)

    def is_driven(self, robot):
        """Whether the last command that its base took is not zero."""
        return any(self.world.bases[robot].command)

    def centres(self):
        """Where the robots truly are."""
        return [self.world.bases[robot].centre for robot in self.mission.names]

    def error(self, shape="home"):
        """The true formation error. With a plan, it is from the slots as they were assigned, and have turned."""
        if self.mission.is_planned and self.goal.shape == shape:
            centres = dict(zip(self.mission.names, self.centres(), strict=True))
            return self.goal.error(self._traced if self._sim_time else time.time(), centres)
        slots = [self.mission.shapes[shape][robot] for robot in self.mission.names]
        centres = [(at.real, at.imag)[: self.mission.axes] for at in self.centres()]
        return float(formation_error(np.array(centres), np.array(slots)))

    def turn_since(self, before):
        """The angle, within ±π, by which the fleet has truly turned since its `centres` were these."""
        then, now = (np.array(centres) - np.mean(centres) for centres in (before, self.centres()))
        return float(np.angle(np.vdot(then, now)))

    def is_formed(self, shape="home"):
        """Whether every robot runs with all the others, within the tolerance."""
        whole = all(self.says(robot) == "running" for robot in self.mission.names)
        return whole and self.error(shape) <= self.mission.tolerance

    def until(self, condition, patience=PATIENCE):
        """Wait for a condition. If it does not come, fail with what the robots have said."""
        return wait_for(condition, patience, self._story)

    def time_to_form(self, patience=PATIENCE, hold=3.0):
        """Seconds from now until the fleet is formed and stays so for `hold`; None if that takes too long."""
        began = unformed = time.monotonic()
        while time.monotonic() - unformed < hold:
            time.sleep(0.1)
            if not self.is_formed():
                unformed = time.monotonic()
                if unformed - began > patience:
                    return None
        return unformed - began

    def print_time_to_form(self, label):
        """Print a table's row of that time, the error and the contacts. Return whether the fleet formed."""
        seconds = self.time_to_form()
        took = f"not in {PATIENCE:g} s" if seconds is None else f"{seconds:.1f} s"
        print(f"| {label} | {took} | {self.error():.3f} m | {self.world.contacts} |", flush=True)
        return seconds is not None

    def _story(self):
        logs = (f"{log.stem}:\n{log.read_text()[-1500:]}" for log in sorted(self.folder.glob("*.log")))
        return "\n".join((f"error {self.error():.3f} m", str(self.statuses), *logs))


def _set_environment(values):
    os.environ.clear()
    os.environ.update(values)
