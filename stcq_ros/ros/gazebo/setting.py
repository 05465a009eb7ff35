"""The user's choices of world and robot, which `stcq export` and `gazebo.launch.py` share."""

import math
from dataclasses import dataclass
from pathlib import Path

from ...errors import InputError
from .model import STEP

_FINE_STEP = 0.01  # s; at the usual 1 ms, `/clock` alone takes a third of a core for each node

HELP = {
    "world": "An SDF world to put the fleet into, in place of the mission's room, walls and posts.",
    "place": "X,Y or X,Y,Z in m: where in that world the mission's origin lies, on the floor.",
    "model": "The SDF file or folder of a robot's model, in place of one that is made from the platform.",
    "marker": "Add to that model a cylinder at the beam's height, for the neighbours to see.",
    "step": f"The physics step in s, at most {STEP:g}. That is the default, and {_FINE_STEP:g} with a world or model.",
}


@dataclass(frozen=True)
class Setting:
    """`HELP` describes the choices. `origin` and `floor` are the `place`."""

    world: Path | None
    origin: complex
    floor: float
    model: Path | None
    marker: bool
    step: float


def setting_of(
    *, world: str = "", place: str = "", model: str = "", marker: bool = False, step: str = ""
) -> Setting:
    """Read the choices as they were typed. An empty one was not made."""
    if place and not world:
        raise InputError("`place` says where in your world the fleet stands: give `world` too")
    if marker and not model:
        raise InputError("`marker` adds to your robot's model: give `model` too")
    x, y, *floor = _numbers(place or "0,0", (2, 3), "the place", "X,Y or X,Y,Z in metres, such as -2,0.5")
    wanted = f"a number of seconds from 0.0001 to {STEP:g}"
    seconds = _numbers(step, (1,), "the step", wanted)[0] if step else _FINE_STEP if world or model else STEP
    if not 1e-4 <= seconds <= STEP:
        raise InputError(f"the step {step} is not {wanted}")
    return Setting(_path(world), complex(x, y), sum(floor), _path(model), marker, seconds)


def _path(text: str) -> Path | None:
    return Path(text).expanduser().absolute() if text else None


def _numbers(text: str, counts: tuple[int, ...], what: str, wanted: str) -> list[float]:
    try:
        values = [float(word) for word in text.split(",")]
    except ValueError:
        values = []
    if len(values) not in counts or not all(map(math.isfinite, values)):
        raise InputError(f"{what} {text} is not {wanted}")
    return values
