"""The libraries for which rosdep knows no apt package. Each is imported only once a bag needs it."""

from importlib import import_module
from typing import Any

from stcq_ros.errors import InputError


def load(module: str, package: str, purpose: str) -> Any:
    """Import a module of the pip package `package`, or say how to get it without touching the system's Python."""
    try:
        return import_module(module)
    except ImportError as error:
        raise InputError(
            f"{purpose} needs the library {package}. This installs it apart from the system's Python:\n"
            f"  python3 -m venv --system-site-packages ~/stcq_env && ~/stcq_env/bin/pip install {package}\n"
            "Then type `~/stcq_env/bin/python -m stcq_ros` in place of `stcq`."
        ) from error
