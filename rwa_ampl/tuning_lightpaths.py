"""The constants of wavelength assignment. A lightpath is worth 1."""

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
