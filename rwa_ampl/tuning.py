"""Every tuning constant and size threshold of the search, each with its reason.

Effort is counted in work, never by the clock, so that a seed always gives the same plan.
"""

TOLERANCE = 1e-6
"""Differences below this are the solvers' rounding."""
WHOLE = 1e-4
"""A value this close to a whole number is one: solvers are looser about integrality."""

EFFORT_WITH_TIME_LIMIT = 32
"""A time limit says that the user will wait, so a gap gets this many times the usual work."""
SALVAGE_SECONDS = 1.5
"""After a stop, to score the work in progress. Longer would make Ctrl-C feel ignored."""
LAST_RESORT_SECONDS = 20.0
"""To score a first plan after a stop. The stock models need far less; an edit might never end."""

# The master and pricing. The size of a pricing problem is its flow variables: pairs times arcs.

SMALL_PRICING = 1500
"""Up to this size, exact pricing is as quick as any shortcut."""
AFFORDABLE_PRICING = 40_000
"""Up to this size, a few nodes of exact pricing take seconds."""
LARGEST_PRICING = 600_000
"""A pricing problem of this size takes about 2 GB to translate."""
MASTER_NODES = 200
"""For the integer master, which branching alone would seldom close."""
CLOSING_ITERATIONS, CLOSING_EXACT_CALLS, CLOSING_NODES = 100, 3, 50
"""Column generation after the dive. Its tail is long, and what it gains comes early."""
STALLED_ITERATIONS = 30
"""Without a gain, where a rule on each configuration makes reduced costs meaningless."""
PROPOSAL_ROUTES, GREEDY_TRIES = 5, 12
"""Routes per pair and greedy packings in cheap pricing. Exact pricing finds what they miss."""

# Listing every configuration of a small network. Each limit keeps a step to about a second.

LISTED_WALKS = 2000
LISTED_CONFIGURATIONS = 50_000
LISTED_COLUMNS = 5000
LISTED_ADMISSIONS = 500

# The routing LP.

HOP_COST = 0.001
"""Of a lightpath's worth: enough to keep routes short, too little to turn a request away."""
LOAN_COST = 1e5
"""Any cost leaves the LP a relaxation; a high one keeps it tight."""
TIE_BREAK = 1e-10
"""Per hop, so that the cheapest route has no needless loop."""
MANY_PAIRS = 1000
"""Beyond this, a solve of the LP takes seconds."""
TAIL = 1e-4
"""A large LP stops when a round gains less than this share: the rest only saves hops."""
CUT_ROUNDS, CUTS_PER_ROUND, CUT_MARGIN = 30, 30, 0.01
"""For triples of fibres. Few are ever broken, and each round costs a translation."""
ROUTES_AROUND_TRIPLES = 2000
"""To look through for one that pays. If they do not suffice, no bound is claimed."""
MOST_BAND_ROWS = 8000
"""Capacity rows of all wavelength classes together. Past this, classes share their rows."""
BANDS_PER_ROUND = 3
"""New routes for a service in one round. More would swell the LP with near copies."""

# Edited models.

MOST_SUMMED_RULES = 5000
"""Pricing rows whose sums the routing LP takes on. More would slow each of its solves."""
JUDGE_NODES = 50
"""For a question to the pricing model about known routes. Most end at the root."""
JUDGE_POOL = 4000
"""Routes that one translation keeps. Each question pays for loading them all."""
GATE_NODES = 100
"""For the small master that mends a solution whose dark routes broke a rule."""
WHOLE_ROUTES, WHOLE_OPTIONS = 4, 16
"""Routes per service in the integer routing model of an edited master, and in pushing for it."""
WHOLE_NODES = 200
"""For that model. Its best solutions come from the solver's heuristics, and so come early."""
WHOLE_HOPS = 10
"""The hop costs that such a solution may waste."""
WHOLE_ATTEMPTS, WHOLE_KEPT = 2, (0.85, 0.7, 0.4)
"""Its attempts for each one under the stock master, and the shares of a plan that they keep."""
WHOLE_FLOWS = 12_000
"""Sources times connections, up to which branching over flows takes seconds."""
ADMISSION_SECONDS = 2.0
"""After a stop with no plan, for an edited pricing model to judge first fit."""
MOST_LEVERS, TIGHTENING_ROUNDS = 4, 40
"""Own continuous variables in an objective, and rounds of tightening. Each round solves two LPs
for each of them."""
TIGHTENING_MARGIN = 0.002
"""By how much a plan must beat the best, which gets the least share off 0 at once. A gap this small
is left to a time limit: proving the rest takes far longer than all before it."""
FILLING_SINGLES = 300
"""Single further routes that an edited master may choose from in one round of filling up."""
LEVER_STEPS = 24
"""Values to try for such a variable. Requests of up to ten give about as many that differ."""
