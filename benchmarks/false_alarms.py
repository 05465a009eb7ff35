"""Simulated runs of sound robots of every preset, in which no check of the drivers may raise an alarm."""

from functools import partial

from stcq_ros.mission.presets import PRESETS
from support.fault_free import false_alarms

from .campaign import run_all, seeds_from_arguments


def main():
    seeds, jobs, presets = seeds_from_arguments(__doc__, 100, preset=tuple(PRESETS))
    print("| Preset | Runs | With an alarm |\n|---|---|---|")
    for preset in presets:
        alarms = dict(zip(seeds, run_all(partial(false_alarms, preset), seeds, jobs), strict=True))
        print(f"| `{preset}` | {len(seeds)} | {sum(map(bool, alarms.values()))} |", flush=True)
        for seed, texts in alarms.items():
            if texts:
                print(f"- seed {seed}: {texts[0]}")


if __name__ == "__main__":
    main()
