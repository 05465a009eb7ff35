"""Six Burgers over DDS with no start positions: they form, one is carried off, and all agents are restarted."""

import argparse
import json
import math
import time
from cmath import rect

from stcq_ros.ros.bringup.processes import recorder
from support.live import LiveFleet, shipped_mission, stcq


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=0, help="of the world, and of who is carried")
    seed, path = parser.parse_args().seed, shipped_mission("anywhere")
    with LiveFleet(path, seed=seed) as fleet:
        print("| From | Formed after | Error | Contacts |\n|---|---|---|---|")
        fleet.group.start(recorder(str(path), str(path.parent / "bag")))
        fleet.until(lambda: "recording to" in fleet.log("recorder"))
        fleet.start()
        formed = fleet.print_time_to_form("Launching the agents")

        names = fleet.mission.names
        carried, middle = names[seed % len(names)], sum(fleet.centres()) / len(names)
        inwards = middle - fleet.world.bases[carried].centre
        fleet.world.carry(carried, 2.0 * inwards / abs(inwards) * rect(1.0, 0.3), math.pi)
        formed &= fleet.print_time_to_form(f"Carrying {carried} 2 m, and turning it round")

        fleet.group.end([f"{name}_agent" for name in names])
        fleet.start()
        formed &= fleet.print_time_to_form("Launching all agents anew")
        time.sleep(1.0)
        fleet.group.end([f"{name}_agent" for name in names])
    replayed = json.loads(stcq("replay", path.parent / "bag", "--json").stdout)
    print("\nReplay:", {key: replayed[key] for key in ("level", "decisions", "mismatches", "not_replayed")})
    return (
        0
        if formed and not (fleet.world.contacts or replayed["mismatches"] or replayed["not_replayed"])
        else 1
    )


if __name__ == "__main__":
    raise SystemExit(main())
