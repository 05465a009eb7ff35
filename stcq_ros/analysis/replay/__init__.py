"""Runs a bag's inputs through the robots' own code again, and compares every decision."""

from .findings import Finding, Findings
from .replayer import replay

__all__ = ["Finding", "Findings", "replay"]
