# For rules that look at the flows themselves. Read after pricing.mod and pool.mod.

set POOL_FLOW {(s,d) in SD, l in USABLE[s,d]} within POOL default {};   # a pair's routes on an arc

subject to PoolFlow {(s,d) in SD, l in USABLE[s,d]}:
    alpha[s,d,l] = sum {r in POOL_FLOW[s,d,l]} Take[r];
