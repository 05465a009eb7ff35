"""Six Burgers over DDS form again after an agent is restarted, and after a robot is carried 30 cm."""

import argparse
import random
import time
from cmath import rect

from support.live import LiveFleet, shipped_mission


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=0, help="of the world, and of who is disturbed and how")
    seed = parser.parse_args().seed
    chance = random.Random(seed)
    with LiveFleet(shipped_mission("burgers"), seed=seed) as fleet:
        print("| Fault | Formed again after | Error | Contacts |\n|---|---|---|---|")
        ended, carried = chance.sample(fleet.mission.names, 2)
        fleet.start()
        fleet.until(lambda: fleet.all_say("running"))
        time.sleep(chance.uniform(2.0, 4.0))
        fleet.until(lambda: fleet.is_driven(ended))
        fleet.group.end([f"{ended}_agent"])
        time.sleep(10.0)
        fleet.start(ended)
        formed = fleet.print_time_to_form(f"{ended}'s agent ended in mid-drive, and restarted 10 s later")

        fleet.world.carry(carried, rect(0.3, chance.uniform(-3.14, 3.14)))
        formed &= fleet.print_time_to_form(f"{carried} carried 30 cm without its odometry noticing")
        return 0 if formed and not fleet.world.contacts else 1


if __name__ == "__main__":
    raise SystemExit(main())
