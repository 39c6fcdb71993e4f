"""The limits on effort that several modules of this package share."""

SALVAGE_SECONDS = 1.5
"""After a stop, to score the work in progress. Longer would make Ctrl-C feel ignored."""
MASTER_NODES = 200
"""For the integer master, which branching alone would seldom close."""
