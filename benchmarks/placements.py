"""Six simulated Burgers form from scatters, rows and blocks with `motion: planned`, with level and tilted beams."""

import math
from functools import partial
from itertools import count, islice
from statistics import median

from support.placements import SHAPES, is_joined, placement, run_placement

from .campaign import run_all, seeds_from_arguments


def joined_by_short_edges(seeds):
    """Few scatters are, so they are sought beyond the seeds, four for each row or block that is taken."""
    regular = [seed for seed in seeds if seed % 10 < 2][: math.ceil(len(seeds) / 20)]
    scatters = (seed for seed in count(seeds[0]) if seed % 10 >= 2 and is_joined(placement(seed), 1.0))
    return regular + list(islice(scatters, 4 * len(regular)))


def main():
    seeds, jobs, shapes, beams = seeds_from_arguments(__doc__, 375, shape=SHAPES, beams=("level", "tilted"))
    print(
        "| Beams | Shape | Placements | Refused | Formed | In time | Contacts | Median time | Median least time |"
    )
    print("|---|---|---|---|---|---|---|---|---|")
    for beam in beams:
        keys = {"world": {"tilt": "0.7 deg"}} if beam == "tilted" else {}
        chosen = seeds if beam == "level" else joined_by_short_edges(seeds)
        for shape in shapes:
            results = run_all(partial(run_placement, shape, **keys), chosen, jobs)
            counts = (
                sum(getattr(r, key) for r in results) for key in ("refused", "formed", "is_quick", "contacts")
            )
            times = (f"{median(getattr(r, key) for r in results):.1f} s" for key in ("seconds", "least"))
            print(
                "|",
                " | ".join(map(str, (beam, f"`{shape}`", len(results), *counts, *times))),
                "|",
                flush=True,
            )
            if failed := [r.seed for r in results if r.contacts or not r.formed]:
                print(f"- not formed, or with a contact: seeds {failed}")
            if len(results) == 1:
                print(results[0].story)


if __name__ == "__main__":
    main()
