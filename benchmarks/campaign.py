"""What the seeded campaigns share: their arguments, and running seeds side by side."""

import argparse
import os
from concurrent.futures import ProcessPoolExecutor

from stcq_ros.cli.output import Progress


def seeds_from_arguments(description, runs, **choices):
    """The seeds, the number of jobs, and for each further option the values to run: one, or by default all."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--runs", type=int, default=runs)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--jobs", type=int, default=os.cpu_count())
    for name, values in choices.items():
        parser.add_argument(f"--{name}", choices=values)
    arguments = parser.parse_args()
    chosen = (
        [vars(arguments)[name]] if vars(arguments)[name] else values for name, values in choices.items()
    )
    return range(arguments.first, arguments.first + arguments.runs), arguments.jobs, *chosen


def run_all(function, seeds, jobs):
    results = []
    with ProcessPoolExecutor(jobs) as pool, Progress("runs") as progress:
        for result in pool.map(function, seeds):
            results.append(result)
            progress(len(results) / len(seeds))
    return results
