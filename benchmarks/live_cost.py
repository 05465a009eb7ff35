"""What six agents cost in bytes, CPU, memory and timer lateness, each against its reference. Needs root.

Each robot has its own network namespace. The hexagon forms, and then holds.
"""

import argparse
import sys
import time
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from geometry_msgs.msg import TwistStamped

from stcq_ros.mission.load import load_mission
from stcq_ros.ros.bringup.processes import on_board
from stcq_ros.ros.operator.client import Operator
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


def pose_traffic(fleet, radio, rate):
    """Bytes a second of nodes that send their poses. It is steady, so a few seconds tell."""
    mission = fleet.mission
    radio.links.clear()
    for name in mission.names:
        fleet.group.start(Peer(f"{name}_poses", ("poses", name, rate, *mission.neighbours[name])), on(name))
    fleet.until(lambda: all({edge, edge[::-1]} <= radio.links for edge in mission.edges))
    time.sleep(2.0)
    before, began = radio.bytes["robots"], time.monotonic()
    time.sleep(4.0)
    traffic = (radio.bytes["robots"] - before) / (time.monotonic() - began)
    fleet.group.end([f"{name}_poses" for name in mission.names])
    return traffic


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--hold", type=float, default=60.0, metavar="SECONDS")
    hold = parser.parse_args().hold
    enter_own_namespace()
    path = shipped_mission("hexagon")
    mission = load_mission(path)
    with Radio(mission.names) as radio, LiveFleet(path, environment=ENVIRONMENT) as fleet:
        group, commands = fleet.group, Counter()
        for name in mission.names:
            (process,) = on_board(mission, str(path), name, autostart=False, watchdog=False)
            group.start(Peer(process.label, ("agent", *process.command()[3:])), on(name))
        group.start(Peer("station", ("station",)), on(STATION))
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
        group.end(list(group.children))
        poses = {rate: pose_traffic(fleet, radio, rate) for rate in (100, 10)}

    print(f"Forming and holding took {seconds:.0f} s, and left an error of {error:.3f} m.\n")
    print("| What | Agents | Reference | Ratio | Target |\n|---|---|---|---|---|")
    for label, kinds in (
        ("between robots", ["robots"]),
        ("with status to an operator", ["robots", "station"]),
    ):
        ours = sum(sent[kind] for kind in kinds) / seconds
        for rate, target in ((100, 50), (10, 5)):
            print(
                f"| UDP {label}, against poses at {rate} Hz | {ours:,.0f} B/s | {poses[rate]:,.0f} B/s "
                f"| 1/{poses[rate] / ours:.1f} | 1/{target} |"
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
        f"\nDiscovery, apart: {at_launch['discovery']:,} B at launch, then {sent['discovery'] / seconds:,.0f} B/s."
    )


if __name__ == "__main__":
    main()
