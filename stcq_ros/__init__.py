"""Formations of mobile robots from on-board range sensors, by self-triggered quantized consensus."""

__version__ = "0.1.0"
