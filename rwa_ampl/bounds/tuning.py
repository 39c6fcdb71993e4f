"""The limits on effort that several modules of this package share."""

HOP_COST = 0.001
"""Of a lightpath's worth: enough to keep routes short, too little to turn a request away."""
LOAN_COST = 1e5
"""Any cost leaves the LP a relaxation; a high one keeps it tight."""
TIE_BREAK = 1e-10
"""Per hop, so that the cheapest route has no needless loop."""
MANY_PAIRS = 1000
"""Beyond this, a solve of the LP takes seconds."""
CUT_ROUNDS, CUTS_PER_ROUND, CUT_MARGIN = 30, 30, 0.01
"""For triples of fibres. Few are ever broken, and each round costs a translation."""
MARGIN = 0.02
"""How far off an estimated price or flow may be."""
ANNEAL_HOP = 0.0003
"""Keeps the annealed routes short, which leaves wavelengths easier to assign."""
