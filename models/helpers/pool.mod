# The pricing model in use, over a list of known routes. Read after pricing.mod.
#
# This is how configurations that were found without pricing are checked against a variant's rules.
# pool_counts.mod ties Take to a and lit, and pool_flows.mod to alpha where a rule needs that.
#
# The driver fixes Take at 1 for routes that must be taken, and at 0 for those not on offer. It then
# maximises Taken with weights: each Take[r] has the worth of its route, and each of the variant's
# column entries has its price. The weights change with every question, so they go straight to the
# solver, and the model is not translated again.

set POOL;
set POOL_SERVICES;                          # a pair's protected requests, or its others
set POOL_OF {POOL_SERVICES} within POOL default {};

var Take {POOL} binary;
var pool_most {POOL_SERVICES} >= 0;         # the driver fixes it at the lightpaths still wanted

maximize Taken: sum {r in POOL} Take[r];

subject to PoolWanted {g in POOL_SERVICES}: sum {r in POOL_OF[g]} Take[r] - pool_most[g] <= 0;
