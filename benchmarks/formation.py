"""Six simulated Burgers with any headings form the hexagon; every tenth fleet then holds for ten minutes."""

from statistics import median

from support.trial import Trial, burgers

from .campaign import run_all, seeds_from_arguments

LIMIT = 90.0


def run(seed):
    trial = Trial(burgers(seed), seed)
    formed = trial.forms(LIMIT)
    result = {"seed": seed, "seconds": trial.time - 3.0, "error": trial.run(10.0).error()}
    result["good"] = formed and trial.is_formed() and not trial.world.contacts and not trial.swaps
    result["certified"] = not trial.notes("uncertified")
    if seed % 10 == 0:
        middle, walked = trial.middle(), 0.0
        for _ in range(60):
            walked = max(walked, abs(trial.run(10.0).middle() - middle))
        result["walked"] = walked
    return result


def main():
    results = run_all(run, *seeds_from_arguments(__doc__, 100))
    seconds, errors = ([result[key] for result in results] for key in ("seconds", "error"))
    walks = [result["walked"] for result in results if "walked" in result] or [float("nan")]
    print(
        "| Runs | Formed, no contact, no swap | Certificate held | Time: median, longest | Error: median, largest "
        "| Walk in ten minutes: median, largest |\n|---|---|---|---|---|---|"
    )
    print(
        f"| {len(results)} | {sum(r['good'] for r in results)} | {sum(r['certified'] for r in results)} "
        f"| {median(seconds):.0f} s, {max(seconds):.0f} s | {100 * median(errors):.1f} cm, {100 * max(errors):.1f} cm "
        f"| {100 * median(walks):.1f} cm, {100 * max(walks):.1f} cm |\n"
    )
    for result in results:
        if not result["good"]:
            print(f"- seed {result['seed']} failed")


if __name__ == "__main__":
    main()
