"""What a run left behind, whether simulated or recorded, and the figures that judge it."""

from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]


@dataclass(frozen=True, slots=True)
class SampleEvent:
    """One sample of one robot; `time` counts from the beginning of the first epoch."""

    time: float
    robot: str
    index: tuple[int, ...]
    cause: str
    saturations: int = 0


def formation_error(positions: Array, slots: Array) -> Array:
    """The largest distance of a robot from its slot, the mean offset removed. Shapes are (..., robot, axis)."""
    offsets = positions - slots
    centred = offsets - offsets.mean(axis=-2, keepdims=True)
    return np.asarray(np.linalg.norm(centred, axis=-1).max(axis=-1))


def best_turn(points: NDArray[Any], slots: NDArray[Any]) -> NDArray[Any]:
    """The rotation that lays slots best on points, by least squares. Both are x + iy, with robots on the last axis."""
    products = points * (slots - slots.mean(axis=-1, keepdims=True)).conjugate()
    return np.asarray(np.exp(1j * np.angle(products.sum(axis=-1))))


def settling_time(times: Array, errors: Array, tolerance: float) -> float | None:
    """When the error enters the tolerance for good, or None if it ends outside."""
    outside = np.flatnonzero(~(errors <= tolerance))
    if len(outside) == 0:
        return float(times[0]) if len(times) else None
    last = int(outside[-1])
    if last == len(times) - 1:
        return None
    if not np.isfinite(errors[last]):
        return float(times[last + 1])
    share = (errors[last] - tolerance) / (errors[last] - errors[last + 1])
    return float(times[last] + share * (times[last + 1] - times[last]))


def fleet_verified_error(errors: Collection[float | None]) -> float | None:
    """The largest of the robots' verified errors, or None unless each has one."""
    known = [error for error in errors if error is not None]
    return max(known) if known and len(known) == len(errors) else None


def verification_in_words(error: float | None, tolerance: float) -> str:
    """A sentence on the verified error at the end of a run."""
    if error is None:
        return "The robots had not verified the error at the end; for that they must all stand still for a survey."
    return (
        f"The robots verified an error of at most {error:g} m, "
        f"which is {'within' if error <= tolerance else 'beyond'} the tolerance."
    )


@dataclass(frozen=True)
class Outcome:
    """The trajectories of a run. `positions` has the shape (time, robot, axis)."""

    names: tuple[str, ...]
    times: Array
    positions: Array
    errors: Array
    events: list[SampleEvent]
    settling_time: float | None
    contacts: int = 0  # times that a body touched another body or an obstacle
    notes: tuple[str, ...] = ()  # what a person should know, such as why a robot stopped
    verified_error: float | None = None  # the robots' own upper bound on the error at the end, m

    def summary(self) -> dict[str, Any]:
        """The figures that `simulate` and `run` print."""
        settled = self.settling_time
        counts = Counter(event.robot for event in self.events)
        return {
            "converged": settled is not None,
            "final_error": float(self.errors[-1]),
            "verified_error": self.verified_error,
            "settling_time": settled,
            "samples_to_settle": None if settled is None else sum(e.time <= settled for e in self.events),
            "saturations": sum(event.saturations for event in self.events),
            "contacts": self.contacts,
            "samples": {name: counts[name] for name in self.names},
            "notes": list(self.notes),
        }
