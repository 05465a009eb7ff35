"""Simulated runs with mixed faults. `--first SEED --runs 1` tells the story of one."""

from functools import partial
from statistics import median

from support.faults import run_with_faults

from .campaign import run_all, seeds_from_arguments


def main():
    seeds, jobs, motions = seeds_from_arguments(__doc__, 1000, motion=("consensus", "planned"))
    for motion in motions:
        print(f"motion: {motion}\n")
        report(run_all(partial(run_with_faults, motion=motion), seeds, jobs))


def report(results):
    if len(results) == 1:
        print(results[0].story)
    connected = [result for result in results if result.connected]
    seconds = [result.seconds for result in connected if result.formed] or [float("nan")]
    print(
        "| Runs | Contacts | Runaways | Graph stays connected | Of those, formed again | Median, longest recovery |"
    )
    print("|---|---|---|---|---|---|")
    print(
        f"| {len(results)} | {sum(r.contacts for r in results)} | {sum(r.runaway for r in results)} | {len(connected)} "
        f"| {sum(r.formed for r in connected)} | {median(seconds):.0f} s, {max(seconds):.0f} s |\n"
    )
    for r in results:
        if r.contacts or r.runaway or not r.explained or (r.connected and not r.formed):
            state = "formed" if r.formed else "stands with a reason" if r.explained else "UNEXPLAINED"
            print(f"- seed {r.seed}: {state}, {r.contacts} contacts{', RUNAWAY' * r.runaway}; {r.faults}")


if __name__ == "__main__":
    main()
