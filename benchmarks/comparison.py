"""The tuned protocol against its rivals, on the same starts: `python -m benchmarks.comparison`."""

import random
from functools import partial

from support import rivals
from support.fleets import LADDER, grid, path, random_graph, random_starts, ring, size_of

STARTS = 51
FLOAT_BITS = 32
GRAPHS = {
    "ladder of 6": LADDER,
    "ring of 8": ring(8),
    "path of 6": path(6),
    "4×4 grid": grid(4, 4),
    "random, 12 robots": random_graph(random.Random(1), 12, extra=8),
}


def methods(edges, starts):
    """Each method's name, the bits of its message, and its run from a start."""
    designs = {
        "tuned": rivals.tuned(edges),
        "tuned at R = 21": rivals.tuned(edges, levels=21),
        "the paper's settings": rivals.papers_settings(edges),
    }
    for name, design in designs.items():
        label = name if "R =" in name else f"{name} (R = {design.levels})"
        yield label, design.index_bits, partial(rivals.self_triggered, edges, design)
    best = rivals.best_period(edges, starts)
    for name, period in {"100 Hz": 0.01, "10 Hz": 0.1, f"best period ({best:.3f} s)": best}.items():
        yield f"periodic, {name}", 0, partial(rivals.periodic, edges, period)
    size, rate = rivals.best_broadcast(edges, starts[:15])
    yield f"broadcast (c = {size}, α = {rate:.2f})", FLOAT_BITS, partial(rivals.broadcast, edges, size, rate)


def main() -> None:
    print("| Graph | Method | Samples | Messages | Bits | Settling time, s |\n|---|---|---|---|---|---|")
    for graph, edges in GRAPHS.items():
        rng = random.Random(2024)
        starts = [random_starts(rng, size_of(edges)) for _ in range(STARTS)]
        for name, bits, run in methods(edges, starts):
            events, time = rivals.medians(map(run, starts))
            samples = "continuous" if name.startswith("broadcast") else f"{events:.0f}"
            messages = events if bits else 0
            print(f"| {graph} | {name} | {samples} | {messages:.0f} | {messages * bits:.0f} | {time:.2f} |")


if __name__ == "__main__":
    main()
