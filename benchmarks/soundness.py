"""Certified designs under the worst errors that they allow: `python -m benchmarks.soundness [RUNS]`."""

import sys

import numpy as np

from support.adversary import random_design, run_trial, tight_design, too_bold, travelling_trial


def main(runs: int) -> int:
    trials = {
        "certified, random errors": [],
        "certified, worst-case errors": [],
        "certified, worst-case errors, moving slots": [travelling_trial(seed) for seed in range(runs // 20)],
        "certified, worst-case errors, rest interval": [
            run_trial(*random_design(seed, rests=True), seed, malicious=True) for seed in range(runs // 10)
        ],
        "tight range, until it saturates": [
            run_trial(*tight_design(seed), seed, malicious=seed % 3 > 0) for seed in range(runs // 4)
        ],
        "too bold, worst-case errors": [],
    }
    fair, worst, moving, resting, tight, bold = trials.values()
    for seed in range(runs // 2):
        problem, design, proof = random_design(seed)
        fair.append(run_trial(problem, design, proof, seed, malicious=False))
        worst.append(run_trial(problem, design, proof, seed, malicious=True))
        if not (fair[-1].upholds_the_proof and worst[-1].upholds_the_proof):
            print(f"seed {seed} fails", file=sys.stderr)
        if seed % 3 == 0:
            bold.append(run_trial(problem, too_bold(design), proof, seed, malicious=True))
    print("| Design and errors | Runs | Failures | Of the range | Of the error bound | Of those on e, q |")
    print("|---|---|---|---|---|---|")
    for name, found in trials.items():
        shares = np.max([(t.range_share, t.bound_share, t.disturbance_share) for t in found], axis=0)
        failures = sum(not trial.keeps_the_bounds if found is tight else trial.failed for trial in found)
        print(
            f"| {name} | {len(found)} | {failures} | " + " | ".join(f"{share:.5g}" for share in shares) + " |"
        )
    print(f"\n{sum(bool(trial.saturations) for trial in tight)} of the tight ranges saturated.")
    sound = all(trial.upholds_the_proof for trial in fair + worst + moving + resting)
    sound = sound and all(trial.keeps_the_bounds for trial in tight)
    return 0 if sound and any(trial.failed for trial in bold) else 1


if __name__ == "__main__":
    sys.exit(main(int(sys.argv[1]) if sys.argv[1:] else 1000))
