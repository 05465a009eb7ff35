"""The two released missions form, verify their error, rest and are pushed, with each bias at its limit."""

from functools import partial
from statistics import median

from support.verification import MISSIONS, run_verification

from .campaign import run_all, seeds_from_arguments

_HEADER = """\
| Mission | Runs | Verified | Median time | Median verified, true error | Ever below the true error \
| With a second epoch | Saturated | Broke an assumption | Messages a second at rest | Push noticed: median, longest |
|---|---|---|---|---|---|---|---|---|---|---|"""


def row(mission, results):
    formed = [r for r in results if r.seconds is not None]
    noticed = [r.noticed for r in formed]
    cells = (
        f"`{mission}.yaml`",
        len(results),
        len(formed),
        f"{median(r.seconds for r in formed):.0f} s",
        ", ".join(f"{100 * median(getattr(r, key) for r in formed):.1f} cm" for key in ("verified", "error")),
        sum(r.excess > 0.0 for r in results),
        *(sum(bool(getattr(r, key)) for r in results) for key in ("epochs", "saturated", "broken")),
        f"{sum(r.messages for r in formed) / len(formed):.2f}",
        f"{median(noticed):.2f} s, {max(noticed):.2f} s",
    )
    return f"| {' | '.join(map(str, cells))} |"


def main():
    seeds, jobs, missions = seeds_from_arguments(__doc__, 300, mission=tuple(MISSIONS))
    print(_HEADER)
    for mission in missions:
        print(row(mission, run_all(partial(run_verification, mission), seeds, jobs)), flush=True)


if __name__ == "__main__":
    main()
