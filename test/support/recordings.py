"""Other people's recordings, for the tests that are skipped without them. `docs/benchmarks.md` names their sources."""

import os
from pathlib import Path

import pytest

RECORDINGS = Path(os.environ.get("STCQ_RECORDINGS", Path(__file__).resolve().parents[3] / "shared" / "data"))
NEEDS_RECORDINGS = pytest.mark.skipif(not RECORDINGS.is_dir(), reason="STCQ_RECORDINGS names no folder")
