"""The report: one HTML file that needs nothing else."""

from .page import report_of

__all__ = ["report_of"]
