"""When two numbers from a solver count as equal."""

TOLERANCE = 1e-6
"""Differences below this are the solvers' rounding."""
INTEGRALITY = 1e-4
"""A value this close to a whole number is one: solvers are looser about integrality."""
