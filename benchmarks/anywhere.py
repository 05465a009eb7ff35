"""Simulated robots form a circle from a mission with no starts. `--first SEED --runs 1` tells the story of one."""

import math
from functools import partial
from statistics import median

from support.anywhere import run_anywhere, seeds_joined_by_short_edges

from .campaign import run_all, seeds_from_arguments

CASES = {  # the share of the runs that each gets, and how it differs from six Burgers
    "six": (1.0, {}),
    "two": (0.2, {"count": 2}),
    "three": (0.2, {"count": 3}),
    "twelve": (0.2, {"count": 12}),
    "tof_omni": (0.2, {"platform": "tof_omni"}),
    "tilted": (0.2, {"tilt": "0.7 deg"}),
    "loss": (0.1, {"loss": 0.2}),
    "person": (0.1, {"person": True}),
}


def main():
    seeds, jobs, cases = seeds_from_arguments(__doc__, 500, case=tuple(CASES))
    print(
        "| Case | Placements | Formed | Contacts | Wrong identities | Median first epoch | Median time | Worst axis |"
    )
    print("|---|---|---|---|---|---|---|---|")
    for case in cases:
        share, keys = CASES[case]
        runs = math.ceil(share * len(seeds))
        chosen = seeds_joined_by_short_edges(seeds[0], runs) if "tilt" in keys else seeds[:runs]
        results = run_all(partial(run_anywhere, **keys), chosen, jobs)
        counts = (sum(getattr(r, key) for r in results) for key in ("formed", "contacts", "mistaken"))
        times = (f"{median(getattr(r, key) for r in results):.1f} s" for key in ("searched", "seconds"))
        axis = f"{math.degrees(max(r.axis_error for r in results)):.1f}°"
        print("|", " | ".join(map(str, (case, runs, *counts, *times, axis))), "|", flush=True)
        for r in results:
            if r.contacts or r.mistaken or not r.formed:
                state = "formed" if r.formed else "stands with a reason" if r.explained else "UNEXPLAINED"
                print(f"- seed {r.seed}: {state}, {r.contacts} contacts{', WRONG IDENTITY' * r.mistaken}")
        if runs == 1:
            print(results[0].story)


if __name__ == "__main__":
    main()
