"""How commands speak: results on standard output, progress on standard error."""

import json
import math
import sys
import time
from argparse import Namespace
from collections.abc import Mapping
from typing import Any


def emit(arguments: Namespace, result: Mapping[str, Any], text: str) -> None:
    """Print the result for a person, or with `--json` as one object."""
    print(json.dumps(_finite(result)) if arguments.json else text)


def _finite(value: Any) -> Any:
    """JSON has no infinity and no NaN: they become null."""
    if isinstance(value, Mapping):
        return {name: _finite(item) for name, item in value.items()}
    if isinstance(value, list | tuple):
        return [_finite(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


class Progress:
    """A line of progress, which appears only if the work takes a noticeable time."""

    def __init__(self, label: str) -> None:
        self._label = label
        self._terminal = sys.stderr.isatty()
        self._next = time.monotonic() + 1.0
        self._shown = False

    def __call__(self, state: float | str) -> None:
        """Show the share that is done, or a few words."""
        now = time.monotonic()
        if now < self._next:
            return
        self._next = now + (0.2 if self._terminal else 2.0)
        line = f"{self._label}: {state if isinstance(state, str) else format(state, '.0%')}"
        print(f"\r\x1b[K{line}" if self._terminal else f"{line}\n", end="", file=sys.stderr, flush=True)
        self._shown = True

    def __enter__(self) -> "Progress":
        return self

    def __exit__(self, *_: object) -> None:
        if self._shown and self._terminal:
            print("\r\x1b[K", end="", file=sys.stderr, flush=True)
