"""Measures a fleet at rest, and derives an upper bound on its true formation error."""
