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

# ---- Column generation, the routing LP and edited models -----------------------------------------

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
"""To look through for one that pays. If they do not suffice, the bound allows for the rest."""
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
STAND_IN_SIZE = 1000
"""What a made-up column of phase 1 supplies, so that it takes next to none of the wavelengths."""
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
"""Levers (own continuous variables in an objective), and rounds of tightening. Each round solves
two LPs for each of them."""
LEVER_STEPS = 24
"""Values to try for a lever. Requests of up to ten give about as many that differ."""
TIGHTENING_MARGIN = 0.002
"""By how much a plan must beat the best, which gets the least share off 0 at once. A gap this small
is left to a time limit: proving the rest takes far longer than all before it."""
FILLING_SINGLES = 300
"""Single further routes that an edited master may choose from in one round of filling up."""

# ---- Route searches, and the rules that stay in pricing ------------------------------------------

STEPS_PER_ROUTE = 60
"""Where few routes exist, the search for more would wander without end."""

CONFLICTS = 200
"""Conflicts to branch on for one lightpath, before a cheap one and a bound must do."""

CONFLICTS_FOR_ANY = 5000
"""The same, while no lightpath at all is known. To miss the only one would lose the request."""

CONFLICTS_PER_GUESS = 8
"""How often the branching tries to finish greedily. A guess costs half as much as a branching."""

FIRST_LEGS_PER_WAY = 3
"""Routes to seek a backup for, per protected lightpath to list. Some leave room for none."""

PLAIN_WORK = 1_500_000
"""Fibres searched in plain Python, about a second's worth, before numba is worth its import.

Where it is imported already, loading the kernels costs about a quarter of that.
"""

WORK_PER_LABEL = 8
"""A step of a search for walks takes as long as this many fibres of a tree."""

LISTED_AT_ONCE = 100
"""Who asks for more routes than this mostly stops early, which a compiled search cannot do."""

# Listing every configuration of a small network.

LISTED_REFUSALS = 200
"""Refused configurations to remember, so that those which hold one are asked about last."""

LISTED_ENTRIES = 3
"""Column entries whose readings are all sought. Each one more doubles the questions."""

# Planning under a variant's own pricing rules.

PROBED_HOPS, PROBED_PER_SERVICE = 4000, 4
"""The routes among which a limit is sought. More would place it closer, and slow each question."""

COMPANY = 30
"""Short routes that may join one which is refused alone, for a rule that asks for several."""

PROBES = 6
"""Routes to ask about singly. A rule that refuses fewer than one in six shows in the first plan."""

SCREENED_ROUTES, SCREENED_AT_ONCE = 3000, 400
"""Routes to list where no limit is found, and per translation: each question loads them all."""

DIVE_ROUNDS = 30
"""One configuration may take this share of the wavelengths left."""

DIVE_ROUTES, DIVE_HOPS, DIVE_GAP = 4, 0.5, 0.01
"""What the judge chooses from for each wavelength: routes per service, within some hops' cost."""

DIVE_SHARE, DIVE_DETOURS, DIVE_WIDE_GAP = 0.5, 5, 0.05
"""A wavelength with less than this share of the LP's mean gets detours to choose from as well."""

JUDGED_AT_ONCE = 10
"""Configurations that share a translation. Each question then pays for loading all their routes."""

JUDGED_TRIES, JUDGED_GAP = 3, 0.1
"""Quick questions for new columns. One about all routes takes as long as twenty of these."""

# ---- Wavelength assignment. A lightpath is worth 1. ----------------------------------------------

# Which way a run takes.

LARGE = 600_000
"""Services times fibres. Beyond this the routing LP takes longer than compiling the estimate."""
MANY_WAVELENGTHS, SCALE_WAVELENGTHS = 400, 100
"""A move costs in proportion to the wavelengths, so very many are planned on a scale model."""
MANY_REQUESTS, NEGLIGIBLE = 15_000, 0.001
"""That takes so many requests too. Such a gap is then left to a time limit."""
FAR = 0.02
"""A first answer this far from its bound lacks continuous wavelengths, not exact prices."""
ATTEMPTS = 4
"""Tries in a row that may fail to improve a plan. Most gains come in the first two."""
CHEAP_TRIES, DEAR_TRIES = 2, 0.5
"""Multiples of that after the routing LP: under given switching, and on a large network."""
BRIEF_PATIENCE = 0.05
"""For a first answer, and under a switching that will probably be bettered soon."""

# Pushing.

PLAIN_MOVES = 5000
"""Moves that a process makes in plain Python. They take about as long as loading numba does."""
PUSH_SLICE = 10_000
"""Compiled moves between two looks at the clock: a third of a second on the longest routes."""
PATIENCE, MOST_PATIENCE = 30, 40_000
"""Moves without a gain, per lightpath and in all, before pushing gives up."""
JAM_COST = 3
"""Thousandths of its lightpath's weight that a route pays for each move that found a fibre full."""
SHORT_MEMORY, LONG_MEMORY = 1.5, 35.0
"""Moves per lightpath after which half of those jams are forgotten. Where all fibres are nearly
full, a long memory sends routes on costly detours. Where few are, it learns which matter most."""
RESTARTS, NEARLY = 3, 0.005
"""Whether the last few lightpaths fit is a matter of luck, so where no more than this share is
left, pushing starts afresh so many times, with a long memory and twice the patience."""
ROUTES = 32
"""To choose from, for each service. More slow a move down by more than they help it."""
HOPS_LISTED = 60
"""In each list of varied routes. Long routes are slow to list and to weigh, so they get fewer."""
BLURS = 0.2, 0.5, 1.0, 2.0
"""The hop costs that chance may add, in each of those lists: from breaking ties to real detours."""
RELUCTANT_HOPS, CLIMBING_HOPS = 4, 12
"""A detour of so many hops is as bad as pushing an equally heavy lightpath. A climb has more room,
as the requests that it cannot place leave some."""
DETOUR_LOSS = 0.1
"""What a varied route may cost beyond the cheapest. A real loss is seldom made good."""

# Climbing.

CLIMBERS = 3
"""Lightpaths that wait at a time. With many, they are hardly ever all placed at once."""
MARGIN = 0.02
"""How far off an estimated price or flow may be."""
MORE_PATIENCE = 0.25
"""With each try that fails, so that a time limit buys longer tries as well as more."""
TRIES_PER_LISTING = 2
"""After so many failures the routes may be to blame, and others are listed."""
PATIENCE_FOR_ALL, ROUTES_FOR_ALL = 4, 2
"""Multiples of the usual in `dimension`, where one lightpath short costs a whole wavelength."""
HOPS_FOR_ALL = 2, 4
"""RELUCTANT_HOPS there, for each listing in turn. Some networks lack fibres, and others routes."""

# Estimating prices.

ESTIMATE_ROUNDS, SWEEPS = 25, 60
"""Rounds of new routes, of which about ten are needed, and passes over the services in each."""
STIFFNESS = 1.5
"""The price of overloading a fibre by all its wavelengths. Less is slow, and more oscillates."""
SETTLED, SETTLED_ROUNDS = 0.05, 3
"""A round that gains fewer lightpaths is idle. After so many, the bound has caught up."""
DEAREST_ROUTE = 1.2
"""Prices swing, so a route that costs a little more than it is worth may yet pay."""
ESTIMATE_HOP_COST = 1e-7
"""Keeps routes free of loops. The bound pays it on every free wavelength of every fibre."""
GUIDING_HOP_COST, SHORTENING_ROUNDS = 0.002, 3
"""Once the bound is known, to get short routes without turning requests away."""
LONGEST_ROUTE_COST = 0.3
"""Where all traffic fits, hops may cost this much on the longest route, and so settle sooner."""

# Shortening the routes of a finished plan.

SHORTER_ROUTES, SHORTENING_PASSES = 8, 3
"""To try for each lightpath, and how often, as one that moves makes room for another."""
SHORTER_BY = 1e-3
"""In km or hops. Less is no gain."""

# ---- The search for a switching ------------------------------------------------------------------

# Traffic is counted in full fibres and money in typical lightpaths, so the same values serve 30
# wavelengths and 1600. Each was set on several networks and seeds.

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
ANNEAL_STIFFNESS, PRICE_STEP = 2.0, 0.5
"""How prices follow an overload. Stiffer, flows crawl; softer, overloads outlast the swaps."""
PRESSURE_GROWTH, PRESSURE_DECAY = 0.1, 0.02
"""A lasting trespass gets its connection in the end. This gains about 1% over even fines."""
SWAPS = 0.8
"""Tries per candidate and sweep. They then take about as long as the rerouting."""
ANNEAL_MARGIN, NAP = 0.1, 16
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
