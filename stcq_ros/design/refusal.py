"""Says why a problem cannot be certified, and what would cure it."""

from collections.abc import Iterator
from dataclasses import fields, replace
from typing import Any

from .choice import cautious_tuning, cautious_tunings
from .problem import MAX_LEVELS, Pins, Problem
from .rounding import boundary, down, least_odd, up
from .seminorm import gamma_inf, largest_decay


def explain(problem: Problem) -> str:
    """The broken inequality, and the nearest value of each pinned parameter that mends it alone."""
    cures = list(_nearest_values(problem))
    if not cures and cautious_tuning(replace(problem, pins=Pins())):
        pinned = [field.name for field in fields(Pins) if getattr(problem.pins, field.name) is not None]
        cures.append(f"leave {', '.join(pinned)} out, and the designer will choose them")
    return f"{_broken_inequality(problem)}. Any one of these would do:" + "".join(f"\n  - {c}" for c in cures)


def _broken_inequality(problem: Problem) -> str:
    graph, pins = problem.graph, problem.pins
    tuning = next(cautious_tunings(problem))
    if pins.range_floor is not None and _works(problem, range_floor=None):
        return f"n + ∫|r|(κF + D) ≤ F is broken: noise could exceed the range_floor of {pins.range_floor:g}"
    if problem.certificate == "seminorm":
        room = graph.lambda2 / (2.0 * gamma_inf(graph))
        used = tuning.threshold + graph.degrees / tuning.levels
        if used.max() >= room:
            name = problem.names[int(used.argmax())]
            return f"δ + d/R < λ2/(2Γ∞) is broken for {name}: {used.max():.6g} is not below {room:.6g}"
        fastest = largest_decay(graph, tuning)
        if pins.decay is not None and pins.decay > fastest:
            rounded = " (a printed ω̃ may have been rounded up)" if pins.decay < 1.001 * fastest else ""
            return f"ω ≤ ω̃ is broken: decay {pins.decay:.10g} is above ω̃ = {fastest:.8g}{rounded}"
    if pins.decay is not None and _works(problem, decay=None):
        return f"∫exp(ωs)|r|κ < 1 is broken: at decay {pins.decay:g} the range could outrun the errors"
    return "∫|r|κ < 1 is broken: errors of sampling, quantization, delay and drift could outgrow any range"


def _works(problem: Problem, **pins: Any) -> bool:
    return cautious_tuning(replace(problem, pins=replace(problem.pins, **pins))) is not None


def _nearest_values(problem: Problem) -> Iterator[str]:
    pins = problem.pins
    if pins.levels is not None and _works(problem, levels=MAX_LEVELS):
        yield f"levels: {least_odd(lambda levels: _works(problem, levels=levels), MAX_LEVELS)} or more"
    yield from _nearest_number(problem, "decay", 1e-9, 5)
    yield from _nearest_number(problem, "range_floor", 1e9, 3)
    if pins.gain is not None:
        # A gain can be too high for the delays, or too low for the decay.
        factors = (1.25 ** (sign * step) for step in range(1, 42) for sign in (-1, 1))
        factor = next((factor for factor in factors if _works(problem, gain=factor * pins.gain)), None)
        if factor is not None:
            yield from _nearest_number(problem, "gain", factor, 3)
    yield from _nearest_cap(problem, "threshold")
    yield from _nearest_cap(problem, "max_interval")


def _nearest_number(problem: Problem, name: str, factor: float, digits: int) -> Iterator[str]:
    """The value nearest the pinned one that works, if `factor` times the pinned one does."""
    pinned = getattr(problem.pins, name)
    if pinned is None:
        return
    bad = pinned or 1e-6
    shorten = up if factor > 1.0 else down

    def works(value: float) -> bool:
        return _works(problem, **{name: shorten(value, digits)})

    if works(bad * factor):
        value = shorten(boundary(works, bad * factor, bad, 0.1**digits), digits)
        yield f"{name}: {value:g} or {'more' if factor > 1.0 else 'less'}"


def _nearest_cap(problem: Problem, name: str) -> Iterator[str]:
    """The highest cap on a parameter that each robot has."""
    pinned = getattr(problem.pins, name)
    if pinned is None:
        return

    def works(cap: float) -> bool:
        return _works(problem, **{name: tuple(min(value, down(cap)) for value in pinned)})

    least = 1e-4 * min(1.0, problem.graph.lambda2, *pinned)
    if works(least):
        yield f"{name}: {down(boundary(works, least, max(pinned), 1e-3)):g} or less for every robot"
