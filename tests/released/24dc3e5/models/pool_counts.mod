# For rules on a and lit alone, which need no flows. Read after pricing.mod and pool.mod.

set POOL_PAIR {SD} within POOL default {};      # a pair's routes
set POOL_ARC {ARCS} within POOL default {};     # the routes that light an arc

subject to PoolRoutes {(s,d) in SD}: a[s,d] = sum {r in POOL_PAIR[s,d]} Take[r];
subject to PoolLit {l in ARCS}: lit[l] = sum {r in POOL_ARC[l]} Take[r];
