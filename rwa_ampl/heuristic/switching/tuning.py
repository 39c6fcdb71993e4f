"""The limits on effort that several modules of this package share."""

FINES = 0.05, 0.3
"""For trespassing, first and last. Lower ones bind nothing; higher ones freeze the switching."""
