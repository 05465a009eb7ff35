"""Campaigns and timings, each run as `python -m benchmarks.NAME`. They share the tests' `support` package."""

import sys
from pathlib import Path

sys.path.append(str(Path(__file__).parents[1] / "test"))
