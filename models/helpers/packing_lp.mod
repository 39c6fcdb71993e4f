# The LP relaxation of pricing, with a variable for each route in place of flows.
#
# ROUTES grows by shortest paths under the duals of Capacity. Whatever those duals are, they prove
# a limit on every configuration's reduced cost, and so a Lagrangian bound.

set FIBRES;
set SERVICES;                               # a pair's protected requests, or its others
param requested {SERVICES} >= 0;

set ROUTES;
set ROUTES_ON {FIBRES} within ROUTES default {};
set ROUTES_OF {SERVICES} within ROUTES default {};
param worth {ROUTES} default 0;             # u3 less the tolls; replaced for each solve

var Take {ROUTES} >= 0;

maximize Worth: sum {r in ROUTES} worth[r] * Take[r];

# As (7) and (9).
subject to Capacity {l in FIBRES}: sum {r in ROUTES_ON[l]} Take[r] <= 1;
subject to Requested {g in SERVICES}: sum {r in ROUTES_OF[g]} Take[r] <= requested[g];
