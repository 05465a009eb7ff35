"""`ros2 launch` as a user runs it, and a node that judges the fleet by its ground truth."""

import os
import signal
import subprocess
from contextlib import suppress
from importlib.util import find_spec
from itertools import combinations
from math import inf
from pathlib import Path

from stcq_ros.errors import InputError
from stcq_ros.robot.formats import topics
from stcq_ros.ros.gazebo.release import installed_release
from stcq_ros.sim.raycast import distance_to_wall
from stcq_ros.sim.scenery import walls_of


def has_package(name):
    """Whether `ros2 launch` is here, and finds this package."""
    if find_spec("launch_ros") is None or find_spec("ros2launch") is None:
        return False
    from ament_index_python.packages import get_packages_with_prefixes

    return name in get_packages_with_prefixes()


def has_gazebo():
    """Whether gazebo.launch.py has all that it needs."""
    with suppress(InputError):
        return (
            has_package("stcq_ros") and has_package("ros_gz_bridge") and bool(installed_release(os.environ))
        )
    return False


class Launch:
    """A context in which a launch file of the folder, or else of the package, runs in a session of its own."""

    def __init__(self, folder, file, *words, environment=None, **arguments):
        self._log, own = folder / f"{file}.log", folder / f"{file}.launch.py"
        words = [*words, *(f"{name}:={value}" for name, value in arguments.items())]
        with self._log.open("w") as log:
            self.process = subprocess.Popen(
                ["ros2", "launch", *([str(own)] if own.exists() else ["stcq_ros", own.name]), *words],
                cwd=folder,
                env={
                    **(environment or os.environ),
                    "ROS_LOG_DIR": str(folder / "ros"),
                    "PYTHONUNBUFFERED": "1",
                },
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=subprocess.STDOUT,
                start_new_session=True,
                preexec_fn=lambda: signal.signal(
                    signal.SIGINT, signal.SIG_DFL
                ),  # a background job ignores it
            )

    def __enter__(self):
        return self

    def __exit__(self, *_):
        with suppress(subprocess.TimeoutExpired):
            self.interrupt()
        with suppress(ProcessLookupError):
            os.killpg(self.process.pid, signal.SIGKILL)
        self.process.wait()

    def output(self):
        """All that it has printed."""
        return self._log.read_text(errors="replace")

    def interrupt(self):
        """Press Ctrl-C, and return the exit status."""
        if self.process.poll() is None:
            os.killpg(self.process.pid, signal.SIGINT)
        return self.process.wait(60.0)

    def members(self):
        """The command line of each of its living processes, by id."""
        found = {}
        for entry in Path("/proc").glob("[0-9]*"):
            with suppress(OSError):
                state, _, _, session = (entry / "stat").read_text().rpartition(")")[2].split()[:4]
                if int(session) == self.process.pid and state != "Z":
                    found[int(entry.name)] = (entry / "cmdline").read_text().replace("\0", " ")
        return found


class Judge:
    """Follows a simulated fleet. `closest` is the smallest gap so far between a body and a body or a wall.

    The `obstacles` of an exported world take the place of the mission's walls.
    """

    def __init__(self, mission, obstacles=None):
        from stcq_ros.ros.bringup.live_referee import LiveReferee

        self.watch = LiveReferee(mission)
        self.referee = self.watch.referee
        self.closest = inf
        self.centres = []
        self._mission = mission
        self._walls = [] if obstacles else walls_of(mission)
        self._obstacles = obstacles
        self._referee_watch, self.referee.watch = self.referee.watch, self._see

    def node(self, **options):
        """The node that feeds it."""
        from geometry_msgs.msg import PoseStamped
        from rclpy.node import Node
        from std_msgs.msg import String

        from stcq_ros.ros.io.messages import latched, reliable

        node = Node("stcq_run", **options)
        for name in self._mission.names:
            for kind, leaf, quality in (
                (String, topics.TRACE, latched(200)),
                (PoseStamped, topics.GROUND_TRUTH, reliable(50)),
            ):
                topic = topics.of(self._mission.namespace, name, leaf)
                node.create_subscription(kind, topic, self.watch.listeners[topic], quality, raw=True)
        return node

    def has_held(self):
        """Whether the formation has held, as `stcq run` asks."""
        return self.watch.time is not None and self.referee.has_held(self.watch.time)

    def _see(self, time, centres):
        radius = self._mission.platform.body.radius
        gaps = [abs(one - other) - 2.0 * radius for one, other in combinations(centres, 2)]
        gaps += [distance_to_wall(at, *wall) - radius for at in centres for wall in self._walls]
        gaps += [self._obstacles.nearest(at)[0] - radius for at in centres if self._obstacles]
        self.closest, self.centres = min(self.closest, *gaps), centres
        self._referee_watch(time, centres)
