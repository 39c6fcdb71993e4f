"""The limits on effort that several modules of this package share."""

CLOSING_ITERATIONS, CLOSING_EXACT_CALLS, CLOSING_NODES = 100, 3, 50
"""Column generation after the dive. Its tail is long, and what it gains comes early."""
