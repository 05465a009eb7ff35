"""What six agents cost in bytes, CPU, memory and timer lateness, each against its reference. Needs root.

Each robot has its own network namespace. The hexagon forms, and then holds. All that use the radio have the package's
Fast DDS profile, the reference nodes too.
"""

import argparse
import sys
import time
from collections import Counter
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import TwistStamped

from stcq_ros.mission.load import load_mission
from stcq_ros.robot.formats import topics
from stcq_ros.ros.bringup.processes import on_board
from stcq_ros.ros.io.diagnostics import FORMED_PERIOD, OPERATOR
from stcq_ros.ros.io.messages import best_effort
from stcq_ros.ros.operator.client import Operator
from stcq_ros.ros.runtime.spin import LeanNode
from support.live import LiveFleet, shipped_mission
from support.radio import ENVIRONMENT, STATION, Radio, enter_own_namespace, on

COMPARED = ("r1", "r2")  # with three neighbours, and with two


@dataclass(frozen=True)
class Peer:
    """A process of `live_peers`, in the form that a `ProcessGroup` starts."""

    label: str
    words: tuple

    def command(self):
        return [sys.executable, "-m", "benchmarks.live_peers", *map(str, self.words)]


class Rig(LiveFleet):
    """It listens by cable, and as an operator does, so that it changes nothing that goes over the radio."""

    def follow_statuses(self):
        def listener(**options):
            node = LeanNode(OPERATOR, **options)
            node.create_subscription(DiagnosticArray, topics.DIAGNOSTICS, self.take_statuses, best_effort(50))
            return node

        self.spin(listener)


def cpu_time(process):
    """Seconds that all threads of a process have run."""
    return (
        sum(
            int(stat.read_text().split()[0]) for stat in Path(f"/proc/{process.pid}/task").glob("*/schedstat")
        )
        / 1e9
    )


def memory(process):
    """The resident set, MiB."""
    return int(Path(f"/proc/{process.pid}/status").read_text().split("VmRSS:")[1].split()[0]) / 1024


def lateness(fleet, labels, since):
    """How late the timers of these processes were, ms."""
    lines = (
        line.split() for label in labels for line in fleet.log(label).splitlines() if line.startswith("late")
    )
    return np.array([1e3 * float(late) for _, at, late in lines if float(at) > since])


def steady_traffic(radio, seconds):
    """Bytes a second, of each kind, over the next seconds."""
    before, began = radio.bytes.copy(), time.monotonic()
    time.sleep(seconds)
    return per_second(radio.bytes - before, time.monotonic() - began)


def per_second(sent, seconds):
    return Counter({kind: count / seconds for kind, count in sent.items()})


def pose_traffic(fleet, radio, rate, host):
    """The traffic of nodes that send their poses. It is steady, so two periods of discovery tell."""
    mission = fleet.mission
    radio.links.clear()
    for name in mission.names:
        fleet.group.start(Peer(f"{name}_poses", ("poses", name, rate, *mission.neighbours[name])), host(name))
    fleet.until(lambda: all({edge, edge[::-1]} <= radio.links for edge in mission.edges))
    time.sleep(7.0)  # until the last endpoints are acknowledged
    traffic = steady_traffic(radio, 6.0)
    fleet.group.end([f"{name}_poses" for name in mission.names])
    return traffic


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--hold", type=float, default=60.0, metavar="SECONDS")
    parser.add_argument("--no-profile", action="store_true", help="leave both sides on Fast DDS's defaults")
    arguments = parser.parse_args()
    hold, host = arguments.hold, partial(on, profile=not arguments.no_profile)
    enter_own_namespace()
    path = shipped_mission("hexagon")
    mission = load_mission(path)
    with Radio(mission.names) as radio, Rig(path, environment=ENVIRONMENT) as fleet:
        group, commands = fleet.group, Counter()
        for name in mission.names:
            (process,) = on_board(mission, str(path), name, autostart=False, watchdog=False)
            group.start(Peer(process.label, ("agent", *process.command()[3:])), host(name))
        group.start(Peer("station", ("station", OPERATOR)), host(STATION))
        group.start(Peer("timer", ("timer",)))
        for name in COMPARED:
            # Beside the world, it hears the neighbours by cable and adds nothing to the radio.
            group.start(Peer(f"{name}_bare", ("bare", name, *mission.neighbours[name])))
            for label, topic in ((f"{name}_agent", "cmd_vel"), (f"{name}_bare", "bare_cmd_vel")):
                fleet.node.create_subscription(
                    TwistStamped,
                    f"/{name}/{topic}",
                    lambda _, label=label: commands.update([label]),
                    10,
                    raw=True,
                )
        measured = {
            f"{name}_{kind}": group.children[f"{name}_{kind}"]
            for name in COMPARED
            for kind in ("agent", "bare")
        }
        fleet.until(lambda: fleet.all_say("idle: ready") and commands.keys() == measured.keys())
        fleet.until(lambda: all((name, STATION) in radio.links for name in mission.names))

        with Operator() as operator:
            operator.status()
            commands.clear()
            at_launch, began = radio.bytes.copy(), time.time()
            cpu = {label: -cpu_time(process) for label, process in measured.items()}
            operator.start()
        if fleet.time_to_form() is None:
            raise SystemExit("The fleet did not form.")
        time.sleep(hold - 3.0)
        cpu = {label: cpu[label] + cpu_time(process) for label, process in measured.items()}
        seconds, sent, commanded = time.time() - began, radio.bytes - at_launch, commands.copy()
        sizes = {label: memory(process) for label, process in measured.items()}
        late = lateness(fleet, [f"{name}_agent" for name in mission.names], began)
        bare_late, error = lateness(fleet, ["timer"], began), fleet.error()
        brief = steady_traffic(radio, FORMED_PERIOD)["station"]
        group.end(["station"])
        group.start(Peer("station", ("station", "monitor")), host(STATION))
        time.sleep(5.0)
        full = steady_traffic(radio, FORMED_PERIOD)["station"]
        group.end([label for label in group.children if label != "station"])  # discovery is among as many
        poses = {rate: pose_traffic(fleet, radio, rate, host) for rate in (100, 10)}

    print(f"Forming and holding took {seconds:.0f} s, and left an error of {error:.3f} m.\n")
    print("| What | Agents | Reference | Ratio | Target |\n|---|---|---|---|---|")
    traffic = per_second(sent, seconds)
    for label, kinds, targets in (
        ("between robots", ["robots"], ("1/50", "1/5")),
        ("with status to an operator", ["robots", "station"], ("1/100", "1/5")),
        ("with status and discovery", ["robots", "station", "discovery"], ("", "")),
    ):
        ours = sum(traffic[kind] for kind in kinds)
        for rate, target in zip(poses, targets, strict=True):
            theirs = sum(poses[rate][kind] for kind in kinds)
            print(
                f"| UDP {label}, against poses at {rate} Hz | {ours:,.0f} B/s | {theirs:,.0f} B/s "
                f"| 1/{theirs / ours:.1f} | {target} |"
            )
    for name in COMPARED:
        agent, bare = f"{name}_agent", f"{name}_bare"
        print(
            f"| CPU of {name} | {cpu[agent] / seconds:.2%}, {commanded[agent]} commands "
            f"| {cpu[bare] / seconds:.2%}, {commanded[bare]} commands | {cpu[agent] / cpu[bare]:.2f} | 1.3 |"
        )
        ours, theirs = sizes[agent], sizes[bare]
        print(f"| Memory of {name} | {ours:.0f} MiB | {theirs:.0f} MiB | {ours / theirs:.2f} | 2 |")
    for label, share, target in (("median", 50, ""), ("99th percentile", 99, "+1 ms")):
        ours, theirs = np.percentile(late, share), np.percentile(bare_late, share)
        print(
            f"| Timer lateness, {label} | {ours:.2f} ms of {len(late)} | {theirs:.2f} ms of {len(bare_late)} "
            f"| {ours - theirs:+.2f} ms | {target} |"
        )
    print(
        f"\nDiscovery: {at_launch['discovery']:,} B at launch, then {traffic['discovery']:,.0f} B/s; "
        f"for the poses at 100 Hz, {poses[100]['discovery']:,.0f} B/s.\n"
        f"Status of the fleet at rest: {brief:,.0f} B/s to an operator, and {full:,.0f} B/s to a monitor."
    )


if __name__ == "__main__":
    main()
