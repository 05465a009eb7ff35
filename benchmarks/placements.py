"""Six simulated Burgers form from scatters, rows and blocks with `motion: planned`, with level and tilted beams."""

from functools import partial
from statistics import median

from support.placements import SHAPES, is_joined, placement, run_placement

from .campaign import run_all, seeds_from_arguments


def main():
    seeds, jobs, shapes, beams = seeds_from_arguments(__doc__, 375, shape=SHAPES, beams=("level", "tilted"))
    print(
        "| Beams | Shape | Placements | Refused | Formed | In time | Contacts | Median time | Median least time |"
    )
    print("|---|---|---|---|---|---|---|---|---|")
    for beam in beams:
        keys = {"world": {"tilt": "0.7 deg"}} if beam == "tilted" else {}
        chosen = [seed for seed in seeds if beam == "level" or is_joined(placement(seed), 1.0)]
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
