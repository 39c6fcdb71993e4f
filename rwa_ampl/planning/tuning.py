"""The limits on effort that several modules of this package share."""

MASTER_NODES = 200
"""For the integer master, which branching alone would seldom close."""
