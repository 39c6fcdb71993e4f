"""The constants of the search for a switching. Each was set on several networks and seeds.

In the annealing, traffic is counted in full fibres and money in typical lightpaths, so the same
values serve 30 wavelengths and 1600.
"""

SLOW_LP = 80_000
"""Services times fibres. Beyond this, estimated prices give each switching its plan sooner."""

# The pool of routes
POOL_ROUTES, POOL_DETOUR = 32, 1.0
"""Routes per service at the start, and what one may lose under the prices with every x free."""
POOL_SIZE = 60_000
"""Routes in all at the start. Beyond it, listing them takes longer than annealing over them."""
POOL_HOP = 0.02
"""Added to each fibre's price while listing, so that free fibres do not fill the pool."""
ANNEAL_HOP = 0.0003
"""Keeps the annealed routes short, which leaves wavelengths easier to assign."""

# An edited master
NEEDED = 10
"""A request that a rule insists on is worth this many times the most valuable one."""
MOST_USE = 8
"""A route lists a capped sum once for each unit that it adds, so larger terms would be slow."""
LESSONS = 3
"""Searches under a master whose rules the annealing can only learn from the LP's duals."""

# One anneal
FINES = 0.05, 0.3
"""For trespassing, first and last. Lower ones bind nothing; higher ones freeze the switching."""
TEMPERATURES = 0.008, 0.002
STIFFNESS, PRICE_STEP = 2.0, 0.5
"""How prices follow an overload. Stiffer, flows crawl; softer, overloads outlast the swaps."""
PRESSURE_GROWTH, PRESSURE_DECAY = 0.1, 0.02
"""A lasting trespass gets its connection in the end. This gains about 1% over even fines."""
SWAPS = 0.8
"""Tries per candidate and sweep. They then take about as long as the rerouting."""
MARGIN, NAP = 0.1, 16
"""Routes this much too dear sleep for so many sweeps, which makes a sweep four times as fast."""
SETTLING = 48, 96
"""Sweeps to value a switching: roughly, and to a few tenths of a lightpath if it is in doubt."""
DOUBT = 0.02
"""How far the rough value may be too low."""
SLICE = 64
"""Sweeps between two looks at the clock."""

# The search. Its counts do not depend on --jobs, or the plan would.
QUICK_SWEEPS, FRESH_SWEEPS, REGION_SWEEPS = 512, 2048, 128
"""For the first switching, for a start from scratch, and for choosing anew at a few nodes."""
STARTS, KEPT = 8, 4
"""Anneals from scratch, and how many of the best are improved. They differ by about 0.5%."""
REGION_NODES = 4, 14
REGIONS_PER_NODE, REGION_ROUNDS = 12, 3
CROSSING = 0.2
"""The share of tries that choose anew where two good switchings differ, in place of a region."""
SLACK = 0.02
"""The typical loss that a try may bring and still be built upon."""
ORDINARY_POOL = 150_000
"""Items on all routes together. Beyond it, the starts and the regions are fewer in proportion."""
WORTH_A_PLAN = 0.003
"""The gain for which the search pauses to build a plan, which takes as long as a round does."""
PROMISE = 0.3
"""Lightpaths by which a switching's value may be underrated."""

# The bounds. The size of oas_flow.mod is its flow variables: sources times connections.
SMALL_FLOW = 400
"""Up to this size, branching finds the best switching sooner than numba loads."""
AFFORDABLE_FLOW = 3000
"""Up to this size, branching lowers the bound within seconds."""
LARGEST_FLOW = 12_000
"""With a time limit, one core branches up to this size. Beyond it, the root takes minutes."""
HANDOVER_SECONDS = 0.5
"""At the time limit, for a solver beside the search to report its bound."""
FLOW_WORK, FLOW_NODES = 600_000, 100_000
"""Nodes times size, for about ten seconds; and the most nodes however small the model."""
PAIR_ROUNDS, PAIR_CUTS = 5, 12_000
"""For the cuts on single pairs. With more cuts than this, each round takes a minute."""
PAIR_ROUTES, PAIR_DETOUR = 5, 1.0
"""Routes per service to start that LP with, and the lightpaths that such a route may lose."""
