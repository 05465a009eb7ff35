"""Six simulated Burgers are steered and turned at random for an hour."""

from functools import partial
from math import degrees

from support.joystick import run_joystick

from .campaign import run_all, seeds_from_arguments


def main():
    seeds, jobs = seeds_from_arguments(__doc__, 2)
    print(
        "| Seed | Driven, turned | Contacts | Epochs | Error: at the end, largest | Drift against the room |"
    )
    print("|---|---|---|---|---|---|")
    for seed, r in zip(seeds, run_all(partial(run_joystick, seconds=3600.0), seeds, jobs), strict=True):
        error = f"{100 * r.error:.1f} cm, {100 * r.largest:.1f} cm" + ", NOT RUNNING" * (not r.running)
        drift = f"{r.drift:.2f} m, {degrees(r.turn_drift):.0f}°"
        print(
            f"| {seed} | {r.driven:.0f} m, {r.turned:.0f} rad | {r.contacts} | {r.epochs} | {error} | {drift} |"
        )


if __name__ == "__main__":
    main()
