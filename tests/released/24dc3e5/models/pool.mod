# The pricing model in use, over a list of known routes. Read after pricing.mod.
#
# This is how a variant's rules judge a proposal. The driver fixes Take to put a question, and
# weighs the routes to ask for the best configuration among them. Either pool_counts.mod or
# pool_flows.mod ties Take to the pricing model's variables.

set POOL;
set POOL_SERVICES;                          # a pair's protected requests, or its others
set POOL_OF {POOL_SERVICES} within POOL default {};

var Take {POOL} binary;
var pool_most {POOL_SERVICES} >= 0;         # the driver fixes it at the lightpaths still wanted

maximize Taken: sum {r in POOL} Take[r];

subject to PoolWanted {g in POOL_SERVICES}: sum {r in POOL_OF[g]} Take[r] - pool_most[g] <= 0;
