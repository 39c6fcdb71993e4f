"""The limits on effort that several modules of this package share."""

SMALL_PRICING = 1500
"""Up to so many flow variables, exact pricing is as quick as any shortcut."""
AFFORDABLE_PRICING = 40_000
"""Up to so many flow variables, a few nodes of exact pricing take seconds."""
PROPOSAL_ROUTES = 5
"""Routes to try for each pair where a few will do. Exact pricing finds what they miss."""
