"""The limits on effort that several modules of this package share."""

SMALL_PRICING = 1500
"""Up to this size, exact pricing is as quick as any shortcut."""
AFFORDABLE_PRICING = 40_000
"""Up to this size, a few nodes of exact pricing take seconds."""
PROPOSAL_ROUTES, GREEDY_TRIES = 5, 12
"""Routes per pair and greedy packings in cheap pricing. Exact pricing finds what they miss."""
