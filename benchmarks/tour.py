"""`config/tour.yaml` over many seeds, and the indices of a moving fleet against a standing one that is not quiet."""

from statistics import median

from stcq_ros.robot.actions import SendIndex
from support.trial import Trial, example

from .campaign import run_all, seeds_from_arguments


def tour(seed):
    trial = Trial(example("tour"), seed)
    middle = trial.middle()
    done = trial.until(lambda: trial.referee.has_held(trial.time), trial.mission.duration)
    moved = sum(complex(*step.move) for step in trial.mission.route if step.move)
    return (
        done and not trial.world.contacts,
        trial.error(),
        abs(trial.middle() - middle - moved),
        trial.world.closest,
    )


def indices(seed, velocity):
    trial = Trial(example("hexagon", world={"margin": 4.0}, protocol={"rest_interval": 0}), seed).run(25.0)
    before = len(trial.of_kind(SendIndex))
    trial.steer(velocity, 30.0)
    return len(trial.run(30.0).of_kind(SendIndex)) - before


def main():
    seeds, jobs = seeds_from_arguments(__doc__, 100)
    good, errors, misses, gaps = zip(*run_all(tour, seeds, jobs), strict=True)
    ratios = [indices(seed, 0.1 * 1j**seed) / indices(seed, 0j) for seed in seeds[:4]]
    print(
        "| Runs | Within tolerance, no contact | Largest error | Off the route's end: median, largest | Closest gap "
        "| Indices at 0.1 m/s over standing, largest |\n|---|---|---|---|---|---|"
    )
    print(
        f"| {len(good)} | {sum(good)} | {100 * max(errors):.1f} cm | {100 * median(misses):.0f} cm, "
        f"{100 * max(misses):.0f} cm | {100 * min(gaps):.0f} cm | {max(ratios):.2f} |\n"
    )
    for seed, passed in zip(seeds, good, strict=True):
        if not passed:
            print(f"- seed {seed} failed")


if __name__ == "__main__":
    main()
