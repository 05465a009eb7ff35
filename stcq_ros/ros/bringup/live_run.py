"""One run of a mission on real ROS processes in the built-in world."""

import os
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from math import inf
from pathlib import Path

from std_msgs.msg import Empty, String

from ...errors import RunError
from ...mission.model import Mission
from ...robot.formats import topics
from ...sim.outcome import Outcome
from ..io.messages import reliable
from ..io.recording import Recording
from ..runtime.isolation import isolate_this_process
from ..runtime.process_group import ProcessGroup
from ..runtime.spin import LeanNode, Spinner, interruption, ros_context
from .live_referee import LiveReferee
from .processes import simulated_fleet

_VERIFYING = 30.0  # s that the robots get to verify a formation that has held


def run_mission(
    mission: Mission, out: Path, domain: int, seed: int, progress: Callable[[str], None]
) -> tuple[Outcome, bool]:
    """Run until the formation is verified or the duration is over, leaving `out/bag`. Say if it was cut short."""
    isolate_this_process(domain)
    os.environ["ROS_LOG_DIR"] = str(out / "logs" / "ros")
    path = (out / "mission.yaml").resolve()
    path.write_text(mission.text, encoding="utf-8")
    live, failure = LiveReferee(mission), ""
    with interruption() as interrupted, ProcessGroup(out / "logs") as group:
        # No watchdogs: the run ends if an agent does.
        for process in simulated_fleet(mission, str(path), autostart=False, seed=seed, watchdog=False):
            group.start(process)
        with _recording_node(mission, out / "bag", live) as spinner:
            try:
                _follow(mission, live, group, spinner, interrupted.is_set, progress)
            except RunError as error:
                failure = str(error)
            finally:
                live.referee.closed = True
                _end_agents(group, spinner)
    if live.referee.first_start is None or live.time is None:
        raise RunError(failure or "interrupted before the fleet started")
    outcome = live.referee.outcome(live.contacts)
    if failure or interrupted.is_set():
        return replace(outcome, notes=(*outcome.notes, failure or "interrupted")), True
    return outcome, False


@contextmanager
def _recording_node(mission: Mission, bag: Path, live: LiveReferee) -> Iterator[Spinner]:
    """While it is spun, this node records, feeds the referee, and stands in for the operator."""
    with ros_context([]):
        node = LeanNode("stcq_run", start_parameter_services=False)
        recording = Recording(node, mission, mission.names, bag)
        recording.listeners = live.listeners
        _start_once_heard(node, mission, recording, live)
        if mission.safety.heartbeat is not None:
            beats = node.create_publisher(
                Empty, topics.of_fleet(mission.namespace, topics.HEARTBEAT), reliable(1)
            )
            node.create_timer(0.1, lambda: beats.publish(Empty()))
        spinner = Spinner(node)
        try:
            yield spinner
        finally:
            recording.close()
            spinner.close()
            node.destroy_node()


def _start_once_heard(node: LeanNode, mission: Mission, recording: Recording, live: LiveReferee) -> None:
    """DDS may take seconds to introduce a process, and the bag and the referee would miss what it sent until then."""
    orders = node.create_publisher(String, topics.of_fleet(mission.namespace, topics.ORDER), reliable())
    awaited = {
        topics.of(mission.namespace, robot, topic)
        for robot in mission.names
        for topic in (topics.BEACON, topics.GROUND_TRUTH)
    }

    def start() -> None:
        if live.referee.is_idle and awaited <= recording.heard:
            orders.publish(String(data="start"))

    node.create_timer(0.3, start)


def _follow(
    mission: Mission,
    live: LiveReferee,
    group: ProcessGroup,
    spinner: Spinner,
    interrupted: Callable[[], bool],
    progress: Callable[[str], None],
) -> None:
    """Spin until the run is over. Raises RunError if a process ends, or the first epoch does not begin."""
    referee = live.referee
    held_since = inf
    start_by = time.monotonic() + 40.0 + 3.0 * len(mission.names)
    while not interrupted():
        spinner.spin(0.2)
        group.check()
        if referee.first_start is not None and live.time is not None:
            elapsed = time.time() - referee.first_start
            progress(f"{elapsed:4.1f} s, error {referee.error:.3f} m, {len(referee.events)} samples")
            held_since = min(held_since, elapsed) if referee.has_held(live.time) else inf
            if elapsed >= min(mission.duration, held_since + _VERIFYING * (not referee.is_verified)):
                return
        elif time.monotonic() > start_by:
            reasons = "; ".join(f"{name} {why}" for name, why in list(referee.waiting().items())[:6])
            raise RunError(f"the fleet did not start: {reasons}")
        else:
            progress("starting")


def _end_agents(group: ProcessGroup, spinner: Spinner) -> None:
    """Tell the agents to end, and go on recording until their last messages are in."""
    agents = [child for label, child in group.children.items() if label != "world"]
    for child in agents:
        child.terminate()
    last_by = time.monotonic() + 5.0
    while any(child.poll() is None for child in agents) and time.monotonic() < last_by:
        spinner.spin(0.1)
    spinner.spin(0.2)
