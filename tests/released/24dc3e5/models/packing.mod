# Set packing: the most valuable configuration that can be made of a given list of routes.
#
# It is pricing.mod for routes known in advance, and far quicker. What it finds is a proposal:
# an edited pricing.mod has the last word on it.

set FIBRES;
set ROUTES;
param worth {ROUTES};
set ROUTES_ON {FIBRES} within ROUTES default {};

# Routes of which only so many may be taken: those of a pair, for its demand (9), and those that
# cross a node, for its budget (18).
set GROUPS;
set ROUTES_IN {GROUPS} within ROUTES;
param most {GROUPS} integer >= 0;

var Take {ROUTES} binary;

maximize Worth: sum {r in ROUTES} worth[r] * Take[r];

subject to Disjoint {l in FIBRES}: sum {r in ROUTES_ON[l]} Take[r] <= 1;
subject to Limit {g in GROUPS}: sum {r in ROUTES_IN[g]} Take[r] <= most[g];
