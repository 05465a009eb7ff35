"""Bags, metrics, replay and the report."""
