"""Formations of mobile robots from on-board range sensors, by self-triggered quantized consensus.

The names in `__all__` are the whole Python interface, and `docs/python.md` describes them. Submodules are private.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from .errors import InputError, RunError

if TYPE_CHECKING:
    from .design.result import Design
    from .mission.designer import design_mission
    from .mission.load import load_mission
    from .mission.model import Mission
    from .ros.operator.client import Operator
    from .sim.outcome import Outcome
    from .sim.simulate import simulate

__version__ = "0.3.0"

__all__ = [
    "Design",
    "InputError",
    "Mission",
    "Operator",
    "Outcome",
    "RunError",
    "design_mission",
    "load_mission",
    "simulate",
]

# Imported on first use: the watchdog and `stcq fleet stop` must not wait for SciPy, nor a laptop need ROS.
_HOMES = {
    "Design": "design.result",
    "Mission": "mission.model",
    "Operator": "ros.operator.client",
    "Outcome": "sim.outcome",
    "design_mission": "mission.designer",
    "load_mission": "mission.load",
    "simulate": "sim.simulate",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    if name == "Operator":
        import_module(f"{__name__}.ros.runtime.availability").require_ros()
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
