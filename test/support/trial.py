"""A simulated fleet with bodies, watched from outside."""

from cmath import rect
from pathlib import Path

import numpy as np
import yaml

from stcq_ros.mission.designer import design_mission
from stcq_ros.mission.load import parse_mission
from stcq_ros.mission.starter import starter_mission
from stcq_ros.robot import actions, events
from stcq_ros.sim.bodied import refereed
from stcq_ros.sim.fleet import Fleet

CONFIG = Path(__file__).parents[2] / "config"


def example(name, **changes):
    """A mission of `config/`, with some top-level keys replaced."""
    return mission_of(yaml.safe_load((CONFIG / f"{name}.yaml").read_text("utf-8")) | changes)


def starter(robots, shape, preset, **changes):
    """What `stcq init` writes, with `motion: consensus` unless that is among the top-level keys to replace."""
    content = yaml.safe_load(starter_mission(robots, shape, platform=preset))
    return mission_of(content | {"motion": "consensus"} | changes)


def mission_of(content):
    return parse_mission(yaml.safe_dump(content, sort_keys=False))


def burgers(seed):
    """The Burgers' mission with any headings."""
    rng = np.random.default_rng([seed, 1])
    robots = yaml.safe_load((CONFIG / "burgers.yaml").read_text("utf-8"))["robots"]
    return example(
        "burgers",
        robots={name: entry | {"heading": rng.uniform(-3.14, 3.14)} for name, entry in robots.items()},
    )


def at_rest(trial):
    """The trial, once its robots have verified their formation."""
    assert trial.until(trial.is_verified, 90.0), trial.story()
    return trial


class Trial:
    """`log` holds (time, robot, action) for all but commands; `swaps` the samples that used the wrong robot."""

    def __init__(self, mission, seed=0, autostart=True):
        self.mission = mission
        self.fleet = Fleet(mission, design_mission(mission), seed, autostart=autostart)
        self.world = self.fleet.world
        self.referee = refereed(self.fleet)
        self.log = []
        self.swaps = []
        self.fleet.observers.append(self._observe)

    def _observe(self, name, time, _event, done):
        for action in done:
            if not isinstance(action, actions.Drive):
                self.log.append((time, name, action))
            if isinstance(action, actions.Sampled):
                centres = self.centres()
                into_room = rect(1.0, self.axis(name))
                for neighbour, relative in action.relative.items():
                    believed = centres[name] - complex(*relative) * into_room
                    nearest = min(centres.keys() - {name}, key=lambda other: abs(centres[other] - believed))
                    if nearest != neighbour and neighbour not in action.missed:
                        self.swaps.append((time, name, neighbour, nearest))

    @property
    def time(self):
        return self.fleet.time

    def run(self, seconds):
        self.fleet.run(self.time + seconds)
        return self

    def until(self, condition, limit):
        """Run until a condition holds; return whether it did within `limit` seconds."""
        end = self.time + limit
        while not condition() and self.time < end:
            self.run(0.25)
        return bool(condition())

    def order(self, text):
        self.fleet.broadcast(events.Order(text))

    def steer(self, velocity, seconds):
        """Steer as a joystick does, from now on."""
        command = events.Steer(velocity.real, velocity.imag)
        self.fleet.every(0.1, lambda: self.fleet.broadcast(command), self.time, self.time + seconds)

    def centres(self):
        return {name: base.centre for name, base in self.world.bases.items()}

    def axis(self, name):
        """Where in the room a robot takes the shared x axis to be. With starts, that should be the room's."""
        if self.mission.has_starts:
            return 0.0
        return self.world.bases[name].yaw - self.fleet.hosts[name].robot.odometry.yaw

    def middle(self):
        return sum(self.centres().values()) / len(self.mission.names)

    def status(self, name):
        return self.fleet.hosts[name].robot.status()

    def error(self, names=None):
        centres = self.centres()
        return self.referee.goal.error(self.time, {name: centres[name] for name in names or centres})

    def is_formed(self, names=None):
        """Whether these robots all run, and are within the tolerance."""
        names = names or self.mission.names
        hosts = self.fleet.hosts
        running = all(hosts[name].robot and self.status(name).state == "running" for name in names)
        return running and self.error(names) <= self.mission.tolerance

    def is_verified(self):
        """Whether every robot says that the fleet is formed."""
        return all(self.status(name).formed for name in self.mission.names)

    def forms(self, limit, names=None):
        """Run until these robots have been formed for three seconds; return whether they got there in time."""
        end = self.time + limit
        while self.until(lambda: self.is_formed(names), end - self.time):
            if not self.until(lambda: not self.is_formed(names), 3.0):
                return True
        return False

    def is_still(self, names=None):
        return all(self.world.bases[name].command == (0j, 0.0) for name in names or self.mission.names)

    def of_kind(self, kind, robot=None):
        return [action for _, name, action in self.log if isinstance(action, kind) and robot in (None, name)]

    def notes(self, kind):
        return [note.text for note in self.of_kind(actions.Note) if note.kind == kind]

    def story(self):
        return "\n".join(
            f"{t:7.2f} {name} {a.text}" for t, name, a in self.log if isinstance(a, actions.Note)
        )
